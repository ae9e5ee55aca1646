package check

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"simplexlab/cluster/internal/request"
	"simplexlab/replica/kv"
)

// A history is linearizable if one copy of the store, taking the requests one at a time, could have given
// the same replies, in an order that never puts a request before one that was answered before it began.
// In general that takes a search over orders. Here it takes none, because the order is part of the
// promise: all requests pass through one client, which numbers them as they come, and a pipeline must take
// effect in that order. A request that begins after another has ended has a higher number, so this
// order respects real time. A request that was given up keeps its place too, since no later one can be
// applied before it.
//
// So each reply is compared with what one copy gives in that order. The check sees only requests and
// replies, never a block, and holds only that copy and the requests that wait.

// replies knows the reply that each waiting request must get.
type replies struct {
	store plainStore
	due   map[uint64]kv.Result // by number
}

// predict runs a batch of requests on the one copy. A generated load writes its keys between
// any two requests, so what a request reads from those cannot be predicted.
func (r *replies) predict(batch kv.Batch, loaded bool) {
	if r.due == nil {
		r.due, r.store.values = map[uint64]kv.Result{}, map[string]string{}
	}
	for number, t := range batch.Transactions() {
		if result := r.store.run(t); !loaded || t.Op == kv.Set || !slices.ContainsFunc(t.Keys, kv.IsLoadKey) {
			r.due[number] = result
		}
	}
}

func (r replies) clone() replies {
	r.due, r.store.values = maps.Clone(r.due), maps.Clone(r.store.values)
	return r
}

func (c *Checker) checkReply(r *request.Request) {
	due, predicted := c.clients.replies.due[r.Number]
	delete(c.clients.replies.due, r.Number)
	if predicted && r.Stage == request.Replied && !r.Reply.Result.Equal(due) {
		c.violate(Linearizability, in(max(r.View, c.history.front), r.Reply.Parties),
			"the client believed %v that request %d, %v, gave %v, but after the requests before it, it gives %v",
			r.Reply.Parties, r.Number, r.Transaction, r.Reply.Result, due)
	}
}

// plainStore is what the store must behave like. It shares no logic with [kv.Store], so that a mistake
// there, which all parties would make alike, shows here.
type plainStore struct {
	values      map[string]string
	keys, bytes int // that count against the limits
}

func (s *plainStore) run(t kv.Transaction) kv.Result {
	switch t.Op {
	case kv.Set:
		return s.set(t.Keys[0], t.Value, kv.Result{Kind: kv.Done})
	case kv.Get:
		return s.get(t.Keys[0])
	case kv.Incr:
		return s.increment(t.Keys[0])
	case kv.GetMany:
		list := kv.Result{Kind: kv.List}
		for _, key := range t.Keys {
			list.Items = append(list.Items, s.get(key))
		}
		return list
	default:
		count := kv.Result{Kind: kv.Integer}
		for _, key := range t.Keys {
			if _, found := s.values[key]; found {
				if count.Number++; t.Op == kv.Del {
					s.remove(key)
				}
			}
		}
		return count
	}
}

func (s *plainStore) get(key string) kv.Result {
	if value, found := s.values[key]; found {
		return kv.Result{Kind: kv.Found, Text: value}
	}
	return kv.Result{Kind: kv.Missing}
}

// set returns the given result if there is room.
func (s *plainStore) set(key, value string, result kv.Result) kv.Result {
	if !kv.IsLoadKey(key) {
		keys, bytes := s.keys+1, s.bytes+len(key)+len(value)
		if old, found := s.values[key]; found {
			keys, bytes = s.keys, s.bytes+len(value)-len(old)
		}
		if keys > kv.MaxEntries || bytes > kv.MaxStore {
			return kv.Result{Kind: kv.Full}
		}
		s.keys, s.bytes = keys, bytes
	}
	s.values[key] = value
	return result
}

func (s *plainStore) remove(key string) {
	if !kv.IsLoadKey(key) {
		s.keys, s.bytes = s.keys-1, s.bytes-len(key)-len(s.values[key])
	}
	delete(s.values, key)
}

func (s *plainStore) increment(key string) kv.Result {
	text, found := s.values[key]
	if !found {
		text = "0"
	}
	switch number, err := strconv.ParseInt(text, 10, 64); {
	case err != nil || strconv.FormatInt(number, 10) != text:
		return kv.Result{Kind: kv.NotInteger}
	case number == math.MaxInt64:
		return kv.Result{Kind: kv.Overflow}
	default:
		return s.set(key, strconv.FormatInt(number+1, 10), kv.Result{Kind: kv.Integer, Number: number + 1})
	}
}
