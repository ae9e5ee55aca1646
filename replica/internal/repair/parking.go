package repair

import (
	"bytes"
	"errors"
	"maps"
	"slices"

	"simplexlab/wire"
)

// What one sender may have parked. Proposals have a share of their own, so that blocks, which can
// be fetched, never push out votes.
const (
	messageQuota  = 8 << 20
	proposalQuota = 4 << 20
	overhead      = 256 // what keeping a message costs beyond its bytes
	maxInOneView  = 64  // of one sender's messages, which is more than any correct party sends
)

// Why a message is not parked.
var (
	ErrParkedAlready = errors.New("duplicate")
	ErrParkingFull   = errors.New("too far ahead")
)

// Letter is a message and its sender.
type Letter struct {
	From   wire.Party
	Packet *wire.Packet
}

// Parking keeps the messages of views that a party has not opened. Nothing is ever pushed out: a
// sender that has used up its share is refused, and no other sender is affected.
type Parking struct {
	lots map[wire.View]lot
	used []share // by party
}

type lot struct {
	letters  []Letter
	speakers wire.Set
}

type share struct{ messages, proposals int }

// NewParking returns an empty one for n parties.
func NewParking(n int) Parking { return Parking{map[wire.View]lot{}, make([]share, n)} }

func (k *Parking) account(l Letter) (used *int, cost, quota int) {
	cost = len(l.Packet.Bytes) + overhead
	if l.Packet.Kind == wire.Propose {
		return &k.used[l.From-1].proposals, cost, proposalQuota
	}
	return &k.used[l.From-1].messages, cost, messageQuota
}

// Speakers returns the parties that have a message parked for a view.
func (k *Parking) Speakers(view wire.View) wire.Set { return k.lots[view].speakers }

// Park keeps a message.
func (k *Parking) Park(l Letter) error {
	here, count := k.lots[l.Packet.View], 0
	for _, other := range here.letters {
		if other.From != l.From {
			continue
		}
		if count++; bytes.Equal(other.Packet.Bytes, l.Packet.Bytes) {
			return ErrParkedAlready
		}
	}
	used, cost, quota := k.account(l)
	if count == maxInOneView || *used+cost > quota {
		return ErrParkingFull
	}
	*used += cost
	here.letters = append(here.letters, l)
	here.speakers.Add(l.From)
	k.lots[l.Packet.View] = here
	return nil
}

// Take removes the messages of a view, and returns them in the order in which they came.
func (k *Parking) Take(view wire.View) []Letter {
	letters := k.lots[view].letters
	delete(k.lots, view)
	for _, l := range letters {
		used, cost, _ := k.account(l)
		*used -= cost
	}
	return letters
}

// Views returns, in order, the views from first to last that have messages parked.
func (k *Parking) Views(first, last wire.View) []wire.View {
	var views []wire.View
	if last < first+wire.View(len(k.lots)) {
		for view := first; view <= last; view++ {
			if _, parked := k.lots[view]; parked {
				views = append(views, view)
			}
		}
		return views
	}
	for view := range k.lots {
		if first <= view && view <= last {
			views = append(views, view)
		}
	}
	slices.Sort(views)
	return views
}

// Heard says what is parked of one sender in one view.
func (k *Parking) Heard(view wire.View, from wire.Party) (h Heard) {
	for _, l := range k.lots[view].letters {
		if l.From == from {
			h |= SortOf(&l.Packet.Message)
		}
	}
	return h
}

// Roomy reports whether a sender has used less than half of its share.
func (k *Parking) Roomy(from wire.Party) bool { return k.used[from-1].messages < messageQuota/2 }

// Empty reports whether nothing is parked.
func (k *Parking) Empty() bool { return len(k.lots) == 0 }

// Clone returns an independent copy.
func (k *Parking) Clone() Parking {
	clone := Parking{maps.Clone(k.lots), slices.Clone(k.used)}
	for view, here := range clone.lots {
		here.letters = slices.Clone(here.letters)
		clone.lots[view] = here
	}
	return clone
}
