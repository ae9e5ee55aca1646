// Myva is an example of a view agreement protocol written outside simplexlab.
package main

import (
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// myVA passes both outcomes of a view, a block and ⊥, through Bracha's reliable broadcast, and
// commits one round later. It is a message delay slower than third, but has no candidate round and
// never prepares two blocks in one view.
type myVA struct{}

func (myVA) Spec() va.Spec {
	return va.Spec{
		Name:  "bracha",
		About: "reliable broadcast of the block or of ⊥, then a commit round",

		Resilience: 3,

		Prepare:        va.Hops(2), // vote, ready
		Commit:         va.Hops(3), // vote, ready, commit
		Fallback:       va.Hops(2), // disable, ready
		Totality:       va.Hops(2), // ready, relayed ready
		SilentTotality: va.Hops(1), // whatever one party counted is on its way to all
		MaxBroadcasts:  4,          // a vote, ready for one block and for ⊥, and a commit or a disable
	}
}

func (myVA) Rules(n, f int) []va.Rule {
	return []va.Rule{
		{
			Name: "vote", Means: "send vote",
			Upon: va.VoteCall(),
			Do:   send(wire.Vote),
		},
		{ // No party sends both commit and disable, so at most one of them reaches n−f.
			Name: "request-disable", Means: "send disable",
			Upon: va.DisableRequest(),
			If:   func(in *va.Instance, _ wire.Value) bool { return !in.SentAny(wire.Commit) },
			Do:   send(wire.Disable),
		},
		{ // Two quorums share a correct voter, so only one block gets this far.
			Name: "vote-quorum", Means: "send ready",
			Upon: va.Quorum(wire.Vote, va.Valid, n-f),
			Do:   send(wire.Ready),
		},
		{
			Name: "disable-quorum", Means: "send ready ⊥",
			Upon: va.Quorum(wire.Disable, va.Bot, n-f),
			Do:   send(wire.Ready),
		},
		{
			Name: "ready-relay", Means: "send ready",
			Upon: va.Quorum(wire.Ready, va.Any, f+1),
			Do:   send(wire.Ready),
		},
		{
			Name: "ready-quorum", Means: "prepare and send commit, or disable if ⊥",
			Upon: va.Quorum(wire.Ready, va.Any, 2*f+1),
			Do: func(in *va.Instance, a wire.Value) {
				in.Clear(a)
				if a.Valid() && !in.SentAny(wire.Disable) {
					in.Broadcast(wire.Commit, a)
				}
			},
		},
		{
			Name: "commit-quorum", Means: "commit",
			Upon: va.Quorum(wire.Commit, va.Valid, n-f),
			Do:   (*va.Instance).Commit,
		},
	}
}

func send(kind wire.Kind) func(*va.Instance, wire.Value) {
	return func(in *va.Instance, a wire.Value) { in.Broadcast(kind, a) }
}
