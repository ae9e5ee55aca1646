package transit

import (
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
)

// maxBacklog is for how many Δ of transmission consensus messages wait at one uplink.
const maxBacklog = 20

// uplink sends one node's messages at the run's bandwidth, in two lanes. Consensus messages leave one
// after another, and interrupt a repair, so repairs never make one late. Repairs get the idle time.
type uplink struct {
	busyUntil time.Duration // when the last consensus message has left
	repairs   repairQueue
	sending   Message       // the repair that is leaving, if it has a Packet
	leaves    time.Duration // when that one has left, unless it is interrupted again
	awaited   bool          // the uplink is among the departures
}

func (t *Transit) uplinkOf(end fault.End) *uplink { return &t.uplinks[end.Index(t.plan.N)] }

func (t *Transit) timeToSend(m *Message) time.Duration {
	return time.Duration(int64(len(m.Packet.Bytes)) * int64(time.Second) / t.plan.Bandwidth)
}

// transmit gives one receiver's copy of a message to the sender's uplink. The sender cannot know
// what its links will do to the copy, so it pays for one that is dropped or held too.
func (t *Transit) transmit(b *boarding, to fault.End) {
	now := b.Sent
	if t.uplinks == nil {
		t.route(b, to, now)
		return
	}
	u, m := t.uplinkOf(b.From), b.Message
	m.To = to
	switch {
	case m.Repair:
		if !u.repairs.push(m, t.plan.N) {
			t.host.Notify(m.Notice(event.Lost, event.Traffic, "the uplink's queue of repairs is full"))
		}
		t.startRepair(u)
	case u.busyUntil-now > maxBacklog*t.plan.Bound:
		t.host.Notify(m.Notice(event.Lost, event.Traffic, "the link is full"))
	default:
		takes := t.timeToSend(&m)
		u.busyUntil = max(u.busyUntil, now) + takes
		if u.leaves > now {
			u.leaves += takes
		}
		t.route(b, to, u.busyUntil)
	}
}

// startRepair begins to send the next repair, unless one is leaving.
func (t *Transit) startRepair(u *uplink) {
	if u.sending.Packet != nil {
		return
	}
	if u.sending = u.repairs.next(); u.sending.Packet != nil {
		u.leaves = max(u.busyUntil, t.host.Now()) + t.timeToSend(&u.sending)
		t.await(u)
	}
}

func (t *Transit) await(u *uplink) {
	if !u.awaited {
		u.awaited = true
		t.departures.Push(u.leaves, 0, u.sending.From)
	}
}

// depart hands a repair to the links if it has left its uplink by now.
func (t *Transit) depart(from fault.End) {
	u, now := t.uplinkOf(from), t.host.Now()
	u.awaited = false
	if u.leaves > now {
		t.await(u)
		return
	}
	// On loopback the scheduler wakes late. Counting from when each repair left keeps the uplink's rate.
	for u.sending.Packet != nil && u.leaves <= now {
		m := u.sending
		u.repairs.done(&m)
		if u.sending = u.repairs.next(); u.sending.Packet != nil {
			u.leaves = max(u.leaves, u.busyUntil) + t.timeToSend(&u.sending)
		}
		m.Sent = now // its wait for an idle uplink is no lateness of the link
		t.routeAlone(m, now)
	}
	if u.sending.Packet != nil {
		t.await(u)
	}
}

// Crash forgets the repairs that a node has not sent yet. Its consensus messages count as sent.
func (t *Transit) Crash(end fault.End) {
	if t.uplinks == nil {
		return
	}
	u := t.uplinkOf(end)
	if u.awaited {
		t.departures.Revise(func(e *departure) bool { return e.Item != end })
	}
	*u = uplink{busyUntil: u.busyUntil}
}

// Queued returns how long a node's consensus messages still need to leave its uplink, and the bytes
// of the repairs that wait behind them.
func (t *Transit) Queued(end fault.End) (busy time.Duration, repairs int) {
	if t.uplinks == nil {
		return 0, 0
	}
	u := t.uplinkOf(end)
	for _, line := range u.repairs.lines {
		repairs += line.bytes
	}
	return max(u.busyUntil-t.host.Now(), 0), repairs
}
