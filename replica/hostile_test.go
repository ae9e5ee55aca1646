package replica

import (
	"slices"
	"testing"
	"time"

	"simplexlab/wire"
)

// hostile turns a fuzzer's bytes into well-formed messages about the things that a party holds.
type hostile struct {
	*subject
	dice    []byte
	digests []wire.Digest
	report  wire.Message
}

func (h *hostile) roll() int {
	if len(h.dice) == 0 {
		return 0
	}
	first := h.dice[0]
	h.dice = h.dice[1:]
	return int(first)
}

func (h *hostile) view() wire.View {
	roll := wire.View(h.roll())
	near := []wire.View{0, h.floor, h.head.View, h.head.View, h.report.View, h.horizon(), 1 << 20, wire.MaxView - 31}[roll%8]
	return max(before(near, 8)+roll/8, 1)
}

func (h *hostile) digest() wire.Digest {
	return h.digests[len(h.digests)-1-h.roll()%len(h.digests)]
}

func (h *hostile) message() wire.Message {
	m := wire.Message{Kind: wire.Kind(1 + h.roll()%(wire.NumKinds-1)), View: h.view()}
	if m.Kind.HasValue() {
		m.Value.Digest = h.digest()
	}
	switch m.Kind {
	case wire.Propose, wire.Body:
		return wire.Carrying(m.Kind, wire.NewBlock(m.View, m.Value.Digest, "", nil))
	case wire.Cert:
		m.Cert = &wire.Certificate{Of: wire.Vote, Signatures: []wire.Signature{{Signer: 2, Bytes: make([]byte, 64)}}}
	case wire.Checkpoint:
		m.State = &wire.State{Height: uint64(h.view()), Hash: h.digest()}
	case wire.Snapshot:
		m.State = wire.NewState(0, []byte{byte(h.roll()), byte(h.roll())})
	case wire.Status:
		m.Request = &wire.Request{
			Role: wire.Role(h.roll() % 3), Need: h.view(), From: h.view(), Until: h.view(), Retired: h.view(), Snapshot: h.view(),
			Stamp: 1<<(h.roll()%65) - 1, Help: h.roll()%2 == 0, Lacks: h.digest(), Heard: string(h.dice[:min(h.roll()%8, len(h.dice))]),
		}
	default:
	}
	return m
}

// commit has p2 and p3 commit a block with the subject.
func (h *hostile) commit() {
	h.head = child(h.head.View+1, h.head)
	h.digests = append(h.digests, h.head.Digest)
	h.propose(h.head).hear(about(wire.Vote, h.head), 2, 3)
	if sent := h.hear(about(wire.Commit, h.head), 2, 3).sent(wire.Checkpoint); len(sent) > 0 {
		h.report = sent[0].Packet.Message
		h.digests = append(h.digests, h.report.State.Hash)
		h.hear(h.report, 2, 3)
	}
}

// FuzzHostilePeer lets p1 send anything while p2, p3 and p4 commit blocks. Whatever it sends, p4 must
// keep up, hold a bounded number of views, and come back from its journal.
func FuzzHostilePeer(f *testing.F) {
	for kind := range byte(wire.NumKinds) {
		f.Add(slices.Repeat([]byte{0, 255, 4, kind, 66, 1, 0, 130, 3, 7, 1, 200, 5, kind, 14, 2}, 6))
	}
	f.Fuzz(func(t *testing.T, dice []byte) {
		config := testConfig()
		config.Leader = func(v wire.View) wire.Party { return wire.Party(2 + v%2) }
		h := &hostile{subject: startSubject(t, config), dice: dice[:min(len(dice), 1024)], digests: []wire.Digest{{1}, wire.Genesis()}}
		for len(h.dice) > 0 {
			switch h.roll() % 16 {
			case 0:
				for range h.roll() / 8 {
					h.commit()
				}
			case 1:
				h.clock += time.Duration(h.roll()) * time.Millisecond
				h.tick()
				if h.Replica.alarm.set {
					h.ring()
				}
			case 2:
				h.subject = h.restart()
			default:
				h.hear(h.message(), 1)
			}
			if held := wire.View(len(h.views)); held > maxLeased+h.reach()+h.window()+2*checkpointEvery || h.current.number != h.head.View+1 {
				t.Fatalf("after %d blocks it is in view %d, and holds %d views", h.head.View, h.current.number, held)
			}
			if h.chain.height != uint64(h.head.View) || h.transfer.Active() || h.vouched.View > h.head.View {
				t.Fatalf("after %d blocks it is at height %d, and trusts the checkpoint %+v", h.head.View, h.chain.height, h.vouched)
			}
		}
	})
}
