package va

import "simplexlab/wire"

// amplification is fig:va-third-amplification, with which all four signature-free protocols end.
// It gives totality: 2f+1 ready messages at one party include f+1 that reach everyone.
func amplification(f int) []Rule {
	return []Rule{
		{
			Name: "ready-relay", Means: "send ready",
			Upon: Quorum(wire.Ready, Any, f+1),
			Do:   send(wire.Ready),
		},
		{
			Name: "ready-quorum", Means: "prepare, or disable if ⊥",
			Upon: Quorum(wire.Ready, Any, 2*f+1),
			Do:   (*Instance).Clear,
		},
	}
}

// send is the body "broadcast ⟨kind, a⟩".
func send(kind wire.Kind) func(*Instance, wire.Value) {
	return func(in *Instance, a wire.Value) { in.Broadcast(kind, a) }
}

// sendBot is the body "broadcast ⟨kind, ⊥⟩", or "broadcast ⟨kind⟩" where the kind has no value.
func sendBot(kind wire.Kind) func(*Instance, wire.Value) {
	return func(in *Instance, _ wire.Value) { in.Broadcast(kind, wire.Bot()) }
}
