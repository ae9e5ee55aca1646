package cluster

import (
	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
)

// dispatch carries out a replica's effects in order. An action that waits for a view can crash the
// node halfway through, and the rest is then lost with it.
func (c *Cluster) dispatch(n *node, effects []replica.Effect) {
	life, eventful := n.life, false
	for i := 0; i < len(effects) && n.life == life; i++ {
		switch effect := &effects[i]; effect.Kind {
		case replica.Write:
			n.journal.Append(&effect.Record)
		case replica.SetTimer:
			c.setTimer(n, effect.Timer, effect.After)
		default:
			c.happen(n, &effect.Event)
			eventful = true
		}
	}
	if eventful {
		c.position.Events++
	}
}

func (c *Cluster) happen(n *node, e *replica.Event) {
	e.At, e.Twin = c.position.Time, n.Twin
	if c.adversary.Controls(n.Party) {
		if e.Kind != replica.Sent {
			c.observe(e)
		}
		c.sendFor(n, c.adversary.React(e))
		return
	}
	c.observe(e)
	switch {
	case e.Kind == replica.Sent:
		c.route(n.End, e.Packet, e.To)
	case c.amnesiacs.Has(n.Party):
	case e.Kind == replica.Entered:
		c.reachView(e.View)
	case e.Kind == replica.Delivered:
		c.clients.pool.Drop(e.Delivery.Progress)
	}
}

// sendFor sends what the adversary has a corrupt party say.
func (c *Cluster) sendFor(n *node, messages []fault.Message) {
	for _, m := range messages {
		c.spoken = replica.Event{
			At: c.position.Time, Kind: replica.Sent, Party: n.Party, Twin: n.Twin,
			View: m.Packet.View, Packet: m.Packet, To: m.To, Again: m.Again,
		}
		c.observe(&c.spoken)
		c.route(n.End, m.Packet, m.To)
	}
}
