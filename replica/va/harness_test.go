package va

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"simplexlab/wire"
)

const testView wire.View = 7

var (
	x   = wire.Value{Digest: wire.Digest{1}}
	y   = wire.Value{Digest: wire.Digest{2}}
	z   = wire.Value{Digest: wire.Digest{3}}
	bad = wire.Value{Digest: x.Digest, Invalid: true} // x's digest with the other verdict
	bot = wire.Bot()

	valueNames = map[wire.Value]string{x: "x", y: "y", z: "z", bad: "bad", bot: "⊥"}
)

// rig is party p1 with one instance. It hears its own messages only when a test hands them back.
type rig struct {
	t       *testing.T
	keys    *wire.Keyring
	engine  *Engine
	in      *Instance
	journal []Output
}

func builtin(name string) Protocol { return Find(Builtin(), name) }

func newRig(t *testing.T, p Protocol, n, f int) *rig {
	r := &rig{t: t}
	config := Config{Self: 1, N: n, F: f, Bound: 50 * time.Millisecond}
	if p.Spec().Signed {
		r.keys = wire.NewKeyring(wire.Ed25519, n, [32]byte{}).Remember(256)
		config.Signer = r.keys.Signer(1)
	}
	r.engine = NewEngine(p, config)
	r.in = r.engine.Open(testView)
	return r
}

// smallest returns a rig for f=1 at the protocol's smallest n.
func smallest(t *testing.T, name string) *rig {
	p := builtin(name)
	return newRig(t, p, p.Spec().MinParties(1), 1)
}

// action is an input, or several. It returns the outputs.
type action func(*rig) []Output

func (r *rig) log(outputs []Output) []Output {
	start := len(r.journal)
	r.journal = append(r.journal, outputs...)
	return r.journal[start:len(r.journal):len(r.journal)]
}

func vote(a wire.Value) action {
	return func(r *rig) []Output { return r.log(r.engine.Vote(r.in, a)) }
}

func request(r *rig) []Output { return r.log(r.engine.RequestDisable(r.in)) }
func expire(r *rig) []Output  { return r.log(r.engine.Expire(r.in)) }

// hear delivers ⟨kind, a⟩ from each of the senders.
func hear(kind wire.Kind, a wire.Value, senders ...wire.Party) action {
	return func(r *rig) (outputs []Output) {
		for _, p := range senders {
			outputs = append(outputs, r.receive(p, r.message(p, kind, a), nil)...)
		}
		return outputs
	}
}

// hearCert delivers a certificate from p2.
func hearCert(kind wire.Kind, a wire.Value, signers ...wire.Party) action {
	return func(r *rig) []Output { return r.receive(2, r.certificate(kind, a, signers...), nil) }
}

// refuse delivers a message that must not be counted, for that reason.
func refuse(reason error, kind wire.Kind, a wire.Value, from wire.Party) action {
	return func(r *rig) []Output { return r.receive(from, r.message(from, kind, a), reason) }
}

// restart replaces the instance with one that knows only the journal.
func restart(r *rig) []Output {
	r.engine = r.engine.Clone()
	r.in = r.engine.Open(testView)
	for _, out := range r.journal {
		r.engine.Recall(r.in, out.Kind, &out.Message)
	}
	return nil
}

func (r *rig) receive(from wire.Party, m *wire.Message, want error) []Output {
	r.t.Helper()
	outputs, err := r.engine.Receive(r.in, from, m)
	if !errors.Is(err, want) {
		r.t.Fatalf("%v %v from %v: got error %v, want %v", m.Kind, m.Value, from, err, want)
	}
	return r.log(outputs)
}

func (r *rig) message(from wire.Party, kind wire.Kind, a wire.Value) *wire.Message {
	m := &wire.Message{Kind: kind, View: testView, Value: a}
	if r.keys != nil {
		m.Signature = r.keys.Signer(from).Sign(wire.Statement{Kind: kind, View: testView, Value: a})
	}
	return m
}

func (r *rig) certificate(kind wire.Kind, a wire.Value, signers ...wire.Party) *wire.Message {
	cert := &wire.Certificate{Of: kind}
	for _, p := range signers {
		cert.Signatures = append(cert.Signatures, wire.Signature{Signer: p, Bytes: r.message(p, kind, a).Signature})
	}
	return &wire.Message{Kind: wire.Cert, View: testView, Value: a, Cert: cert}
}

// step is an action and all that it must cause, as spell writes it.
type step struct {
	do   action
	want string
}

func (r *rig) play(steps ...step) {
	r.t.Helper()
	for i, s := range steps {
		if got := spell(s.do(r)); got != s.want {
			r.t.Fatalf("step %d: got %q, want %q", i+1, got, s.want)
		}
	}
}

// script is a run of steps for one protocol at its smallest n with f=1.
type script struct {
	protocols, name string
	steps           []step
}

func playAll(t *testing.T, scripts []script) {
	for _, s := range scripts {
		for name := range strings.FieldsSeq(s.protocols) {
			t.Run(name+"/"+s.name, func(t *testing.T) { smallest(t, name).play(s.steps...) })
		}
	}
}

func spell(outputs []Output) string {
	var words []string
	for _, out := range outputs {
		words = append(words, spellOne(out))
	}
	return strings.Join(words, ", ")
}

func spellOne(out Output) string {
	m := out.Message
	switch {
	case out.Kind == SetTimer:
		return "timer " + out.After.String()
	case out.Kind == Prepared:
		return "prepared " + valueNames[m.Value]
	case out.Kind == Disabled:
		return "disabled"
	case out.Kind == Committed:
		return "committed " + valueNames[m.Value]
	case m.Kind == wire.Cert:
		return fmt.Sprintf("cert(%s)", spellClaim(m.Cert.Of, m.Value))
	}
	return spellClaim(m.Kind, m.Value)
}

func spellClaim(kind wire.Kind, a wire.Value) string {
	if !kind.HasValue() {
		return kind.String()
	}
	return kind.String() + " " + valueNames[a]
}

// custom is a protocol that a test makes up.
type custom struct {
	spec  Spec
	rules []Rule
}

func (c custom) Spec() Spec            { return c.spec }
func (c custom) Rules(_, _ int) []Rule { return c.rules }
