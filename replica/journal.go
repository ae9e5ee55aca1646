package replica

import (
	"bytes"
	"encoding/binary"
	"errors"
	"iter"
	"slices"

	"simplexlab/wire"
)

// Record is one entry of a journal. It is written before any effect of what it says leaves the party.
type Record struct {
	kind   recordKind
	view   wire.View
	digest wire.Digest
	data   []byte // an encoded message, in place of the digest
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

	// With a message.
	recordSent
	recordBody
	recordCheckpoint
)

func (k recordKind) hasDigest() bool { return recordPrepared <= k && k < recordSent }

// Journal is all that survives a crash: a log of encoded records. The zero value is empty.
// A record is its kind in one byte, its view in eight, a length in four, and so many bytes.
type Journal struct{ log []byte }

const recordHeader = 1 + 8 + 4

// Append writes a record. One that retires views also removes their records.
func (j *Journal) Append(r *Record) {
	if r.kind == recordRetired {
		j.compact(r.view)
	}
	data := r.data
	if r.kind.hasDigest() {
		data = r.digest[:]
	}
	header := [recordHeader]byte{byte(r.kind)}
	binary.LittleEndian.PutUint64(header[1:], uint64(r.view))
	binary.LittleEndian.PutUint32(header[9:], uint32(len(data)))
	j.log = append(append(j.log, header[:]...), data...)
}

func (j *Journal) compact(floor wire.View) {
	kept := j.log[:0]
	for encoded := range j.split() {
		if viewOf(encoded) > floor {
			kept = append(kept, encoded...)
		}
	}
	j.log = kept
}

func viewOf(record []byte) wire.View { return wire.View(binary.LittleEndian.Uint64(record[1:])) }

// split yields the encoding of each record.
func (j *Journal) split() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for rest := j.log; len(rest) > 0; {
			size := recordHeader + int(binary.LittleEndian.Uint32(rest[9:]))
			if !yield(rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// entry is a record as it is read back.
type entry struct {
	Record
	packet *wire.Packet
}

func (j *Journal) read() ([]entry, error) {
	var entries []entry
	for encoded := range j.split() {
		e := entry{Record: Record{kind: recordKind(encoded[0]), view: viewOf(encoded)}}
		copy(e.digest[:], encoded[recordHeader:])
		if e.kind >= recordSent {
			if e.packet = wire.Unpack(bytes.Clone(encoded[recordHeader:])); e.packet.Err != nil {
				return nil, errors.Join(errors.New("the journal is damaged"), e.packet.Err)
			}
		}
		entries = append(entries, e)
	}
	return entries, nil
}

// Forget loses the last records, as a disk does that lies about having written them.
func (j *Journal) Forget(records int) {
	all := slices.Collect(j.split())
	for _, lost := range all[max(len(all)-records, 0):] {
		j.log = j.log[:len(j.log)-len(lost)]
	}
}

// Clone returns an independent copy.
func (j *Journal) Clone() Journal { return Journal{bytes.Clone(j.log)} }
