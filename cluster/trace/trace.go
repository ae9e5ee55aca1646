// Package trace owns the trace format: the event stream of a run as JSON Lines.
package trace

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"io"
	"strconv"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/request"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// format is the version of the trace format.
const format = 1

// Writer is an observer that writes a trace. Lines are built by hand: a run has millions of them.
type Writer struct {
	out    *bufio.Writer
	plan   *scenario.Plan
	line   []byte
	failed func(error)
	err    error

	clients *kv.Verifier
	judged  *wire.Block // the last proposal, and the verdict on it
	invalid bool
}

// NewWriter writes the first line. It calls failed, once, as soon as a write fails.
func NewWriter(to io.Writer, plan *scenario.Plan, failed func(error)) *Writer {
	w := &Writer{out: bufio.NewWriterSize(to, 64<<10), plan: plan, failed: failed, clients: plan.ClientKeys().SharedVerifier()}
	w.begin(0, "start")
	w.number("format", format)
	w.text("protocol", plan.Spec.Name)
	w.number("n", uint64(plan.N))
	w.number("f", uint64(plan.F))
	w.number("bound_ns", uint64(plan.Bound))
	w.number("timeout_ns", uint64(plan.Timeout))
	w.digest("genesis", wire.Genesis())
	w.word("net", string(plan.Net))
	w.number("seed", plan.Seed)
	w.end()
	return w
}

// Flush writes what is buffered, and returns the first error of any write.
func (w *Writer) Flush() error { return w.out.Flush() }

// Notice writes the actions, and how each request ends. What links do to messages shows in what is received.
func (w *Writer) Notice(n *event.Notice) {
	switch n.Kind {
	case event.Acted:
		w.begin(n.At, "action")
		w.text("text", n.Action.Spelled(w.plan.N))
		w.end()
	case event.Answered:
		w.reply(n.At, n.Request)
	default:
	}
}

func (w *Writer) reply(at time.Duration, r *request.Request) {
	w.begin(at, "reply")
	w.number("number", r.Number)
	w.text("request", r.Transaction.String())
	if w.flag("unknown", r.Stage == request.GivenUp); r.Stage == request.Replied {
		w.text("result", r.Reply.Result.String())
		w.parties("from", r.Reply.Parties)
	}
	w.end()
}

// Observe writes an event.
func (w *Writer) Observe(e *replica.Event) {
	w.begin(e.At, e.Kind.String())
	w.number("party", uint64(e.Party))
	w.flag("twin", e.Twin)
	switch e.Kind {
	case replica.Sent:
		w.message(e.Packet)
		if e.To != w.plan.Parties().Without(e.Party) {
			w.parties("to", e.To)
		}
		w.flag("again", e.Again)
	case replica.Received, replica.Rejected, replica.Parked:
		w.number("from", uint64(e.From))
		if e.Packet.Kind != wire.Malformed {
			w.message(e.Packet)
		}
	case replica.Delivered, replica.Synced:
		w.number("height", e.Delivery.Height)
		w.digest("value", e.Value.Digest)
		w.number("view", uint64(e.View))
		w.digest("state", e.Delivery.State)
	case replica.Recovering:
		if w.number("view", uint64(e.View)); e.From != 0 {
			w.number("from", uint64(e.From))
		}
	default:
		if w.number("view", uint64(e.View)); !e.Value.IsBot() {
			w.value(e.Value)
		}
	}
	if e.Kind == replica.Rejected || e.Kind == replica.Halted {
		w.text("reason", e.Rule)
	} else if e.Rule != "" {
		w.text("rule", e.Rule)
	}
	w.end()
}

func (w *Writer) message(p *wire.Packet) {
	w.word("kind", p.Kind.String())
	w.number("view", uint64(p.View))
	if p.Kind.HasValue() && (p.Cert == nil || p.Cert.Of.HasValue()) {
		w.value(p.Value)
	}
	switch {
	case p.Block != nil:
		if p.Block != w.judged {
			w.judged, w.invalid = p.Block, !w.clients.Valid(p.Block.Payload)
		}
		w.digest("parent", p.Block.Parent)
		w.flag("invalid", w.invalid)
	case p.Cert != nil:
		w.word("of", p.Cert.Of.String())
		w.key("signers")
		w.line = append(w.line, '[')
		for _, s := range p.Cert.Signatures {
			w.element(s.Signer)
		}
		w.line = append(w.line, ']')
	case p.Request != nil:
		w.number("need", uint64(p.Request.Need))
	case p.State != nil:
		w.number("height", p.State.Height)
	}
}

func (w *Writer) value(x wire.Value) {
	if x.IsBot() {
		w.word("value", "bot")
		return
	}
	w.digest("value", x.Digest)
	w.flag("invalid", x.Invalid)
}

func (w *Writer) begin(at time.Duration, name string) {
	w.line = strconv.AppendInt(append(w.line[:0], `{"t":`...), int64(at), 10)
	w.word("event", name)
}

func (w *Writer) end() {
	w.line = append(w.line, "}\n"...)
	if _, err := w.out.Write(w.line); err != nil && w.err == nil {
		w.err = err
		w.failed(err)
	}
}

func (w *Writer) key(name string) { w.line = append(append(append(w.line, `,"`...), name...), `":`...) }

func (w *Writer) number(name string, x uint64) {
	w.key(name)
	w.line = strconv.AppendUint(w.line, x, 10)
}

func (w *Writer) flag(name string, set bool) {
	if set {
		w.key(name)
		w.line = append(w.line, "true"...)
	}
}

// word writes text that needs no escaping.
func (w *Writer) word(name, word string) {
	w.key(name)
	w.line = append(append(append(w.line, '"'), word...), '"')
}

func (w *Writer) text(name, text string) {
	for i := range len(text) {
		if c := text[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
			quoted, _ := json.Marshal(text) // a string always encodes
			w.key(name)
			w.line = append(w.line, quoted...)
			return
		}
	}
	w.word(name, text)
}

func (w *Writer) digest(name string, d wire.Digest) {
	w.key(name)
	w.line = append(hex.AppendEncode(append(w.line, '"'), d[:]), '"')
}

func (w *Writer) parties(name string, parties wire.Set) {
	w.key(name)
	w.line = append(w.line, '[')
	for p := range parties.All() {
		w.element(p)
	}
	w.line = append(w.line, ']')
}

func (w *Writer) element(p wire.Party) {
	if w.line[len(w.line)-1] != '[' {
		w.line = append(w.line, ',')
	}
	w.line = strconv.AppendUint(w.line, uint64(p), 10)
}
