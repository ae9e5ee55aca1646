package transit

import (
	"maps"
	"slices"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/fault"
	"simplexlab/wire"
)

// What one link holds. The bytes are shared out among the senders.
const (
	maxHeld      = 2048
	maxHeldBytes = 256 << 20
)

// holding is what the links keep back under hold or partition.
type holding struct {
	messages []heldMessage // in the order of sending
	loads    map[[2]fault.End]load
}

type heldMessage struct {
	Message
	serial uint64
	leaves time.Duration // when its uplink has sent it, which it does only once
}

type load struct{ count, bytes int }

func (h *holding) clone() holding { return holding{slices.Clone(h.messages), maps.Clone(h.loads)} }

// count adds a message to its link's load, or with a sign of −1 takes it off.
func (h *holding) count(m *Message, sign int) {
	if h.loads == nil {
		h.loads = map[[2]fault.End]load{}
	}
	link := [2]fault.End{m.From, m.To}
	old := h.loads[link]
	h.loads[link] = load{old.count + sign, old.bytes + sign*len(m.Packet.Bytes)}
}

// remove takes out the messages that leave accepts, which it sees in their order.
func (h *holding) remove(leave func(*heldMessage) bool) {
	kept := h.messages[:0]
	for i := range h.messages {
		if m := &h.messages[i]; leave(m) {
			h.count(&m.Message, -1)
		} else {
			kept = append(kept, *m)
		}
	}
	clear(h.messages[len(kept):])
	h.messages = kept
}

func (t *Transit) hold(m Message, leaves time.Duration) {
	load := t.held.loads[[2]fault.End{m.From, m.To}]
	if load.count == maxHeld || load.bytes > max(maxHeldBytes/t.plan.N, wire.MaxFrame) {
		t.host.Notify(m.Notice(event.Lost, event.Asked, "the link holds too much"))
		return
	}
	t.serial++
	m.Late = true
	t.held.count(&m, 1)
	t.held.messages = append(t.held.messages, heldMessage{m, t.serial, leaves})
	t.host.Notify(m.Notice(event.Held, event.Asked, ""))
}

// release sends on, in their order, the held messages that no rule holds any more.
func (t *Transit) release() {
	t.held.remove(func(m *heldMessage) bool {
		if t.fate(&m.Message).Hold {
			return false
		}
		t.routeAlone(m.Message, max(m.leaves, t.host.Now()))
		return true
	})
}

// Held counts the messages that the links are holding.
func (t *Transit) Held() int { return len(t.held.messages) }
