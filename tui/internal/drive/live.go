package drive

import (
	"context"
	"fmt"
	"math"
	"sync"

	"simplexlab/cluster"
	"simplexlab/cluster/cause"
	"simplexlab/cluster/event"
	"simplexlab/cluster/redis"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
)

// live is a loopback run.
type live struct {
	cluster *cluster.Cluster
	record  *record.Record
	causes  *cause.Recorder // such a run cannot be replayed to find them
	taken   []scenario.Action

	ctx    context.Context
	cancel context.CancelFunc
	server sync.WaitGroup
	ended  chan struct{}
	fault  error // a replica's panic; set before ended is closed
}

func startLive(plan *scenario.Plan) (*live, error) {
	l := &live{record: record.New(plan), causes: cause.NewRecorder(plan), ended: make(chan struct{})}
	var err error
	if l.cluster, err = cluster.New(plan, cluster.Options{Observers: []event.Observer{l.record, l.causes}, KeepCalls: true}); err != nil {
		return nil, err
	}
	l.cluster.Read(l.causes.Follow)
	l.ctx, l.cancel = context.WithCancel(context.Background())
	go func() {
		defer close(l.ended)
		defer func() { // a panic here would leave the terminal raw, so Work raises it instead
			if cause := recover(); cause != nil {
				l.fault = fmt.Errorf("%v", cause)
			}
		}()
		_ = l.cluster.Run(l.ctx, math.MaxInt64) // its only error is that of ctx
	}()
	return l, nil
}

func (l *live) close() {
	l.cancel()
	l.server.Wait()
	<-l.ended
	l.cluster.Close()
}

// Serve lets a loopback run take a port's requests by itself. A memory run takes them in [Run.Call].
func (r *Run) Serve(port *redis.Port) {
	if l := r.live; l != nil && port != nil {
		l.server.Go(func() { port.Serve(l.ctx, l.cluster) })
	}
}

// Omitted counts the requests that came too late in a long loopback run to be kept as actions.
func (r *Run) Omitted() (count uint64) {
	if r.live != nil {
		_, count = r.live.cluster.Calls()
	}
	return count
}
