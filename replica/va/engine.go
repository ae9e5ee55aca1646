package va

import (
	"math/bits"
	"slices"
	"time"

	"simplexlab/wire"
)

// Config places an engine in a cluster.
type Config struct {
	Self   wire.Party
	N, F   int
	Bound  time.Duration // Δ
	Signer *wire.Signer  // for signed protocols
}

// Engine runs one protocol for one party, in any number of instances. Each call returns its outputs
// in order, in a slice that is good until the next call. The caller sends each Broadcast to all
// parties, and hands it back to Receive as this party's own message.
type Engine struct {
	config     Config
	spec       Spec
	rules      []Rule
	vocabulary Vocabulary
	waived     []string     // the guards that tweaks have removed
	asked      func(*Guard) // set only while [Describe] looks for guards
	watch      *reading     // set only in a [Model]

	// A plain quorum rule needs a look only when a message of its kind comes. The other rules that
	// wait for something need one after every input.
	byKind   [wire.NumKinds]ruleSet
	watchful ruleSet

	running string // the name of the rule that is running
	outputs []Output
}

// OutputKind says what an instance has done, or wants done.
type OutputKind uint8

// The kinds of output.
const (
	Broadcast OutputKind = iota
	SetTimer
	Prepared
	Disabled
	Committed
)

// Output is one thing that a rule did.
type Output struct {
	Kind    OutputKind
	Rule    string
	Message wire.Message  // all of it for Broadcast; its Value for Prepared and Committed
	After   time.Duration // for SetTimer
}

// NewEngine prepares a protocol's rules for one party.
func NewEngine(p Protocol, config Config) *Engine {
	rules := p.Rules(config.N, config.F)
	if len(rules) > MaxRules {
		panic("va: a protocol has more than MaxRules rules")
	}
	e := &Engine{config: config, spec: p.Spec(), rules: rules, vocabulary: VocabularyOf(rules)}
	for i := range rules {
		e.waived = append(e.waived, rules[i].waived...)
		switch upon := rules[i].Upon; {
		case upon.cause == byQuorum && rules[i].If == nil:
			e.byKind[upon.kind] |= 1 << i
		case upon.cause == byQuorum, upon.cause == byDissent, upon.cause == byCondition:
			e.watchful |= 1 << i
		}
	}
	return e
}

// Clone returns an engine that can run beside e.
func (e *Engine) Clone() *Engine {
	clone := *e
	clone.outputs = nil
	return &clone
}

// Open returns a fresh instance for a view.
func (e *Engine) Open(view wire.View) *Instance { return e.Reopen(new(Instance), view) }

// Reopen is Open in the memory of an instance that is no longer needed.
func (e *Engine) Reopen(in *Instance, view wire.View) *Instance {
	*in = Instance{engine: e, view: view}
	in.prepared, in.sent, in.tallies = in.room.prepared[:0], in.room.sent[:0], in.room.tallies[:0]
	return in
}

// Copy returns an independent copy of another engine's instance, for e to run.
func (e *Engine) Copy(from *Instance) *Instance {
	in := e.Open(from.view)
	in.disabled, in.committed = from.disabled, from.committed
	in.equivocators, in.fired, in.timerSet = from.equivocators, from.fired, from.timerSet
	in.prepared = append(in.prepared, from.prepared...)
	in.sent = append(in.sent, from.sent...)
	in.forwarded = slices.Clone(from.forwarded)
	in.tallies = append(in.tallies, from.tallies...)
	for i := range in.tallies {
		in.tallies[i].signatures = slices.Clip(in.tallies[i].signatures)
	}
	return in
}

// Recall puts an output from before a restart back into an instance. No rule runs. A timer does
// not survive a restart: repeating the call that set it sets it anew.
func (e *Engine) Recall(in *Instance, kind OutputKind, m *wire.Message) {
	switch {
	case kind == Broadcast && m.Kind == wire.Cert:
		in.forwarded = append(in.forwarded, Claim{m.Cert.Of, m.Value})
	case kind == Broadcast:
		in.sent = append(in.sent, Claim{m.Kind, m.Value})
	case kind == Committed:
		in.Commit(m.Value)
	case kind == Prepared, kind == Disabled:
		in.Clear(m.Value)
	}
}

// Vote is the paper's vote(x).
func (e *Engine) Vote(in *Instance, x wire.Value) []Output { return e.call(in, byVote, x) }

// RequestDisable is the paper's request_disable().
func (e *Engine) RequestDisable(in *Instance) []Output { return e.call(in, byRequest, wire.Bot()) }

// Expire tells an instance that the timer which it set has run out.
func (e *Engine) Expire(in *Instance) []Output { return e.call(in, byTimer, wire.Bot()) }

// Receive counts a message of the instance's view from a member of the cluster, and runs the rules.
// An error says why the message was ignored.
func (e *Engine) Receive(in *Instance, from wire.Party, m *wire.Message) ([]Output, error) {
	var grown *tally
	var err error
	if m.Kind == wire.Cert {
		grown, err = in.countCertificate(m)
	} else {
		grown, err = in.countMessage(from, m)
	}
	if err != nil {
		return nil, err
	}
	e.outputs = e.outputs[:0]
	e.settle(in, grown)
	return e.outputs, nil
}

func (e *Engine) call(in *Instance, c cause, x wire.Value) []Output {
	e.outputs = e.outputs[:0]
	for i := range e.rules {
		if rule := &e.rules[i]; rule.Upon.cause == c && (rule.If == nil || rule.If(in, x)) {
			e.running = rule.Name
			rule.Do(in, x)
		}
	}
	e.settle(in, nil)
	return e.outputs
}

// settle runs the rules in order until none applies. Only the tally that has just grown can have
// reached a threshold, but a rule with an If may have become ready for any of them.
func (e *Engine) settle(in *Instance, grown *tally) {
	for {
		before, due := len(e.outputs), e.watchful&^in.fired
		if grown != nil {
			due |= e.byKind[grown.Kind] &^ grown.fired
		}
		for ; due != 0; due &= due - 1 {
			i := bits.TrailingZeros64(uint64(due))
			switch rule := &e.rules[i]; {
			case rule.Upon.cause == byQuorum && rule.If == nil:
				e.tryQuorum(in, i, grown)
			case rule.Upon.cause == byQuorum:
				for j := range in.tallies {
					e.tryQuorum(in, i, &in.tallies[j])
				}
			case rule.Upon.cause == byDissent:
				if x := in.voteValue(); !x.IsBot() && in.dissenters(x, rule.Upon.kind).Len() >= rule.Upon.need {
					e.fireOnce(in, i, x, &in.fired)
				}
			case rule.Upon.cause == byCondition:
				e.fireOnce(in, i, wire.Bot(), &in.fired)
			}
		}
		if len(e.outputs) == before {
			return
		}
		grown = nil
	}
}

func (e *Engine) tryQuorum(in *Instance, i int, t *tally) {
	if upon := &e.rules[i].Upon; t.count >= upon.need && t.Kind == upon.kind && t.class&upon.values != 0 && t.fired&(1<<i) == 0 {
		e.fireOnce(in, i, t.Value, &t.fired)
	}
}

func (e *Engine) fireOnce(in *Instance, i int, a wire.Value, fired *ruleSet) {
	rule := &e.rules[i]
	if *fired&(1<<i) != 0 || rule.If != nil && !rule.If(in, a) {
		return
	}
	*fired |= 1 << i
	e.running = rule.Name
	rule.Do(in, a)
}

func (e *Engine) output(kind OutputKind, a wire.Value) *Output {
	e.outputs = append(e.outputs, Output{})
	out := &e.outputs[len(e.outputs)-1]
	out.Kind, out.Rule, out.Message.Value = kind, e.running, a
	return out
}

// thresholds returns the lowest and the highest quorum that any rule sets for a claim, or zeros.
func (e *Engine) thresholds(c Claim) (lowest, highest int) {
	for i := range e.rules {
		if upon := &e.rules[i].Upon; upon.counts(c) {
			if lowest == 0 || upon.need < lowest {
				lowest = upon.need
			}
			highest = max(highest, upon.need)
		}
	}
	return lowest, highest
}
