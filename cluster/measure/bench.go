package measure

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/internal/loopback"
	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// SaturatingLoad is more transactions a second than any run can commit. The load holds back when its
// pool is full.
const SaturatingLoad = 10_000_000

// longestRun keeps the clock of a memory run with long delays from overflowing.
const longestRun = 100_000 * time.Hour

// Speed is what a run did in a stretch of wall time after it had warmed up.
type Speed struct {
	Report *cluster.Report // its latencies are of the stretch, and all else is of the whole run

	Elapsed      time.Duration // 0 if the run ended before it had warmed up
	CPU          time.Duration // of the whole process, so of all parties and the checks; 0 if unknown
	Blocks       uint64        // delivered by every party
	Transactions uint64
	Bytes        uint64
	Writes       uint64

	// What signatures took of CPU: those on votes, which four of the protocols do without, and those on transactions.
	Consensus, Clients SignatureCost

	// Floor is nil unless the run was on loopback, with nothing slowing its links. A saturated run has
	// none either: its blocks grow until hashing and applying them takes all the time, whatever TCP costs.
	Floor *Floor
}

// Floor is the speed of bare TCP on this machine, when it makes as many writes for a block as a run did.
type Floor struct {
	Rounds, Writes, WriteSize int
	BlocksPerSecond           float64
}

// PerSecond returns a count's rate on the wall clock.
func (s Speed) PerSecond(count uint64) float64 {
	if s.Elapsed == 0 {
		return 0
	}
	return float64(count) / s.Elapsed.Seconds()
}

// PerBlock returns a count's share for one block.
func (s Speed) PerBlock(count uint64) float64 {
	if s.Blocks == 0 {
		return 0
	}
	return float64(count) / float64(s.Blocks)
}

// BusyCores returns how many cores the run kept busy on average.
func (s Speed) BusyCores() float64 { return s.PerSecond(uint64(s.CPU)) / float64(time.Second) }

// Bench warms a run up, times it for the plan's duration on the wall clock, and then measures its
// floor. Nothing else in the process should be busy. If the context ends first, the Speed holds what
// was measured by then, beside the error.
func Bench(ctx context.Context, plan *scenario.Plan) (Speed, error) {
	speed, err := timeRun(ctx, plan)
	bare := plan.Net == scenario.Loopback && plan.Timing().Delay == 0 && plan.Bandwidth == 0
	if err == nil && bare && plan.Load < SaturatingLoad && speed.Blocks > 0 && speed.Writes > 0 {
		speed.Floor, err = measureFloor(ctx, speed)
	}
	return speed, err
}

// reading is the state of the meters at one moment.
type reading struct {
	report cluster.Report
	at     time.Time
	cpu    time.Duration

	consensus, clients wire.SignatureWork
}

// read gives each reading the latencies since the one before: counts can be subtracted, but
// percentiles cannot.
func read(c *cluster.Cluster) reading {
	defer c.ForgetLatencies()
	consensus, clients := c.SignatureWork()
	return reading{c.Report(), time.Now(), cpuTime(), consensus, clients}
}

func timeRun(ctx context.Context, plan *scenario.Plan) (Speed, error) {
	runtime.GC() // an earlier run's garbage is not this one's cost
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		return Speed{}, err
	}
	defer c.Close()
	drive, warmUp := driveMemory, min(plan.Duration/5, time.Second)
	if plan.Net == scenario.Loopback {
		drive = driveLoopback
	}
	first, err := drive(ctx, c, warmUp, plan.Duration)
	last := read(c)
	if first == nil {
		return Speed{Report: &last.report}, err
	}
	c.Close() // so that nothing else is running when the prices of signatures are measured
	a, b := &first.report, &last.report
	return Speed{
		Report: b, Elapsed: last.at.Sub(first.at), CPU: last.cpu - first.cpu,
		Blocks: b.Height - a.Height, Transactions: b.Transactions - a.Transactions,
		Bytes: b.Total.Bytes - a.Total.Bytes, Writes: b.Writes - a.Writes,
		Consensus: costOf(plan.Signature, first.consensus, last.consensus), Clients: costOf(wire.Ed25519, first.clients, last.clients),
	}, err
}

// driveMemory runs through the warm-up and the timed stretch, and returns the reading between them.
func driveMemory(ctx context.Context, c *cluster.Cluster, warmUp, timed time.Duration) (*reading, error) {
	runFor := func(wall, limit time.Duration) error {
		began := time.Now()
		return runUntil(ctx, c, limit, func(cluster.State) bool { return time.Since(began) >= wall })
	}
	if err := runFor(warmUp, longestRun/5); err != nil {
		return nil, err
	}
	first := read(c)
	return &first, runFor(timed, longestRun)
}

// driveLoopback does the same from the side, since a loopback run cannot pause.
func driveLoopback(ctx context.Context, c *cluster.Cluster, warmUp, timed time.Duration) (*reading, error) {
	ended := make(chan error, 1)
	go func() { ended <- c.Run(ctx, warmUp+timed) }()
	select {
	case err := <-ended:
		return nil, err
	case <-time.After(warmUp):
		first := read(c)
		return &first, <-ended
	}
}

func measureFloor(ctx context.Context, s Speed) (*Floor, error) {
	plan := s.Report.Plan
	floor := Floor{
		Rounds:    max(plan.Spec.BlockTime().Hops, 1),
		Writes:    max(int(math.Round(s.PerBlock(s.Writes))), plan.N),
		WriteSize: max(int(s.Bytes/s.Writes), 1),
	}
	var err error
	floor.BlocksPerSecond, err = loopback.Floor(ctx, plan.N, floor.Rounds, floor.Writes, floor.WriteSize, max(plan.Duration/3, time.Millisecond))
	if err != nil || floor.BlocksPerSecond == 0 {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return &floor, nil
}
