package cluster_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// standstill is a run that has been stopped, to ask a party what it waits for in a view.
type standstill struct {
	*cluster.Cluster
	t     testing.TB
	now   time.Duration
	party wire.Party
	view  wire.View
}

func stopAt(t testing.TB, plan *scenario.Plan, at time.Duration, party wire.Party, view wire.View) *standstill {
	t.Helper()
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s := &standstill{Cluster: c, t: t, party: party, view: view}
	s.runFor(at)
	return s
}

func (s *standstill) runFor(d time.Duration) {
	s.now += d
	if err := s.Run(s.t.Context(), s.now); err != nil {
		s.t.Fatal(err)
	}
}

// do ignores an action that finds no message or timer.
func (s *standstill) do(format string, args ...any) {
	_, _ = s.Do(actionOf(s.t, fmt.Sprintf(format, args...)))
	s.runFor(1)
}

func (s *standstill) sentence() (text string) {
	s.Read(func(state cluster.State) { text = state.Waiting(s.party, s.view) })
	return text
}

func (s *standstill) inspect(p wire.Party) (v replica.ViewState) {
	s.Read(func(state cluster.State) { v = state.Inspect(p, s.view) })
	return v
}

// deeds changes when the party moves.
func (s *standstill) deeds() string {
	v := s.inspect(s.party)
	return fmt.Sprint(v.Proposal != nil, v.Sent, v.Prepared, v.Disabled, v.Committed)
}

func TestWhySentences(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		lesson string
		at     time.Duration
		party  wire.Party
		view   wire.View
		want   string
	}{
		{"strong-unanimity", 121 * ms, 3, 1, `Has timed out, and waits for 2 more "vote 0677" (1 of 3), from p1 (slow) or p2 (slow).`},
		{"strong-unanimity", 121 * ms, 1, 1, `To commit, it waits for 1 more "commit 0677" (2 of 3), from p3.`},
		{"short-timeout", 21 * ms, 2, 1, "Too few parties can still back a commit in this view"},
		{"slowest-fallback", 250 * ms, 1, 2, "Its chain has since grown past this view, so it waits for nothing here."},
		{"silent-leader", 30 * ms, 1, 2, "Waits for a proposal from p2 (silent)."},
		{"too-many-corrupt", 15 * ms, 3, 1, `would need 2 more "vote cb90" (1 of 3), from p1 (scripted) or p2 (scripted).`},
		{"sync-needs-synchrony", 100 * ms, 2, 1, "waits 40ms more on its own timer"},
	} {
		plan, err := lessonScenario(t, c.lesson).Resolve(va.Builtin())
		if err != nil {
			t.Fatal(err)
		}
		s := stopAt(t, plan, c.at, c.party, c.view)
		if got := s.sentence(); !strings.Contains(got, c.want) {
			t.Errorf("%s at %v, %v: %s", c.lesson, c.at, c.party, got)
		}
		s.Close()
	}
}

// troubledPlan delays and holds messages, but loses none, so that the test can deliver them.
func troubledPlan(t testing.TB, spec va.Spec, dice *rand.Rand) *scenario.Plan {
	n := spec.MinParties(1)
	pick := func(choices ...string) string { return choices[dice.IntN(len(choices))] }
	party := func() string { return fmt.Sprint("p", 1+dice.IntN(n)) }
	var script []string
	for range dice.IntN(5) {
		links := pick(party()+" -> all", "all -> "+party(), party()+" -> "+party(), "all") + pick("", " kind vote", " kind propose", " kind commit,finalize,ready")
		script = append(script, fmt.Sprintf("at %dms %s", dice.IntN(80), pick("hold "+links, "delay "+links+" 60ms")))
	}
	if fault := pick("", "crash", "silent", "equivocate", "equivocate", "invalid", "stale", "withhold", "disable"); fault == "crash" {
		script = append(script, fmt.Sprintf("at %dms crash %s", dice.IntN(80), party()))
	} else if fault != "" {
		script = append(script, "corrupt "+party()+" "+fault)
	}
	return planOf(t, fmt.Sprintf("protocol=%s seed=%d jitter=10ms bound=20ms timeout=%s", spec.Name, dice.Uint64(), pick("22ms", "35ms", "70ms")), script...)
}

var (
	namesMessages = regexp.MustCompile(`(waits for|would need) (\d+) more "(\w+) ?([^" ]*)[^"]*"( or vote for another block)? \(\d+ of \d+\), from (.*)\.$`)
	namesProposal = regexp.MustCompile(`^Waits for a proposal from (p\d+)( \((held|slow)\))?\.$`)
	namesParty    = regexp.MustCompile(`p\d+`)
)

// order is one way for the other parties to go on in the view.
type order struct {
	value    string // unless empty, they hear only of this one
	timeouts bool   // their timers fire between the rounds
	hasty    bool   // and also before the first
}

func (s *standstill) letOthersGoOn(o order, firstRound bool) {
	others := s.Plan().Parties().Without(s.party)
	for range 12 {
		for earlier := wire.View(1); earlier < s.view; earlier++ {
			s.do("deliver all view %d", earlier)
		}
	}
	for p := range others.All() {
		if v := s.inspect(p); !v.Entered || v.Current && (o.hasty || o.timeouts && !firstRound) {
			s.do("timeout %v", p)
		}
	}
	for range 6 {
		if o.value == "" {
			s.do("deliver all -> %v view %d", others, s.view)
		} else {
			s.do("deliver all -> %v view %d kind finalize", others, s.view)
			s.do("deliver all -> %v view %d value %s", others, s.view, o.value)
		}
	}
}

// movesOn reports whether the party moves when the named messages reach it, and no others. The sentence
// promises that they can be sent, and not in which order the others must hear each other, so it tries a few.
func movesOn(restart func() *standstill, value string, deliveries ...string) bool {
	for _, o := range []order{{}, {value: value}, {timeouts: true}, {value: value, timeouts: true}, {hasty: true}, {value: value, hasty: true}} {
		s := restart()
		before := s.deeds()
		s.do("manual")
		for round := 0; round < 4 && s.deeds() == before; round++ {
			s.letOthersGoOn(o, round == 0)
			for _, links := range deliveries {
				s.do("deliver %s view %d", links, s.view)
			}
		}
		moved := s.deeds() != before
		if s.Close(); moved {
			return true
		}
	}
	return false
}

// checkSentence holds one sentence to its word, and returns its sort.
func checkSentence(restart func() *standstill) (sort string, holds bool) {
	s := restart()
	defer s.Close()
	text := s.sentence()
	if m := namesProposal.FindStringSubmatch(text); m != nil {
		return "proposal", m[1] != s.party.String() && movesOn(restart, "", fmt.Sprintf("%s -> %v kind propose", m[1], s.party))
	}
	if strings.Contains(text, "Too few parties") {
		s.do("heal")
		for range 20 { // in steps, so that the view is seen before it is retired
			if s.runFor(10 * time.Millisecond); !s.inspect(s.party).Committed.IsBot() {
				return "no commit", false
			}
		}
		return "no commit", true
	}
	m := namesMessages.FindStringSubmatch(text)
	if m == nil {
		return "other", !strings.Contains(text, "is stuck")
	}
	senders, kind, value := namesParty.FindAllString(m[6], -1), m[3], m[4]
	if strings.HasPrefix(m[6], "any of") {
		senders = strings.Split(s.Plan().Parties().Without(s.party).String(), ",")
	}
	if missing, _ := strconv.Atoi(m[2]); missing < 1 || missing > len(senders) || slices.Contains(senders, s.party.String()) {
		return "messages", false
	}
	if m[1] == "would need" {
		return "faulty", true
	}
	links := fmt.Sprintf("%s -> %v kind ", strings.Join(senders, ","), s.party)
	switch {
	case m[5] != "":
		return "dissent", movesOn(restart, "", links+kind, links+"vote")
	case value != "":
		return "messages", movesOn(restart, value, links+kind+" value "+value)
	}
	if prepared := s.inspect(s.party).Prepared; len(prepared) > 0 {
		value = prepared[0].String()
	}
	return "messages", movesOn(restart, value, links+kind)
}

func checkRandomSentences(t testing.TB, spec va.Spec, firstSeed, seeds uint64) map[string]int {
	sorts := map[string]int{}
	for seed := firstSeed; seed < firstSeed+seeds; seed++ {
		dice := rand.New(rand.NewPCG(seed, 0))
		plan := troubledPlan(t, spec, dice)
		at, party := time.Duration(1+dice.IntN(150))*time.Millisecond, wire.Party(1+dice.IntN(plan.N))
		s := stopAt(t, plan, at, party, 0)
		state := s.Report().Parties[party-1]
		s.view = max(state.View-wire.View(dice.IntN(3)/2), 1)
		text := s.sentence()
		if s.Close(); state.Corrupt() || state.Crashed {
			continue
		}
		sort, holds := checkSentence(func() *standstill { return stopAt(t, plan, at, party, s.view) })
		if sorts[sort]++; !holds {
			t.Errorf("seed %d, %v in view %d at %v: %s\n%s", seed, party, s.view, at, text, plan.Scenario.Marshal())
		}
	}
	return sorts
}

func TestAPartyMovesOnWhatItsWhySentenceNames(t *testing.T) {
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		if sorts := checkRandomSentences(t, spec, 0, 150); sorts["messages"] < 20 || sorts["proposal"] < 5 {
			t.Errorf("too few sentences were put to the test: %v", sorts)
		}
	})
}

// BenchmarkWhySweep is the same test over as many seeds as -benchtime asks for.
func BenchmarkWhySweep(b *testing.B) {
	for _, p := range va.Builtin() {
		b.Run(p.Spec().Name, func(b *testing.B) { b.Log(checkRandomSentences(b, p.Spec(), 1000, uint64(b.N))) })
	}
}

// BenchmarkWhySentence measures what the sentence adds to a frame of the dashboard.
func BenchmarkWhySentence(b *testing.B) {
	for _, n := range []int{4, 256} {
		s := stopAt(b, planOf(b, fmt.Sprint("n=", n)), 25*time.Millisecond, 2, 1)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				s.sentence()
			}
		})
		s.Close()
	}
}
