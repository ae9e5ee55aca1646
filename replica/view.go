package replica

import (
	"slices"

	"simplexlab/replica/internal/repair"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// view is what a party holds of one view, whether it is in it, has left it or has yet to enter it.
type view struct {
	number    wire.View
	agreement *va.Instance
	proposal  *wire.Block

	voted, disableRequested bool

	sent  []*wire.Packet // kept to be sent again, in their lean form
	room  [5]*wire.Packet
	heard []repair.Heard // by sender, counting from 0
}

func (v *view) proposed() bool {
	return slices.ContainsFunc(v.sent, func(p *wire.Packet) bool { return p.Kind == wire.Propose })
}

func (v *view) clone(engine *va.Engine) *view {
	clone := *v
	clone.agreement, clone.sent = engine.Copy(v.agreement), append(clone.room[:0], v.sent...)
	clone.heard = slices.Clone(v.heard)
	return &clone
}

// held returns a view, or nil if this party holds nothing of it.
func (r *Replica) held(number wire.View) *view {
	switch {
	case r.current != nil && r.current.number == number:
		return r.current
	case r.last != nil && r.last.number == number && number > r.floor:
		return r.last
	}
	return r.views[number]
}

// open returns a view, and makes it on first use: the paper's instances are all active from the start.
func (r *Replica) open(number wire.View) *view {
	v := r.held(number)
	if v != nil {
		return v
	}
	if last := len(r.spare) - 1; last >= 0 {
		v, r.spare = r.spare[last], r.spare[:last]
		r.engine.Reopen(v.agreement, number)
		clear(v.heard)
	} else {
		v = &view{agreement: r.engine.Open(number), heard: perParty[repair.Heard](r.config.N)}
	}
	v.number, v.sent = number, v.room[:0]
	r.views[number] = v
	return v
}

// absorb turns the outputs of a view's agreement into effects.
func (r *Replica) absorb(v *view, outputs []va.Output) {
	for i := range outputs {
		switch out := &outputs[i]; out.Kind {
		case va.Broadcast:
			r.broadcast(v, out.Message, out.Rule)
		case va.SetTimer:
			r.emit(Waiting, v.number).Rule = out.Rule
			r.setTimer(Timer{AgreementTimer, v.number}, out.After)
		case va.Prepared:
			r.output(v, out, recordPrepared, Prepared)
			r.need(link{v.number, out.Message.Value.Digest})
		case va.Disabled:
			r.output(v, out, recordDisabled, Disabled)
		case va.Committed:
			r.output(v, out, recordCommitted, Committed)
			r.onCommitted(v, out.Message.Value)
		}
	}
}

func (r *Replica) output(v *view, out *va.Output, record recordKind, kind EventKind) {
	r.write(record, v.number).digest = out.Message.Value.Digest
	e := r.emit(kind, v.number)
	e.Value, e.Rule = out.Message.Value, out.Rule
}
