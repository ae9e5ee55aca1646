package replica

import (
	"slices"

	"simplexlab/wire"
)

// Record is one entry of a journal. It is written before any effect of what it says leaves the party.
type Record struct {
	kind   recordKind
	view   wire.View
	digest wire.Digest
	// Messages and checkpoints never change, so a record shares them and needs no copy.
	packet     *wire.Packet
	checkpoint *checkpoint
}

type recordKind uint8

const (
	recordEntered recordKind = iota
	recordVoted
	recordRequested
	recordDisabled
	recordRetired

	// With a digest.
	recordPrepared
	recordCommitted
	recordDelivered
	recordJumped

	// With a packet.
	recordSent
	recordBody

	recordCheckpoint
)

// Journal is all that survives a crash: a log of records. The zero value is empty.
type Journal struct {
	floor   wire.View // the records of the views up to here are gone
	records []Record
}

// Append writes a record. One that retires views removes their records instead.
func (j *Journal) Append(r *Record) {
	if r.kind == recordRetired {
		j.compact(r.view)
		return
	}
	j.records = append(j.records, *r)
}

// compact keeps the last checkpoint however old it is, since the application comes back from it.
func (j *Journal) compact(floor wire.View) {
	var last *checkpoint
	for i := len(j.records) - 1; i >= 0 && last == nil; i-- {
		last = j.records[i].checkpoint
	}
	kept := j.records[:0]
	for i := range j.records {
		if r := &j.records[i]; r.view > floor || last != nil && r.checkpoint == last {
			kept = append(kept, *r)
		}
	}
	clear(j.records[len(kept):])
	j.floor, j.records = floor, kept
}

// Forget loses the last records, as a disk does that lies about having written them.
func (j *Journal) Forget(records int) {
	if records >= len(j.records) {
		*j = Journal{}
		return
	}
	j.records = slices.Delete(j.records, len(j.records)-max(records, 0), len(j.records))
}

// Clone returns an independent copy.
func (j *Journal) Clone() Journal { return Journal{j.floor, slices.Clone(j.records)} }
