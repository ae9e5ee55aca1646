// Package loopback joins n parties by real TCP connections on 127.0.0.1: one authenticated
// connection for each pair, which the lower party dials, and dials again when it breaks.
//
// A sender queues parcels with [Mesh.Send], and calls [Mesh.Flush] when it has no more to say.
// System calls are most of the cost, so all that is queued for a peer leaves as one frame in one
// write, made by the goroutine that flushes. The goroutine that reads it calls the [Handler].
//
// A link has two lanes, and repairs wait for the rest. It delivers the parcels of a lane in order and
// at most once. It loses those that overflow its queue, those
// queued when either end crashes, and those on their way when a connection breaks.
//
// [Network] runs a cluster's replicas on a mesh, each in its own goroutine.
//
// [Floor] measures what the machine could do with the same writes and nothing else.
package loopback
