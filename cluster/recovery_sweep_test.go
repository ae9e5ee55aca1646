package cluster_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// narrowRun is one seeded run on narrow links under load, with a fault that passes, f corrupt
// parties, or both.
type narrowRun struct {
	settings string
	script   []string
	healed   time.Duration
	round    time.Duration // in which every party leads once, with full blocks
	capped   bool          // the load is less than was drawn, because the chain cannot carry that
}

func drawNarrowRun(t failer, seed uint64) narrowRun {
	dice := rand.New(rand.NewPCG(seed, 10))
	spec := va.Builtin()[seed%6].Spec()
	n := spec.MinParties(1)
	if dice.IntN(2) == 0 {
		n += dice.IntN(17 - n)
	}
	f, megabits := spec.MaxFaults(n), int(5*math.Pow(200, dice.Float64()*dice.Float64()))
	run := narrowRun{healed: time.Second, settings: fmt.Sprintf("protocol=%s n=%d seed=%d bandwidth=%dMbit payload=%d",
		spec.Name, n, seed, megabits, []int{64, 256, 1024, 4096}[dice.IntN(4)])}

	failing := 0 // leaders whose views carry nothing
	kind := dice.IntN(3)
	if kind > 0 {
		strategy := scenario.Strategies()[dice.IntN(len(scenario.Strategies()))]
		run.script = append(run.script, fmt.Sprintf("at 500ms corrupt %v %s", someParties(dice, n, f), strategy))
		if strategy != scenario.Passive && strategy != scenario.Flood && strategy != scenario.Liar {
			failing = f
		}
	}
	if kind < 2 {
		run.healed += time.Duration(200*math.Pow(50, dice.Float64())) * ms
		fault, remedy := passingFault(dice, spec, n)
		run.script = append(run.script, "at 1s "+fault, fmt.Sprintf("at %v %s", run.healed, remedy))
	}

	plan := planOf(t, run.settings)
	var carried float64
	carried, run.round = chainCapacity(plan, failing)
	load := check.Capacity(plan) * []float64{0.1, 0.2, 0.35, 0.5, 0.5}[dice.IntN(5)]
	// Blocks cannot grow enough to make up for the timeouts of failing leaders. Nor can they grow past
	// the limit on all blocks, or under sync into the room of the votes.
	if run.capped = load > 0.8*carried && (failing > 0 || plan.BlockSize == wire.MaxPayload || spec.Synchronous()); run.capped {
		load = 0.8 * carried
	}
	run.settings += fmt.Sprintf(" load=%d", max(int(load), 1))
	return run
}

func someParties(dice *rand.Rand, n, count int) (parties wire.Set) {
	for _, i := range dice.Perm(n)[:count] {
		parties.Add(wire.Party(i + 1))
	}
	return parties
}

// passingFault returns a fault and the action that ends it.
func passingFault(dice *rand.Rand, spec va.Spec, n int) (fault, remedy string) {
	some := someParties(dice, n, 1+dice.IntN(1+dice.IntN(n-1)))
	if spec.Synchronous() { // its assumptions allow only this much
		return fmt.Sprintf("drop all -> %v kind propose,body,snapshot", some), "heal"
	}
	faults := [][2]string{
		{"crash %v", "restart " + some.String()},
		{"pause %v", "resume " + some.String()},
		{"delay %v 2s", "heal"},
		{"hold %v", "heal"},
		{"drop %v", "heal"},
		{"drop %v 30%%", "heal"},
		{"drop all -> %v kind propose,body", "heal"},
		{"partition %v | " + wire.FirstN(n).Minus(some).String(), "heal"},
	}
	chosen := faults[dice.IntN(len(faults))]
	return fmt.Sprintf(chosen[0], some), chosen[1]
}

// chainCapacity returns the transactions a second that a chain carries if nothing but the protocol
// holds it up, and how long a round of leaders then takes. That is less than the links carry: they
// are idle while votes travel and timers run, and the clients keep only so much outstanding.
func chainCapacity(plan *scenario.Plan, failing int) (float64, time.Duration) {
	timing, size := va.Timing{Delay: plan.Delay, Bound: plan.Bound}, plan.Payload+3
	perBlock := max(plan.BlockSize/size, 1)
	sending := max(time.Duration(float64(perBlock)/check.Capacity(plan)*float64(time.Second)), plan.Bound-plan.Delay)
	good, bad := sending+plan.Spec.BlockTime().At(timing), plan.Spec.ViewDuration(timing, plan.Timeout)
	round := time.Duration(plan.N-failing)*good + time.Duration(failing)*bad
	outstanding := float64(min(kv.PoolCount, kv.PoolBytes/size)) / (3*good + time.Duration(failing)*bad).Seconds()
	return min(float64((plan.N-failing)*perBlock)/round.Seconds(), outstanding), round
}

// returnsToItsLoad plays a run, and returns how long after the fault the chain began to keep up.
// Keeping up is applying, at every correct party, 97% of what is offered over some whole rounds.
func (run narrowRun) returnsToItsLoad(t failer, keys *cluster.KeyCache) (time.Duration, error) {
	plan := planOf(t, run.settings+" duration=1h", run.script...)
	c, err := cluster.New(plan, cluster.Options{Keys: keys})
	if err != nil {
		return 0, err
	}
	defer c.Close()
	at := func(now time.Duration) cluster.Report {
		if err := c.Run(context.Background(), now); err != nil {
			t.Fatalf("%v", err)
		}
		return c.Report()
	}
	span := max(2*run.round, 2*time.Second)
	var r cluster.Report
	for from := run.healed; from < run.healed+time.Minute; from += span {
		before := at(from)
		if r = at(from + span); !r.OK || r.Stopped != "" {
			return 0, fmt.Errorf("%s %+v", r.Stopped, r.Violations)
		}
		if float64(r.Transactions)-float64(before.Transactions) >= 0.97*float64(plan.Load)*span.Seconds() && level(r) {
			if !r.Guarantees.Liveness.Holds && !plan.Spec.Synchronous() && fitsItsView(plan) {
				return 0, fmt.Errorf("liveness is not promised: %s", r.Guarantees.Liveness.Reason)
			}
			return from - run.healed, nil
		}
	}
	return 0, fmt.Errorf("it did not return to its load: %d transactions, height %d", r.Transactions, r.Height)
}

// fitsItsView reports whether a block with one transaction reaches everyone within Δ. If not, the
// chain must still keep up, but the run does not promise that.
func fitsItsView(plan *scenario.Plan) bool {
	return (plan.Bound-plan.Delay).Seconds()*check.Capacity(plan) >= 1
}

// level reports whether no correct party is still catching up.
func level(r cluster.Report) bool {
	for _, p := range r.Parties {
		if !p.Corrupt() && p.Height > r.Height+8 {
			return false
		}
	}
	return true
}

func (run narrowRun) String() string {
	command := "simplexlab run --" + strings.ReplaceAll(run.settings, " ", " --")
	for _, line := range run.script {
		command += " --do '" + line + "'"
	}
	return strings.Replace(command, "--n=", "-n ", 1)
}

func TestNarrowLinksReturnToTheirLoad(t *testing.T) {
	t.Parallel()
	var keys cluster.KeyCache
	for seed := range uint64(12) {
		run := drawNarrowRun(t, seed)
		if _, err := run.returnsToItsLoad(t, &keys); err != nil {
			t.Errorf("%v\n%v", err, run)
		}
	}
}

// Certificates take much of these links, so blocks that left them their room would be too small.
func TestSignedProtocolsCarryHalfOfVeryNarrowLinks(t *testing.T) {
	t.Parallel()
	var keys cluster.KeyCache
	for _, settings := range []string{"protocol=simplex n=12 payload=256 load=109", "protocol=minimmit n=12 payload=256 load=109"} {
		run := narrowRun{settings: settings + " bandwidth=5Mbit", script: []string{"at 1s pause p2", "at 1200ms resume p2"}, healed: 2 * time.Second}
		if _, err := run.returnsToItsLoad(t, &keys); err != nil {
			t.Errorf("%v\n%v", err, run)
		}
	}
}

// BenchmarkNarrowLinks plays one seed in each iteration.
func BenchmarkNarrowLinks(b *testing.B) {
	var keys cluster.KeyCache
	var seed, failed, capped uint64
	var slowest time.Duration
	for b.Loop() {
		run := drawNarrowRun(b, seed)
		took, err := run.returnsToItsLoad(b, &keys)
		if seed, slowest = seed+1, max(slowest, took); err != nil {
			failed++
			fmt.Printf("%v\n\t%v\n", err, run) // a benchmark's log is cut after ten lines
		}
		if run.capped {
			capped++
		}
	}
	b.ReportMetric(float64(capped), "capped")
	b.ReportMetric(slowest.Seconds(), "s-slowest")
	if failed > 0 {
		b.Errorf("%d of %d runs failed", failed, seed)
	}
}
