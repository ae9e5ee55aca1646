package memory

import (
	"sync"

	"simplexlab/cluster/internal/network"
	"simplexlab/replica"
)

// workers are the goroutines of the replicas, one for each node that has been used.
type workers struct {
	inputs  []chan job
	outputs chan result
	running sync.WaitGroup
}

type job struct {
	replica *replica.Replica
	input   replica.Input
	effects []replica.Effect
}

type result struct {
	effects []replica.Effect
	fault   error // a panic, for the scheduler's goroutine to raise
}

func newWorkers(nodes int) *workers {
	return &workers{inputs: make([]chan job, nodes), outputs: make(chan result)}
}

func (w *workers) step(node int, j job) []replica.Effect {
	if w.inputs[node] == nil {
		jobs := make(chan job)
		w.inputs[node] = jobs
		w.running.Go(func() {
			for j := range jobs {
				var r result
				r.fault = network.Guard(func() { r.effects = j.replica.Step(j.input, j.effects) })
				w.outputs <- r
			}
		})
	}
	w.inputs[node] <- j
	r := <-w.outputs
	if r.fault != nil {
		panic(r.fault)
	}
	return r.effects
}

func (w *workers) stop() {
	for i, jobs := range w.inputs {
		if jobs != nil {
			close(jobs)
			w.inputs[i] = nil
		}
	}
	w.running.Wait()
}
