package vatest

import (
	"fmt"
	"strings"
	"time"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// history tells a run: each call, each Byzantine message, and each thing that a rule did. Messages
// between correct parties are too many to list, and appear as the senders behind a threshold.
type history struct{ lines []string }

func newHistory(p *plan) *history {
	byzantine := p.byzantine.String()
	if byzantine == "" {
		byzantine = "none"
	}
	return &history{[]string{fmt.Sprintf("n=%d, f=%d, Byzantine: %s; Δ=%v; messages take at most δ=%v from %v on",
		p.n, p.f, byzantine, p.timing.Bound, p.timing.Delay, p.calm)}}
}

func (h *history) tell(now time.Duration, e *event, p *party, outputs []va.Output) {
	say := func(text string) {
		h.lines = append(h.lines, fmt.Sprintf("%5dms %v %s", now.Milliseconds(), e.to, text))
	}
	switch e.cause {
	case byVote:
		say("calls vote(" + nameOf(p.value) + ")")
	case byRequest:
		say("calls request_disable()")
	case byTimer:
		say("sees its timer expire")
	case byAttack:
		say("gets " + describe(e.message) + " from Byzantine " + e.from.String())
	case byMessage:
	}
	for i := range outputs {
		out := &outputs[i]
		say(deed(out) + "  [" + out.Rule + evidence(p.instance, out.Rule, e.message) + "]")
	}
}

func deed(out *va.Output) string {
	switch out.Kind {
	case va.Broadcast:
		return "sends " + describe(&out.Message)
	case va.SetTimer:
		return "sets its timer for " + out.After.String()
	case va.Committed:
		return "commits " + nameOf(out.Message.Value)
	default:
		return clears(out.Message.Value)
	}
}

func clears(a wire.Value) string {
	if a.IsBot() {
		return "disables the view"
	}
	return "prepares " + nameOf(a)
}

// evidence names the senders behind a threshold rule that has just run, on message m if not nil.
func evidence(in *va.Instance, rule string, m *wire.Message) string {
	var found string
	for _, p := range in.Progress() {
		if p.Rule == rule && p.Fired && (found == "" || m != nil && p.Value == m.Value) {
			found = ": " + p.Senders.String()
		}
	}
	return found
}

func describe(m *wire.Message) string {
	if m.Kind != wire.Cert {
		return spell(m.Kind, m.Value)
	}
	var signers []string
	for _, s := range m.Cert.Signatures {
		signers = append(signers, s.Signer.String())
	}
	return "a certificate for " + spell(m.Cert.Of, m.Value) + " signed by " + strings.Join(signers, ",")
}

func spell(kind wire.Kind, a wire.Value) string {
	if !kind.HasValue() {
		return kind.String()
	}
	return kind.String() + " " + nameOf(a)
}
