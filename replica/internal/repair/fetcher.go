package repair

import (
	"maps"
	"slices"
	"time"

	"simplexlab/wire"
)

// The window is how many requests may be outstanding. Each answer widens it, and a silence resets it.
const (
	minWindow = 4
	maxWindow = 64
)

// Bounds on the bytes that may be outstanding.
const (
	leastInFlight = 64 << 10
	mostInFlight  = 8 << 20
)

// Want is a block, or a piece of a snapshot, that a party knows only by its digest.
type Want struct {
	Digest wire.Digest
	View   wire.View // the latest that the block can have, or that of the checkpoint
	Piece  bool
	Likely wire.Set   // the parties that should hold it
	First  wire.Party // whom to ask among equally good ones
}

type want struct {
	Want
	tried   wire.Set
	source  wire.Party // who is being asked, or 0
	askedAt time.Duration
	size    int // the expected bytes
	behind  int // those, and the bytes that the source had been asked for before
}

// Fetcher asks for each wanted thing from one party at a time. A party that refuses is passed over
// at once, and one that is silent or lies after one wait. It then comes last for other things too.
type Fetcher struct {
	self      wire.Party
	rate      int64 // that a peer can answer at, if its uplink is like this party's
	maxBytes  int
	roundTrip roundTrip
	sources   []source // by party

	wants map[wire.Digest]*want
	// Pieces go before blocks, since no block can be delivered until the snapshot is whole.
	pieces, blocks []wire.Digest
	flying, spent  []wire.Digest // the latter have been asked of everyone, and wait for the next tick
	urgent         wire.Digest
	window, bytes  int
	blockSize      int // of recent blocks
}

// NewFetcher returns the fetcher of one of n parties, of which f may be corrupt.
func NewFetcher(self wire.Party, n, f int, bound time.Duration, uplink int64) Fetcher {
	rate := Rate(uplink)
	return Fetcher{
		self: self, rate: rate, maxBytes: int(min(max(float64(rate)*2*bound.Seconds(), leastInFlight), mostInFlight)),
		roundTrip: newRoundTrip(n, f, bound), sources: make([]source, n),
		wants: map[wire.Digest]*want{}, window: minWindow,
	}
}

// Add wants something, unless it is wanted already.
func (f *Fetcher) Add(w Want) {
	if f.wants[w.Digest] == nil {
		f.wants[w.Digest] = &want{Want: w}
		*f.queueOf(&w) = append(*f.queueOf(&w), w.Digest)
	}
}

func (f *Fetcher) queueOf(w *Want) *[]wire.Digest {
	if w.Piece {
		return &f.pieces
	}
	return &f.blocks
}

// Urge puts a want before all others, and outside the window.
func (f *Fetcher) Urge(digest wire.Digest) { f.urgent = digest }

// Wants reports whether something is wanted.
func (f *Fetcher) Wants(digest wire.Digest) bool { return f.wants[digest] != nil }

// Len counts the wants.
func (f *Fetcher) Len() int { return len(f.wants) }

// Next returns a request to send now, and to whom, or 0. With onlyUrgent, it leaves other blocks alone.
func (f *Fetcher) Next(now time.Duration, onlyUrgent bool) (Want, wire.Party) {
	if w := f.wants[f.urgent]; w != nil && f.ask(w, now) {
		return w.Want, w.source
	}
	for len(f.flying) < f.window && f.bytes < f.maxBytes {
		queue := &f.pieces
		if len(f.pieces) == 0 && !onlyUrgent {
			queue = &f.blocks
		}
		if len(*queue) == 0 {
			break
		}
		w := f.wants[(*queue)[0]]
		if *queue = (*queue)[1:]; w != nil && f.ask(w, now) {
			return w.Want, w.source
		}
	}
	return Want{}, 0
}

func (f *Fetcher) ask(w *want, now time.Duration) bool {
	if w.source != 0 || f.triedAll(w) {
		return false
	}
	w.source, w.askedAt, w.size = f.choose(w), now, f.blockSize
	if w.Piece {
		w.size = PieceSize
	}
	s := &f.sources[w.source-1]
	s.flying, s.bytes, f.bytes = s.flying+1, s.bytes+w.size, f.bytes+w.size
	w.behind, f.flying = s.bytes, append(f.flying, w.Digest)
	return true
}

func (f *Fetcher) triedAll(w *want) bool { return w.tried.Len() >= len(f.sources)-1 }

// land takes a request off its source's account.
func (f *Fetcher) land(w *want) {
	if w.source == 0 {
		return
	}
	s := &f.sources[w.source-1]
	s.flying, s.bytes, f.bytes = s.flying-1, s.bytes-w.size, f.bytes-w.size
	w.source, f.flying = 0, slices.DeleteFunc(f.flying, func(d wire.Digest) bool { return d == w.Digest })
}

// moveOn gives up on the source of a request.
func (f *Fetcher) moveOn(w *want) {
	w.tried.Add(w.source)
	f.land(w)
	if f.triedAll(w) {
		f.spent = append(f.spent, w.Digest)
	} else {
		*f.queueOf(&w.Want) = slices.Insert(*f.queueOf(&w.Want), 0, w.Digest)
	}
}

// Saw notes a block that has arrived in any way. Its size stands for that of the missing ones.
func (f *Fetcher) Saw(b *wire.Block) {
	f.blockSize = max(len(b.Bytes), f.blockSize-f.blockSize/16)
	if len(f.wants) > 0 {
		f.remove(b.Digest)
	}
}

func (f *Fetcher) remove(digest wire.Digest) {
	if w := f.wants[digest]; w != nil {
		f.land(w)
		delete(f.wants, digest)
	}
}

// Answered notes that a party has sent something, and reports whether it was wanted.
func (f *Fetcher) Answered(from wire.Party, digest wire.Digest, now time.Duration) bool {
	s, w := &f.sources[from-1], f.wants[digest]
	if s.overdue == digest {
		s.overdue = wire.Digest{}
		f.roundTrip.sample(int(from-1), now-s.askedAt)
	}
	if w != nil && w.source == from {
		s.strikes, s.refusals, f.window = max(s.strikes-1, 0), 0, min(f.window+1, maxWindow)
	}
	f.remove(digest)
	return w != nil
}

// Refused notes that a party lacks something, and reports whether it was being asked for it.
func (f *Fetcher) Refused(from wire.Party, digest wire.Digest) bool {
	w := f.wants[digest]
	if w == nil || w.source != from {
		return false
	}
	f.sources[from-1].refusals = min(f.sources[from-1].refusals+1, maxRefusals)
	f.moveOn(w)
	return true
}

// Measured notes how long a party took to answer a probe.
func (f *Fetcher) Measured(from wire.Party, took time.Duration) {
	f.roundTrip.sample(int(from-1), took)
}

// Due returns the earliest deadline, and whether there is one.
func (f *Fetcher) Due() (at time.Duration, due bool) {
	for _, digest := range f.flying {
		if deadline := f.deadline(f.wants[digest]); !due || deadline < at {
			at, due = deadline, true
		}
	}
	return at, due
}

// PassOver returns a party whose answer is overdue, or 0. All that it was asked for goes to others.
func (f *Fetcher) PassOver(now time.Duration) wire.Party {
	i := slices.IndexFunc(f.flying, func(d wire.Digest) bool { return f.deadline(f.wants[d]) <= now })
	if i < 0 {
		return 0
	}
	overdue := f.wants[f.flying[i]]
	silent, s := overdue.source, &f.sources[overdue.source-1]
	s.strikes, s.overdue, s.askedAt = min(s.strikes+1, maxStrikes), overdue.Digest, overdue.askedAt
	for _, digest := range slices.Backward(slices.Clone(f.flying)) {
		if w := f.wants[digest]; w.source == silent {
			f.moveOn(w)
		}
	}
	f.window = minWindow
	return silent
}

// Failed reports whether everyone has been asked in vain for the urgent want, or for a piece.
func (f *Fetcher) Failed() bool {
	return slices.ContainsFunc(f.spent, func(d wire.Digest) bool {
		w := f.wants[d]
		return w != nil && f.triedAll(w) && (w.Piece || d == f.urgent)
	})
}

// Tick starts over with the things that everyone has been asked for. They queue behind the others,
// because they may be gone for good.
func (f *Fetcher) Tick() {
	for _, digest := range f.spent {
		if w := f.wants[digest]; w != nil {
			w.tried = wire.Set{}
			*f.queueOf(&w.Want) = append(*f.queueOf(&w.Want), digest)
		}
	}
	f.spent = nil
}

// Drop gives up the wants that are of no more use.
func (f *Fetcher) Drop(useless func(*Want) bool) {
	for digest, w := range f.wants { // in any order: removals do not affect each other
		if useless(&w.Want) {
			f.remove(digest)
		}
	}
	gone := func(d wire.Digest) bool { return f.wants[d] == nil }
	f.pieces, f.blocks, f.spent = slices.DeleteFunc(f.pieces, gone), slices.DeleteFunc(f.blocks, gone), slices.DeleteFunc(f.spent, gone)
}

// Blocks returns the digests of the wanted blocks, those that are being asked for first.
func (f *Fetcher) Blocks() []wire.Digest {
	var digests []wire.Digest
	listed := map[wire.Digest]bool{}
	for _, digest := range slices.Concat(f.flying, f.spent, f.blocks) {
		if w := f.wants[digest]; w != nil && !w.Piece && !listed[digest] {
			digests, listed[digest] = append(digests, digest), true
		}
	}
	return digests
}

// Asking returns the parties whose answers are awaited.
func (f *Fetcher) Asking() (parties wire.Set) {
	for _, digest := range f.flying {
		parties.Add(f.wants[digest].source)
	}
	return parties
}

// Clone returns an independent copy.
func (f *Fetcher) Clone() Fetcher {
	clone := *f
	clone.roundTrip.samples, clone.sources = slices.Clone(f.roundTrip.samples), slices.Clone(f.sources)
	clone.pieces, clone.blocks = slices.Clone(f.pieces), slices.Clone(f.blocks)
	clone.flying, clone.spent = slices.Clone(f.flying), slices.Clone(f.spent)
	clone.wants = maps.Clone(f.wants)
	for digest, w := range clone.wants {
		clone.wants[digest] = new(*w)
	}
	return clone
}
