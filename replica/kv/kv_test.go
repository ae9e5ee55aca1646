package kv

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"simplexlab/wire"
)

// batchOf makes the transactions of a span. Each depends on its client and number alone.
func batchOf(span Span, valueSize int) Batch {
	b := Batch{Span: Span{Client: span.Client, First: span.First}}
	for number := span.First; number < span.End(); number++ {
		key, value := transaction(span.Client, number)
		b.Put([]byte(key), append([]byte(value), make([]byte, valueSize)...))
	}
	return b
}

func transaction(c Client, number uint64) (key, value string) {
	return fmt.Sprint("k", number%5), fmt.Sprint(c, ":", number)
}

func TestStoreAgreesWithANaiveOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var store Store
		var next Progress
		want := map[string]string{}
		for range rapid.IntRange(0, 20).Draw(t, "blocks") {
			span := Span{Client(rapid.IntRange(0, 1).Draw(t, "client")), rapid.Uint64Range(0, 12).Draw(t, "first"), rapid.Uint64Range(0, 6).Draw(t, "count")}
			payload, before, hash := batchOf(span, 0).AppendTo(nil), next, store.Hash()
			for number := span.First; number < span.End(); number++ {
				if key, value := transaction(span.Client, number); number == next[span.Client] {
					want[key] = value
					next[span.Client]++
				}
			}
			applied := store.Apply(payload)
			if changed := next != before; !Valid(payload) || store.Progress() != next || before.After(payload) != next ||
				changed != (len(applied) == 1) || changed != (store.Hash() != hash) {
				t.Fatalf("%+v after %v: applied %v, now at %v", span, before, applied, store.Progress())
			}
		}
		restored, err := Restore(store.Snapshot())
		if err != nil || !maps.Equal(maps.Collect(store.All()), want) || restored.Hash() != store.Hash() || !bytes.Equal(restored.Snapshot(), store.Snapshot()) {
			t.Fatalf("the store holds %v, want %v; restoring: %v", maps.Collect(store.All()), want, err)
		}
	})
}

func TestACloneIsIndependent(t *testing.T) {
	var store Store
	store.Apply(batchOf(Span{Count: 5}, 0).AppendTo(nil))
	clone := store.Clone()
	before := clone.Snapshot()
	store.Apply(batchOf(Span{First: 5, Count: 4}, 0).AppendTo(nil))
	if !bytes.Equal(clone.Snapshot(), before) || clone.Hash() == store.Hash() {
		t.Error("the clone changed with its original")
	}
}

func TestAFullStoreStopsGrowing(t *testing.T) {
	var store Store
	for i := range uint64(600) {
		b := Batch{Span: Span{First: i}}
		b.Put(fmt.Append(nil, i), make([]byte, MaxValue))
		store.Apply(b.AppendTo(nil))
	}
	if size := len(store.Snapshot()); size > MaxStore+MaxValue || size < MaxStore-MaxValue || store.Progress()[0] != 600 {
		t.Errorf("a snapshot of %d bytes after %v", size, store.Progress())
	}
}

func TestInvalidPayloads(t *testing.T) {
	good := batchOf(Span{Count: 2}, 0)
	with := func(change func(*Batch)) []byte {
		b := Batch{Span: good.Span, data: slices.Clone(good.data)}
		change(&b)
		return b.AppendTo(nil)
	}
	for name, payload := range map[string][]byte{
		"cut short":        good.AppendTo(nil)[:8],
		"trailing byte":    append(good.AppendTo(nil), 0),
		"unknown client":   with(func(b *Batch) { b.Client = Clients }),
		"wrong count":      with(func(b *Batch) { b.Count++ }),
		"huge number":      with(func(b *Batch) { b.First = 1<<64 - 1 }),
		"empty key":        with(func(b *Batch) { b.Put(nil, nil) }),
		"long key":         with(func(b *Batch) { b.Put(make([]byte, MaxKey+1), nil) }),
		"long value":       with(func(b *Batch) { b.Put([]byte("k"), make([]byte, MaxValue+1)) }),
		"too many batches": bytes.Repeat(good.AppendTo(nil), maxBatches+1),
	} {
		if Valid(payload) {
			t.Errorf("%s: valid", name)
		}
	}
}

func spansOf(payload []byte) (spans []Span) {
	for b := range Batches(payload) {
		spans = append(spans, b.Span)
	}
	return spans
}

func TestPoolProposesWhatComesNextUntilItIsApplied(t *testing.T) {
	var pool Pool
	for _, span := range []Span{{0, 0, 3}, {0, 2, 3}, {0, 0, 1}, {1, 0, 2}} {
		pool.Add(batchOf(span, 0))
	}
	for _, step := range []struct {
		applied, next Progress
		want          []Span
	}{
		{Progress{}, Progress{}, []Span{{0, 0, 5}, {1, 0, 2}}},
		{Progress{}, Progress{4, 2}, []Span{{0, 4, 1}}},
		{Progress{3, 0}, Progress{3, 0}, []Span{{0, 3, 2}, {1, 0, 2}}},
		{Progress{5, 2}, Progress{}, nil},
	} {
		pool.Drop(step.applied)
		if payload := pool.Payload(step.next); !Valid(payload) || !slices.Equal(spansOf(payload), step.want) {
			t.Errorf("%+v: got %v", step, spansOf(payload))
		}
	}
}

func TestPoolAndPayloadAreBounded(t *testing.T) {
	for _, size := range []int{0, 4000} {
		var pool Pool
		for first := uint64(0); first < 20000; first += 10 {
			pool.Add(batchOf(Span{First: first, Count: 10}, size))
		}
		count, bytes := pool.Len(0)
		payload := pool.Payload(Progress{})
		if count > PoolCount || bytes > PoolBytes || len(payload) > wire.MaxPayload || !Valid(payload) || spansOf(payload)[0].First != uint64(20000-count) {
			t.Errorf("%d transactions in %d bytes give a payload of %d", count, bytes, len(payload))
		}
	}
}

func FuzzPayload(f *testing.F) {
	f.Add(batchOf(Span{Count: 3}, 0).AppendTo(nil))
	f.Fuzz(func(t *testing.T, payload []byte) {
		var store Store
		store.Apply(payload)
		if Valid(payload) && store.Progress() != (Progress{}).After(payload) {
			t.Errorf("the store is at %v", store.Progress())
		}
		if restored, err := Restore(store.Snapshot()); err != nil || restored.Hash() != store.Hash() {
			t.Errorf("its snapshot does not restore: %v", err)
		}
		_, _ = Restore(payload) // must not panic
	})
}

func TestALimitedPayloadStillMakesProgress(t *testing.T) {
	var pool Pool
	for first := uint64(0); first < 100; first += 2 {
		pool.Add(batchOf(Span{First: first, Count: 2}, 100))
	}
	if payload := pool.PayloadUpTo(Progress{}, 1000); len(payload) > 1000 || len(payload) < 700 {
		t.Errorf("a limit of 1000 bytes gives %d", len(payload))
	}
	if got := spansOf(pool.PayloadUpTo(Progress{4}, 1)); !slices.Equal(got, []Span{{0, 4, 2}}) {
		t.Errorf("a limit below one batch gives %v", got)
	}
}
