package redis

import (
	"context"
	"sync"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
)

// Serve hands the port's requests to a run that moves by itself, as one on loopback does, until the
// context ends or the port is closed.
func (p *Port) Serve(ctx context.Context, c *cluster.Cluster) {
	for open := true; open; {
		if calls := p.Take(); len(calls) > 0 {
			c.Call(calls)
		}
		select {
		case _, open = <-p.arrived:
		case <-ctx.Done():
			return
		}
	}
}

// Run takes the place of [cluster.Cluster.Run] for a run that serves the port. On the memory network
// too, it goes at the pace of the wall clock.
func (p *Port) Run(ctx context.Context, c *cluster.Cluster, until time.Duration) error {
	if c.Plan().Net == scenario.Memory {
		return p.pace(ctx, c, until)
	}
	var server sync.WaitGroup
	defer server.Wait()
	serving, stop := context.WithCancel(ctx)
	defer stop()
	server.Go(func() { p.Serve(serving, c) })
	return c.Run(ctx, until)
}

func (p *Port) pace(ctx context.Context, c *cluster.Cluster, until time.Duration) error {
	// A machine that cannot keep the pace, or was suspended, does not make up for it later. So
	// requests are taken at least once in each slice of the run's time.
	const tick, longestSlice = time.Millisecond, 50 * time.Millisecond
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for last, now := time.Now(), time.Duration(0); now < until; {
		c.Call(p.Take())
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
		elapsed := time.Since(last).Truncate(time.Microsecond)
		last, now = last.Add(elapsed), now+min(elapsed, longestSlice, until-now)
		if err := c.Run(ctx, now); err != nil {
			return err
		}
	}
	return nil
}
