package check

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"
	"pgregory.net/rapid"

	"simplexlab/cluster/event"
	"simplexlab/cluster/internal/request"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// asks tells of a request, and returns its batch.
func (s story) asks(words ...string) kv.Batch {
	t, err := kv.ParseCommand(words)
	if err != nil {
		s.t.Fatal(err)
	}
	batch := kv.Batch{Span: kv.Span{First: s.clients.submitted[kv.Requester]}}
	batch.Add(&t)
	s.Notice(&event.Notice{At: s.now, Kind: event.Submitted, Span: batch.Span, Batch: &batch})
	return batch
}

func (s story) hears(batch kv.Batch, stage request.Stage, result kv.Result) {
	for number, t := range batch.Transactions() {
		r := request.Request{Number: number, Transaction: t, Stage: stage, Reply: request.Answer{Result: result, Parties: wire.FirstN(2)}}
		s.Notice(&event.Notice{At: s.now, Kind: event.Answered, Request: &r})
	}
}

func (s story) broke(p Property) bool {
	return slices.ContainsFunc(s.Violations(), func(v Violation) bool { return v.Property == p })
}

// porcupineModel is the real store, so the two sides of the comparison share no model. With inOrder it
// takes requests only in the order of their numbers, as a pipeline demands.
func porcupineModel(inOrder bool) porcupine.Model {
	return porcupine.Model{
		Init: func() any { return new(kv.Store) },
		Step: func(state, input, output any) (bool, any) {
			store, batch := state.(*kv.Store).Clone(), input.(kv.Batch)
			next := store.Progress()[kv.Requester]
			if inOrder && batch.First != next {
				return false, state
			}
			batch.First = next
			_, results := store.Execute(batch.AppendTo(nil))
			reply, replied := output.(kv.Result)
			return !replied || reply.Equal(results[0]), &store
		},
		Equal: func(a, b any) bool {
			return maps.Equal(maps.Collect(a.(*kv.Store).All()), maps.Collect(b.(*kv.Store).All()))
		},
	}
}

func drawCommand(t *rapid.T) []string {
	key := rapid.SampledFrom([]string{"a", "b"})
	switch name := rapid.SampledFrom([]string{"SET", "SET", "GET", "INCR", "DEL", "EXISTS", "MGET"}).Draw(t, "command"); name {
	case "SET":
		return []string{name, key.Draw(t, "key"), rapid.SampledFrom([]string{"1", "-1", "x", "01", "", fmt.Sprint(math.MaxInt64)}).Draw(t, "value")}
	case "GET", "INCR":
		return []string{name, key.Draw(t, "key")}
	default:
		return append([]string{name}, rapid.SliceOfN(key, 1, 3).Draw(t, "keys")...)
	}
}

func TestLinearizabilityAgreesWithPorcupine(t *testing.T) {
	verdicts := map[bool]int{}
	for range 10 {
		rapid.Check(t, func(r *rapid.T) {
			s, overlap := newStory(t), rapid.IntRange(1, 4).Draw(r, "overlap")
			var truth kv.Store
			var history []porcupine.Operation
			var open []int
			var past []kv.Store
			givenUp := false
			for clock, left := int64(0), rapid.IntRange(1, 10).Draw(r, "requests"); left > 0 || len(open) > 0; clock++ {
				if left > 0 && len(open) < overlap && (len(open) == 0 || rapid.Bool().Draw(r, "begins")) {
					batch := s.asks(drawCommand(r)...)
					past = append(past, truth.Clone())
					truth.Apply(batch.AppendTo(nil))
					open, history, left = append(open, len(history)), append(history, porcupine.Operation{Input: batch, Call: clock, Return: math.MaxInt64}), left-1
					continue
				}
				i := rapid.IntRange(0, len(open)-1).Draw(r, "ends")
				op, before := &history[open[i]], past[open[i]].Clone()
				open = slices.Delete(open, i, i+1)
				switch rapid.IntRange(0, 9).Draw(r, "fate") {
				case 9:
					givenUp = true
					s.hears(op.Input.(kv.Batch), request.GivenUp, kv.Result{})
					continue
				case 7, 8: // the reply comes from a store that is behind or ahead
					before = past[rapid.IntRange(0, len(past)-1).Draw(r, "state")].Clone()
				}
				batch := op.Input.(kv.Batch)
				batch.First = before.Progress()[kv.Requester]
				_, results := before.Execute(batch.AppendTo(nil))
				op.Output, op.Return = results[0], clock
				s.hears(op.Input.(kv.Batch), request.Replied, results[0])
			}
			ours, inAnyOrder := !s.broke(Linearizability), porcupine.CheckOperations(porcupineModel(false), history)
			switch verdicts[ours]++; {
			case ours != porcupine.CheckOperations(porcupineModel(true), history):
				r.Fatalf("our verdict is %v, and Porcupine's is not: %+v", ours, s.Violations())
			case ours && !inAnyOrder:
				r.Fatalf("we accept a history that no order explains")
			case overlap == 1 && !givenUp && ours != inAnyOrder:
				r.Fatalf("requests that do not overlap have one order, but the verdicts differ: %+v", s.Violations())
			case len(s.clients.replies.due) > 0:
				r.Fatalf("%d requests that are over are still held", len(s.clients.replies.due))
			}
		})
	}
	if verdicts[true] < 10 || verdicts[false] < 10 {
		t.Errorf("too few histories of one kind: %v", verdicts)
	}
}

func TestTheModelIsFullWhenTheStoreIs(t *testing.T) {
	s, full := newStory(t), 0
	var store kv.Store
	for i := range 1500 {
		words := []string{"SET", fmt.Sprint("k", 600+i%900), strings.Repeat("v", kv.MaxValue-i%7)}
		if i%50 == 49 {
			words = []string{"DEL", fmt.Sprint("k", 600+i/2)}
		}
		batch := s.asks(words...)
		_, results := store.Execute(batch.AppendTo(nil))
		if s.hears(batch, request.Replied, results[0]); results[0].Kind == kv.Full {
			full++
		}
	}
	if full == 0 || !s.OK() {
		t.Errorf("%d requests found no room: %+v", full, s.Violations())
	}
}
