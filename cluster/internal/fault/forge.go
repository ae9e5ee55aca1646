package fault

import (
	"slices"

	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// forgeries are the ways to tamper with a client's batch. Each leaves it well-formed, so only its
// signature gives it away.
var forgeries = [...]func(b kv.Batch, next kv.Progress) kv.Batch{
	func(b kv.Batch, _ kv.Progress) kv.Batch { // alter what the client wrote
		return b.Altered(func(t *kv.Transaction) { *t = kv.Transaction{Op: kv.Set, Keys: t.Keys[:1], Value: "forged"} })
	},
	func(b kv.Batch, _ kv.Progress) kv.Batch { // invent one more, which takes the number of the client's next
		b.Add(&invention)
		return b
	},
	func(b kv.Batch, _ kv.Progress) kv.Batch { // renumber it, so that it would be applied again
		b.First = b.End()
		return b
	},
	func(b kv.Batch, next kv.Progress) kv.Batch { // pass it off as another client's
		b.Client = (b.Client + 1) % kv.Clients
		b.First = next[b.Client]
		return b
	},
}

var invention = kv.Transaction{Op: kv.Set, Keys: []string{"owner"}, Value: "forged"}

// forgedBlock tampers with the first batch of the honest block, or else with the last one that was
// applied, and calls the block valid. With neither at hand, it makes up a batch.
func (a *Adversary) forgedBlock(honest *wire.Block) (*wire.Block, wire.Value) {
	batches := slices.Collect(kv.Batches(honest.Payload))
	if len(batches) == 0 {
		batches = slices.Collect(kv.Batches(a.self.applied))
	}
	var payload []byte
	if len(batches) > 0 {
		forgery := forgeries[a.dice(honest.View, forVerdict)%uint64(len(forgeries))]
		payload = forgery(batches[0], a.self.progress).AppendTo(nil)
	}
	if len(payload) == 0 || len(payload) > wire.MaxPayload {
		payload = a.inventedBatch().AppendTo(nil)
	}
	b := wire.NewBlock(honest.View, honest.Parent, "forged", payload)
	return b, valueOf(b)
}

// inventedBatch is signed with a key of the adversary's own, since it has none of the clients'.
func (a *Adversary) inventedBatch() kv.Batch {
	b := kv.Batch{Span: kv.Span{Client: kv.Requester, First: a.self.progress[kv.Requester]}}
	b.Add(&invention)
	signer := kv.Signer{Keys: kv.NewKeys([32]byte{0xba, 0xd0}, "")}
	signer.Sign(&b)
	return b
}
