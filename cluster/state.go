package cluster

import (
	"simplexlab/cluster/check"
	"simplexlab/cluster/internal/fault"
	"simplexlab/replica"
	"simplexlab/wire"
)

// State gives access to a cluster that stands still. It is good only inside [Cluster.Read].
type State struct{ c *Cluster }

// Position says how far the run has come.
func (s State) Position() Position { return s.c.position }

// Checker returns what the events have shown: parties, guarantees, violations and measurements.
// The caller must only read it.
func (s State) Checker() *check.Checker { return s.c.checker }

// Inspect describes what a party holds of a view, or of its current view if that is 0.
// Of a party that is down, nothing is known.
func (s State) Inspect(p wire.Party, view wire.View) replica.ViewState {
	state := replica.ViewState{View: view}
	s.with(p, func(r *replica.Replica) { state = r.Inspect(view) })
	return state
}

// CatchUp describes how a party is catching up. A party that is down is not.
func (s State) CatchUp(p wire.Party) (progress replica.CatchUp) {
	s.with(p, func(r *replica.Replica) { progress = r.CatchUp() })
	return progress
}

// Entry is a key of the store, with its value.
type Entry struct{ Key, Value string }

// Contents returns a party's store, in the order of each key's first put.
func (s State) Contents(p wire.Party) []Entry {
	var entries []Entry
	s.with(p, func(r *replica.Replica) {
		for key, value := range r.Contents() {
			entries = append(entries, Entry{key, value})
		}
	})
	return entries
}

// Held counts the messages that the links are holding.
func (s State) Held() int { return s.c.transit.Held() }

func (s State) with(p wire.Party, f func(*replica.Replica)) {
	if s.c.running.Has(p) {
		s.c.net.With(fault.End{Party: p}, f)
	}
}
