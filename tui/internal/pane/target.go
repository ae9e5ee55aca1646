package pane

import (
	"image"
	"time"

	"simplexlab/cluster"
	"simplexlab/wire"
)

// Target is something on the screen that can be clicked. Its kind says which fields it uses.
type Target struct {
	Kind TargetKind
	image.Rectangle

	Screen  Screen
	Party   wire.Party
	View    wire.View
	Message cluster.MessageID
	Index   int
	Time    time.Duration
	Key     string
}

// TargetKind says what a target stands for.
type TargetKind uint8

// The kinds of target.
const (
	OnNothing TargetKind = iota
	OnTab                // Screen
	OnParty              // Party
	OnView               // View, and Party unless it is 0
	OnBlock              // View
	OnMessage            // Message
	OnRule               // Index
	OnMoment             // Time
	OnKey                // Key: a hint that names it
	OnOverlay            // a menu or a pager
	OnItem               // Index, in a menu
	// The wheel moves through what these two show, where elsewhere it selects a party.
	OverViews
	OverMessages
)

// Mark makes an area a target. It lies on top of those that were marked before it.
func (s *Scene) Mark(a area, t Target) {
	if t.Rectangle = a.Bounds(); !t.Empty() {
		s.Targets = append(s.Targets, t)
	}
}
