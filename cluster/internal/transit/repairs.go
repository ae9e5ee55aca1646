package transit

import (
	"hash/crc32"
	"maps"
	"slices"

	"simplexlab/cluster/internal/agenda"
	"simplexlab/cluster/internal/fault"
	"simplexlab/wire"
)

// maxRepairBytes is how much may wait for one receiver before more is turned away. Each receiver has
// its own bound, so that one that asks for too much takes no room from the others.
const maxRepairBytes = 256 << 10

type departure = agenda.Entry[fault.End]

// repairQueue holds the repairs of one uplink, and lets their receivers take turns.
type repairQueue struct {
	lines  []repairLine // by receiving node
	turns  []int        // the lines with messages, of which the first is next
	queued map[repairKey]struct{}
}

type repairLine struct {
	messages []Message
	bytes    int // with the message that is leaving
}

// repairKey tells a message for one receiver from any other.
type repairKey struct {
	to       fault.End
	view     wire.View
	digest   wire.Digest
	size     int
	checksum uint32
}

func keyOf(m *Message) repairKey {
	p := m.Packet
	return repairKey{m.To, p.View, p.Value.Digest, len(p.Bytes), crc32.ChecksumIEEE(p.Bytes)}
}

func (q repairQueue) clone() repairQueue {
	q.lines, q.turns, q.queued = slices.Clone(q.lines), slices.Clone(q.turns), maps.Clone(q.queued)
	for i := range q.lines {
		q.lines[i].messages = slices.Clone(q.lines[i].messages)
	}
	return q
}

// push reports whether m will be sent. If the same message is still queued, that one serves for both.
func (q *repairQueue) push(m Message, n int) bool {
	if q.lines == nil {
		q.lines, q.queued = make([]repairLine, 2*n), map[repairKey]struct{}{}
	}
	index, key := m.To.Index(n), keyOf(&m)
	line := &q.lines[index]
	if _, queued := q.queued[key]; queued {
		return true
	}
	if line.bytes >= maxRepairBytes {
		return false
	}
	if len(line.messages) == 0 {
		q.turns = append(q.turns, index)
	}
	q.queued[key] = struct{}{}
	line.messages, line.bytes = append(line.messages, m), line.bytes+key.size
	return true
}

// next returns the repair to send now, which has no Packet if there is none. It counts as queued
// until it is done.
func (q *repairQueue) next() Message {
	if len(q.turns) == 0 {
		return Message{}
	}
	index := q.turns[0]
	line := &q.lines[index]
	m := line.messages[0]
	line.messages[0] = Message{}
	line.messages, q.turns = line.messages[1:], q.turns[1:]
	if len(line.messages) > 0 {
		q.turns = append(q.turns, index)
	}
	return m
}

func (q *repairQueue) done(m *Message) {
	delete(q.queued, keyOf(m))
	q.lines[m.To.Index(len(q.lines)/2)].bytes -= len(m.Packet.Bytes)
}
