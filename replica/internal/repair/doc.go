// Package repair holds the parts of recovery that need to know nothing of consensus. Each is a small
// state machine with no clock of its own, and what each holds is bounded.
//
// A party that lacks something pulls it, and asks for more only as answers arrive:
//
//   - A [Sweep] asks one peer for the messages of a range of views, less those already [Heard].
//   - The [Fetcher] asks for large things by their digests, each from one peer at a time.
//   - A [Transfer] puts a [Snapshot] together from its pieces, once f+1 [Reports] vouch for it.
//
// A party that is asked answers out of one [Budget], which all askers share. [Parking] keeps the
// messages of views that only corrupt parties may have spoken in.
package repair
