package check

import (
	"time"

	"simplexlab/wire"
)

// A chain can grow for ever and still leave a transaction out. A correct leader's block always carries
// the batch that has waited longest, whatever else it has room for. So while liveness is guaranteed, that
// batch gets a deadline, and when it is applied the next one does. This gives every transaction a
// deadline, which allows for the queue before it.

// inclusionGoal is the deadline of the batch that has waited longest.
type inclusionGoal struct {
	place           uint64 // of the batch; 0 while there is no goal
	setAt, deadline time.Duration
	height          uint64    // of the chain when the goal was set
	view            wire.View // correct leaders have had their turns once this view is over
}

func (c *Checker) auditInclusion() {
	oldest, g := c.clients.oldest(), &c.progress.inclusion
	switch {
	case oldest == nil:
	case oldest.place != g.place:
		*g = c.inclusionGoal(oldest.place)
	case c.now > g.deadline && c.history.front > g.view && c.progress.highest > g.height: // a chain that stands still breaks liveness instead
		for number, t := range oldest.Transactions() {
			c.violate(Inclusion, in(c.history.front, c.timely()),
				"transaction %d, %v, was submitted at %v and has been next in line since %v, but the %d blocks since then have left it out",
				number, t, oldest.at, g.setAt, c.progress.highest-g.height)
			break
		}
	}
}

// inclusionGoal first lets the parties that are behind catch up, since such a leader proposes empty blocks.
func (c *Checker) inclusionGoal(place uint64) inclusionGoal {
	const turns, usualLag = 3, 4
	g := inclusionGoal{place: place, setAt: c.now, deadline: c.now, height: c.progress.highest, view: c.history.front}
	for p := range c.timely().All() {
		if c.viewsBehind(&c.parties[p-1]) > usualLag {
			g.deadline = max(g.deadline, c.progress.goals[p-1].deadline)
		}
	}
	g.deadline += c.timeToGrow()
	for range turns {
		g.view = c.nextTimelyView(g.view + 1)
	}
	return g
}
