package kv

import (
	"math"
	"strconv"

	"simplexlab/wire"
)

// Apply runs the transactions of a payload that come next, skips the others, and returns what ran.
// It does not look at signatures: a block that is committed has been found valid.
func (s *Store) Apply(payload []byte) []Span {
	applied, _ := s.Execute(payload)
	return applied
}

// Execute is Apply, and also returns the results of the [Requester]'s transactions that ran, in order.
func (s *Store) Execute(payload []byte) (applied []Span, results []Result) {
	var t encoded
	for b := range Batches(payload) {
		if b = b.From(s.next[b.Client]); b.First != s.next[b.Client] || b.Count == 0 {
			continue
		}
		if b.Client == Requester && results == nil {
			results = make([]Result, 0, min(b.Count, PoolCount))
		}
		for r := (reader{rest: b.data}); len(r.rest) > 0; {
			switch r.transaction(&t); {
			case r.broken:
			case b.Client == Requester:
				results = append(results, s.execute(&t))
			case t.op == Set: // the load, for which making a result would be much of the work
				s.put(t.key, t.value)
			default:
				s.execute(&t)
			}
		}
		s.next[b.Client], s.hash = b.End(), wire.Digest{}
		applied = append(applied, b.Span)
	}
	return applied, results
}

func (s *Store) execute(t *encoded) Result {
	switch t.op {
	case Set:
		if !s.put(t.key, t.value) {
			return Result{Kind: Full}
		}
		return Result{Kind: Done}
	case Get:
		return s.get(t.key)
	case Incr:
		return s.increment(t.key)
	case GetMany:
		list := Result{Kind: List}
		for key := range t.keys {
			list.Items = append(list.Items, s.get(key))
		}
		return list
	default: // Del and Exists count the keys that they find
		count := Result{Kind: Integer}
		for key := range t.keys {
			if i, known := s.index[string(key)]; known {
				if count.Number++; t.op == Del {
					s.remove(i)
				}
			}
		}
		return count
	}
}

func (s *Store) get(key []byte) Result {
	i, known := s.index[string(key)]
	if !known {
		return Result{Kind: Missing}
	}
	e := &s.entries[i]
	if e.text == "" {
		e.text = string(e.value)
	}
	return Result{Kind: Found, Text: e.text}
}

// increment is as strict as Redis: it takes no plus sign, space or leading zero.
func (s *Store) increment(key []byte) Result {
	var number int64
	var room [20]byte
	if i, known := s.index[string(key)]; known {
		value := s.entries[i].value
		number, _ = strconv.ParseInt(string(value[:min(len(value), len(room))]), 10, 64)
		if string(strconv.AppendInt(room[:0], number, 10)) != string(value) {
			return Result{Kind: NotInteger}
		}
	}
	switch {
	case number == math.MaxInt64:
		return Result{Kind: Overflow}
	case !s.put(key, strconv.AppendInt(room[:0], number+1, 10)):
		return Result{Kind: Full}
	}
	return Result{Kind: Integer, Number: number + 1}
}
