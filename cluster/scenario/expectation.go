package scenario

import (
	"fmt"
	"math"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

// Subject says what an expectation is about.
type Subject uint8

// The subjects of expectations.
const (
	HeightAtLeast       Subject = iota // height >= Count
	HeightAtMost                       // height <= Count
	LatencyAtMost                      // commit-latency <= Limit
	ViewDisabled                       // view View disabled
	ViewCommitted                      // view View committed
	ViewPrepared                       // view View prepared Count
	SafetyViolation                    // violation
	TransactionsAtLeast                // transactions >= Count
	TransactionsAtMost                 // transactions <= Count
)

// Expectation is something that must be true when a run ends.
type Expectation struct {
	Subject Subject
	View    wire.View
	Count   uint64
	Limit   time.Duration
}

// ParseExpectation reads an expectation such as "height >= 80" or "view 3 disabled".
func ParseExpectation(line string) (Expectation, error) {
	return parse(line, func(s *scanner) Expectation {
		e := s.expectation()
		s.end(prose.Quoted(e.String()) + ", and give each expectation a line of its own")
		return e
	})
}

func (s *scanner) expectation() Expectation {
	switch s.choose("expectation", []string{"height", "transactions", "commit-latency", "view", "violation"}) {
	case "height":
		return s.countExpectation(HeightAtLeast, HeightAtMost, "a height", "height >= 80")
	case "transactions":
		return s.countExpectation(TransactionsAtLeast, TransactionsAtMost, "a number of transactions", "transactions >= 100")
	case "commit-latency":
		s.expect("<=", "commit-latency <= 50ms")
		return Expectation{Subject: LatencyAtMost, Limit: s.duration(maxTime)}
	case "view":
		return s.viewExpectation(s.view())
	}
	return Expectation{Subject: SafetyViolation}
}

func (s *scanner) countExpectation(atLeast, atMost Subject, what, example string) Expectation {
	subject := atLeast
	if s.accept("<=") {
		subject = atMost
	} else if !s.accept(">=") {
		s.want(`">=" or "<=", as in `+prose.Quoted(example), s.peek())
	}
	return Expectation{Subject: subject, Count: s.number(what, 0, math.MaxInt64)}
}

func (s *scanner) viewExpectation(v wire.View) Expectation {
	switch s.choose("outcome", []string{"disabled", "committed", "prepared"}) {
	case "disabled":
		return Expectation{Subject: ViewDisabled, View: v}
	case "committed":
		return Expectation{Subject: ViewCommitted, View: v}
	}
	e := Expectation{Subject: ViewPrepared, View: v, Count: 1}
	if s.peek() != "" {
		e.Count = s.number("a number of blocks", 1, wire.MaxParties)
	}
	return e
}

// String writes the expectation as [ParseExpectation] reads it.
func (e Expectation) String() string {
	switch e.Subject {
	case HeightAtLeast:
		return fmt.Sprintf("height >= %d", e.Count)
	case HeightAtMost:
		return fmt.Sprintf("height <= %d", e.Count)
	case TransactionsAtLeast:
		return fmt.Sprintf("transactions >= %d", e.Count)
	case TransactionsAtMost:
		return fmt.Sprintf("transactions <= %d", e.Count)
	case LatencyAtMost:
		return "commit-latency <= " + FormatDuration(e.Limit)
	case ViewDisabled:
		return fmt.Sprintf("view %d disabled", e.View)
	case ViewCommitted:
		return fmt.Sprintf("view %d committed", e.View)
	case ViewPrepared:
		return fmt.Sprintf("view %d prepared %d", e.View, e.Count)
	default:
		return "violation"
	}
}
