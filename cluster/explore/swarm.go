package explore

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The random search is a swarm (Groce et al.): each seed switches on its own few moves, and plays
// those several times. With all moves in every run, one would keep undoing what another has built up.

// defaultSeeds makes a search of the six protocols take under ten seconds on two cores.
const defaultSeeds = 400

// length says for how long the faults of a run go on.
type length struct {
	fewestViews, mostViews int
	events                 int // the director's budget, for each party
}

var (
	// A brief run attacks single views.
	brief = length{2, 8, 1500}
	// In a long run checkpoints pass and views are retired, so a party that is left behind must recover.
	long = length{20, 110, 4000}
	// An epic run builds a backlog that is beyond the horizon, and makes the parties rest.
	epic = length{300, 450, 10_000}
)

// dealer draws one run from a seed.
type dealer struct {
	*rand.Rand
	director
	length length
	views  int // that the faults should last for

	corrupt wire.Set
	// fragile are the parties that may crash, and whose links may fail, within the protocol's
	// assumptions. That is all of them, unless the protocol is synchronous.
	fragile wire.Set
	spare   wire.Set // correct parties that may stay down for good, since fewer than f are corrupt

	puppets  bool // the corrupt parties say only what they are told
	deserted bool // the faulty parties have stopped helping, for good

	vocabulary va.Vocabulary
	kinds      []wire.Kind // of the protocol's own messages
}

func (s Search) randomSource(p va.Protocol, settings scenario.Settings) (source, error) {
	from := source{protocol: p, seeds: s.Seeds}
	if from.seeds == (Seeds{}) {
		from.seeds = Seeds{1, defaultSeeds}
	}
	plan, err := scenario.Scenario{Settings: settings}.Resolve([]va.Protocol{p})
	switch {
	case err != nil:
		return from, err
	case s.Faults != nil && (*s.Faults < 0 || *s.Faults >= plan.N):
		return from, fmt.Errorf("faults is %d, but %s runs with %d parties here: use 0 to %d, or raise n", *s.Faults, settings.Protocol, plan.N, plan.N-1)
	case s.Faults != nil || settings.N != nil || settings.Leaders != nil || settings.Regions != nil:
		settings.F = &plan.F // so that the given values mean the same in every run
	}
	// Recovery is the same in all protocols, so each should put it through other runs.
	name := fnv.New64a()
	_, _ = name.Write([]byte(settings.Protocol)) // a hash accepts everything
	stream := name.Sum64()
	from.trial = func(seed uint64) trial {
		d := &dealer{Rand: rand.New(rand.NewPCG(seed, stream))}
		d.chooseLength()
		settings := settings
		settings.Seed = &seed
		d.chooseSize(p.Spec(), &settings)
		d.chooseRoles(p.Spec(), *settings.N, *settings.F, s.Faults)
		d.chooseTiming(&settings)
		d.chooseLeaders(&settings)
		d.chooseLoad(&settings)
		// A few blocks show that the chain goes on, and a round of leaders that each party takes its turn.
		return trial{scenario: scenario.Scenario{Settings: settings}, dealer: d, blocks: uint64(pick(d, 2, 2, *settings.N+2))}
	}
	return from, nil
}

func (d *dealer) chooseLength() {
	switch roll := d.IntN(150); {
	case roll < 1:
		d.length = epic
	case roll < 42:
		d.length = long
	default:
		d.length, d.puppets = brief, d.oneIn(3)
	}
	d.views = d.between(d.length.fewestViews, d.length.mostViews)
	if d.puppets {
		d.views *= 2
	}
	if d.length == long && !d.oneIn(5) { // one checkpoint is enough for most of recovery, and a straggler may have to build on it
		d.views = pick(d, 1, 1, 1, 2)*checkpointEvery + pick(d, 0, 0, 1, d.IntN(12))
	}
}

// chooseRoles makes f parties faulty. In most runs they are all corrupt, and otherwise one is spare.
func (d *dealer) chooseRoles(spec va.Spec, n, f int, faults *int) {
	byzantine := f
	if faults != nil {
		byzantine = *faults
	} else if f > 0 && !d.puppets && (d.oneIn(4) || d.length != brief && (d.oneIn(4) || spec.Synchronous())) {
		byzantine--
	}
	for i, p := range d.Perm(n)[:max(byzantine, f)] {
		if i < byzantine {
			d.corrupt.Add(wire.Party(p + 1))
		} else {
			d.spare.Add(wire.Party(p + 1))
		}
	}
	d.puppets = d.puppets && byzantine > 0
	if d.fragile = wire.FirstN(n); spec.Synchronous() {
		d.fragile = d.corrupt.Union(d.spare)
	}
}

// begin sets the moves going against a cluster whose parties have yet to start.
func (d *dealer) begin(c *cluster.Cluster) {
	plan := c.Plan()
	d.cluster, d.plan, d.budget = c, plan, d.length.events*plan.N
	d.vocabulary = va.VocabularyOf(plan.Protocol.Rules(plan.N, plan.F))
	for kind := wire.Propose; kind <= wire.Cert; kind++ {
		if kind == wire.Propose || d.vocabulary[kind] != 0 || kind == wire.Cert && plan.Spec.Signed {
			d.kinds = append(d.kinds, kind)
		}
	}
	d.corruptParties()
	if plan.Spec.Synchronous() { // a party that has restarted counts against f, so its links may then fail
		d.on(scenario.Restart, d.spare)
	}
	skirmishes := d.between(1, d.views+2)
	switch {
	case d.puppets:
		d.tiltLinks()
		d.play(d.puppetShow)
		skirmishes = d.IntN(2) * skirmishes / 2
	case d.length == brief:
		if d.oneIn(5) {
			d.play(d.straggle)
			skirmishes /= 2
		}
	default:
		d.besetRecovery()
		skirmishes = d.IntN(2) * d.IntN(4)
	}
	for _, move := range d.swarm(skirmishes,
		d.crash, d.crashInStep, d.bounce, d.hurry, d.raceTimer, d.oneShort, d.divide, d.divide, d.disagree, d.disagree, d.muffle, d.partition, d.blackOut, d.hideBlock,
		d.linkRule, d.slowLinks, d.speak, d.transact, d.hinder, d.meddle, d.turnCoat) {
		d.play(func() {
			d.awaitViews(d.IntN(d.views))
			move()
		})
	}
	d.play(d.finish)
}

// besetRecovery starts the moves of a long run: one that leaves something to recover from, and a few that get in the way.
func (d *dealer) besetRecovery() {
	if d.plan.Load == 0 {
		d.churn()
	}
	if d.length == epic {
		if d.oneIn(3) {
			d.play(d.withholdCommits)
		} else {
			d.play(d.straggle)
			d.play(d.withholdReports)
		}
	} else {
		d.play(pick(d, d.straggle, d.straggle, d.straggle, d.straggle, d.straggle, d.relay, d.withholdCommits, d.holdOneView))
	}
	for _, move := range d.swarm(d.IntN(3), d.starve, d.withholdReports, d.holdOneView, d.strikeAtCheckpoint, d.withholdCommits, d.turnCoat) {
		d.play(move)
	}
}

// swarm switches on a few of the moves, and draws so many from those.
func (d *dealer) swarm(count int, moves ...func()) (drawn []func()) {
	d.Shuffle(len(moves), func(i, j int) { moves[i], moves[j] = moves[j], moves[i] })
	moves = moves[:d.between(1, 5)]
	for range count {
		drawn = append(drawn, pick(d, moves...))
	}
	return drawn
}

// finish waits for the other moves, and then ends all faults that the protocol need not live with. In
// half of the runs f parties then fall silent, so that the chain needs every one of the others.
func (d *dealer) finish() {
	self := d.current
	d.await(func() bool {
		return !slices.ContainsFunc(d.playing, func(p *performance) bool { return p != self && p.ready != nil })
	})
	d.heal(scenario.Links{})
	var gone wire.Set
	if d.deserted || d.oneIn(2) || d.length != brief && d.oneIn(2) {
		gone = d.spare
		d.become(d.corrupt, scenario.Silent)
		d.on(scenario.Crash, gone.Minus(d.down))
	}
	d.on(scenario.Restart, d.down.Minus(gone))
	d.on(scenario.Restart, d.armed.Minus(gone))      // restarting a running party calls off its crash
	if slack := d.slack(); slack > 0 && d.oneIn(4) { // this stretches δ for the latency bounds
		d.do(scenario.Action{Verb: scenario.Delay, Links: scenario.Links{From: d.some(d.plan.Parties())}, Delay: slack})
	}
}
