package cluster

import (
	"simplexlab/cluster/internal/fault"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

// dispatch carries out a replica's effects in order. An action can crash the node halfway through,
// and the rest is then lost with it. If the node is paused instead, the rest waits.
func (c *Cluster) dispatch(n *node, effects []replica.Effect) {
	life, eventful := n.life, false
	for i := 0; i < len(effects) && n.life == life; i++ {
		if b := &n.backlog; b.paused || len(b.effects) > 0 {
			b.effects = append(b.effects, effects[i:]...)
			c.keepWorking(n)
			break
		}
		switch effect := &effects[i]; effect.Kind {
		case replica.Write:
			n.journal.Append(&effect.Record)
		case replica.SetTimer:
			c.setTimer(n, effect.Timer, effect.After)
		default:
			if c.happen(n, &effect.Event); effect.Event.Kind == replica.Delivered {
				c.hearResults(n.Party, effect.Event.Delivery)
			}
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
		c.sendFor(n, c.adversary.React(e), e)
		return
	}
	c.observe(e)
	switch {
	case e.Kind == replica.Sent:
		c.send(n, e)
	case c.amnesiacs.Has(n.Party):
	case e.Kind == replica.Entered:
		c.reachView(e.View)
	case e.Kind == replica.Delivered:
		c.clients.pool.Drop(e.Delivery.Progress)
	}
}

// send hands a message to the links. If it is the one that "crash … after" waits for, the crash
// follows as an action of its own, so that observers know when it came.
func (c *Cluster) send(n *node, e *replica.Event) {
	if e.Packet.Kind == wire.Propose && e.Packet.Block != nil {
		c.followProposal(n.Party, e.Packet.Block)
	}
	c.transit.Send(n.End, e.Packet, e.To, e.Repairs())
	if n.crashAfter != 0 && n.crashAfter == e.Packet.Kind {
		c.perform(&scenario.Action{When: scenario.Moment{Time: c.position.Time}, Verb: scenario.Crash, Parties: wire.SetOf(n.Party)})
	}
}

// sendFor sends what the adversary has a corrupt party say, upon an event of its replica or unprompted.
func (c *Cluster) sendFor(n *node, messages []fault.Message, upon *replica.Event) {
	for i := 0; i < len(messages) && n.up; i++ {
		m := &messages[i]
		c.spoken = replica.Event{
			At: c.position.Time, Kind: replica.Sent, Party: n.Party, Twin: n.Twin,
			View: m.Packet.View, Packet: m.Packet, To: m.To, Again: m.Again, Belated: upon != nil && upon.Belated,
		}
		c.observe(&c.spoken)
		c.send(n, &c.spoken)
	}
}
