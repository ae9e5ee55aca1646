// Package agenda keeps what will happen in the order in which it will.
package agenda

import (
	"cmp"
	"slices"
	"time"
)

// Entry is an item with its time.
type Entry[T any] struct {
	At    time.Duration
	order uint64 // the rank, then the order of arrival
	Item  T
}

func (a *Entry[T]) before(b *Entry[T]) bool { return a.At < b.At || a.At == b.At && a.order < b.order }

// Agenda orders items by time, then by rank, then by arrival. Most messages take equally long, and so
// are added in the right order: such items wait in a line. The rest are in a binary heap, written out
// because container/heap would allocate for each item. The zero value is empty.
type Agenda[T any] struct {
	line   []Entry[T]
	served int // of the line
	heap   []Entry[T]
	pushed uint64
}

// Clone returns an independent copy.
func (a *Agenda[T]) Clone() Agenda[T] {
	return Agenda[T]{line: slices.Clone(a.line[a.served:]), heap: slices.Clone(a.heap), pushed: a.pushed}
}

// Len counts the items.
func (a *Agenda[T]) Len() int { return len(a.line) - a.served + len(a.heap) }

// Push adds an item. Among those of one instant, a lower rank goes first.
func (a *Agenda[T]) Push(at time.Duration, rank uint8, item T) {
	a.pushed++
	e := Entry[T]{at, uint64(rank)<<56 | a.pushed, item}
	if a.served == len(a.line) || a.line[len(a.line)-1].before(&e) {
		if len(a.line) == cap(a.line) && a.served >= len(a.line)/2 {
			a.line, a.served = slices.Delete(a.line, 0, a.served), 0
		}
		a.line = append(a.line, e)
		return
	}
	a.heap = append(a.heap, Entry[T]{})
	i := len(a.heap) - 1
	for ; i > 0 && e.before(&a.heap[(i-1)/2]); i = (i - 1) / 2 {
		a.heap[i] = a.heap[(i-1)/2]
	}
	a.heap[i] = e
}

func (a *Agenda[T]) lineIsFirst() bool {
	return a.served < len(a.line) && (len(a.heap) == 0 || a.line[a.served].before(&a.heap[0]))
}

// First returns the next entry, or nil. The pointer is good until the agenda changes.
func (a *Agenda[T]) First() *Entry[T] {
	switch {
	case a.lineIsFirst():
		return &a.line[a.served]
	case len(a.heap) > 0:
		return &a.heap[0]
	}
	return nil
}

// Pop removes the next entry, of which there must be one.
func (a *Agenda[T]) Pop() {
	if a.lineIsFirst() {
		a.line[a.served] = Entry[T]{}
		a.served++
		return
	}
	size := len(a.heap) - 1
	last, i := &a.heap[size], 0
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && a.heap[child+1].before(&a.heap[child]) {
			child++
		}
		if !a.heap[child].before(last) {
			break
		}
		a.heap[i] = a.heap[child]
	}
	a.heap[i], *last = *last, Entry[T]{}
	a.heap = a.heap[:size]
}

// All yields every entry, in no useful order. The caller must not change an entry's time.
func (a *Agenda[T]) All(yield func(*Entry[T]) bool) {
	for _, entries := range [...][]Entry[T]{a.line[a.served:], a.heap} {
		for i := range entries {
			if !yield(&entries[i]) {
				return
			}
		}
	}
}

// Revise lets keep change each entry, its time included, and removes those that it turns down.
func (a *Agenda[T]) Revise(keep func(*Entry[T]) bool) {
	var kept []Entry[T]
	for e := range a.All {
		if keep(e) {
			kept = append(kept, *e)
		}
	}
	slices.SortFunc(kept, func(x, y Entry[T]) int { return cmp.Or(cmp.Compare(x.At, y.At), cmp.Compare(x.order, y.order)) })
	a.line, a.served, a.heap = kept, 0, nil
}
