package vatest

import (
	"fmt"
	"strings"
)

// Property names something that a protocol promises. "Party" means a correct party throughout.
type Property string

// The properties of view agreement.
const (
	// Consistency: beside a commit, no party disables the view or prepares another value.
	Consistency Property = "consistency"
	// Validity: a prepared value is valid, and a party had voted for it.
	Validity Property = "validity"
	// Unanimity: a valid value that all vote for is committed by all, unless one requests disabling.
	Unanimity Property = "unanimity"
	// StrongUnanimity: that holds even if parties request disabling after they vote.
	StrongUnanimity Property = "strong unanimity"
	// Totality: all parties end with the same prepared values, and agree on whether to disable.
	Totality Property = "totality"
	// FallbackProgress: once all request disabling, each prepares a value or disables the view.
	FallbackProgress Property = "fallback progress"
)

// The bounds that a protocol declares in its Spec.
const (
	PrepareDelay        Property = "the prepare delay"
	CommitDelay         Property = "the commit delay"
	FallbackDelay       Property = "the fallback delay"
	TotalityDelay       Property = "the totality delay"
	SilentTotalityDelay Property = "the Byzantine-silent totality delay"
	MessageBound        Property = "the bound on messages"
)

// Violation is a run in which a protocol broke a promise.
type Violation struct {
	Protocol string
	Property Property
	Detail   string
	Seed     uint64   // Check(p, Seed, 1) repeats the run
	History  []string // the run, without the Byzantine messages that made no difference
}

func (v *Violation) Error() string {
	return fmt.Sprintf("%s violates %s with seed %d: %s\n%s",
		v.Protocol, v.Property, v.Seed, v.Detail, strings.Join(v.History, "\n"))
}

func violation(p Property, detail string) *Violation { return &Violation{Property: p, Detail: detail} }
