package kv

import (
	"slices"
	"strconv"
	"strings"
)

// Result is what a transaction gave.
type Result struct {
	Kind   ResultKind
	Number int64
	Text   string
	Items  []Result
}

// ResultKind says what a result holds.
type ResultKind uint8

// The kinds of result, with the field that they use. After the last three the store is unchanged.
const (
	Done       ResultKind = iota + 1 // of a Set
	Missing                          // there is no such key
	Found                            // Text
	Integer                          // Number
	List                             // Items, each Found or Missing
	Full                             // the store has no room for it
	NotInteger                       // Incr met a value that is not a 64-bit integer
	Overflow                         // Incr met the largest such integer
)

// Equal reports whether two results are the same.
func (r Result) Equal(other Result) bool {
	return r.Kind == other.Kind && r.Number == other.Number && r.Text == other.Text &&
		slices.EqualFunc(r.Items, other.Items, Result.Equal)
}

// Failure says why the transaction changed nothing, in Redis's words where Redis has some. It is
// empty if the transaction succeeded.
func (r Result) Failure() string {
	switch r.Kind {
	case Full:
		return "OOM the store is full, and nothing was written"
	case NotInteger:
		return "ERR value is not an integer or out of range"
	case Overflow:
		return "ERR increment or decrement would overflow"
	default:
		return ""
	}
}

// String shows the result on one short line, much as redis-cli would.
func (r Result) String() string {
	const shownItems = 4
	switch r.Kind {
	case Done:
		return "OK"
	case Missing:
		return "(nil)"
	case Found:
		return excerpt(r.Text)
	case Integer:
		return "(integer) " + strconv.FormatInt(r.Number, 10)
	case List:
		var items []string
		for _, item := range r.Items[:min(len(r.Items), shownItems)] {
			items = append(items, item.String())
		}
		if len(r.Items) > shownItems {
			items = append(items, "…")
		}
		return "[" + strings.Join(items, " ") + "]"
	default:
		return "(error) " + r.Failure()
	}
}

// excerpt quotes the start of a text that may hold any bytes.
func excerpt(text string) string {
	const shownBytes = 40
	if len(text) > shownBytes {
		return strconv.Quote(text[:shownBytes]) + "…"
	}
	return strconv.Quote(text)
}
