// Package pane owns what the dashboard shows of a run: one file for each pane, and screens.go for how
// they share the room. A pane reads a [Scene] and draws into an area. It keeps no state and takes no keys.
package pane

import (
	"slices"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

type (
	area = canvas.Area
	line = canvas.Line
	span = canvas.Span
)

const (
	plain     = canvas.Plain
	strong    = canvas.Strong
	dim       = canvas.Dim
	faint     = canvas.Faint
	accent    = canvas.Accent
	good      = canvas.Good
	pending   = canvas.Pending
	warn      = canvas.Warn
	bad       = canvas.Bad
	byzantine = canvas.Byzantine
)

// Selection is what the user has chosen to look at.
type Selection struct {
	Party   wire.Party
	Pinned  wire.View // 0 to follow the party
	Filter  Filter
	Zoom    int   // counts the presses of the key
	Sides   []int // of each party, while a partition is being built
	Matrix  bool  // the Network screen shows its matrix even where a ring fits
	Message cluster.MessageID
	Rule    int // counts through the rows of the Rules screen
}

// Port describes the Redis port. Its address is empty if there is none.
type Port struct {
	Address     string
	Connections int
}

// Scene is a run that stands still, for the length of one frame.
type Scene struct {
	Selection
	Port    Port
	Targets []Target // what has been drawn that can be clicked

	state  cluster.State
	record *record.Record
	plan   *scenario.Plan

	now     time.Duration
	memo    *Memo
	checker *check.Checker
	ruled   bool // some link has a rule

	// These are worked out when they are first needed.
	grown     *record.Tree
	pending   []cluster.Message
	statuses  []line
	catchUps  []replica.CatchUp
	heads     []wire.Party
	sides     []int
	waiting   string
	waitingIn wire.View
}

// NewScene returns a scene that is good for as long as the state is.
func NewScene(plan *scenario.Plan, state cluster.State, rec *record.Record, selection Selection, memo *Memo) *Scene {
	s := &Scene{
		Selection: selection, state: state, record: rec, plan: plan,
		now: state.Position().Time, checker: state.Checker(), memo: memo,
	}
	if s.Pinned > s.Front()+1 { // A rewind has left that view in the future, where there is nothing to see yet.
		s.Pinned = 0
	}
	s.survey()
	return s
}

// View returns the selected view: the pinned one, or the party's, or the others' while it is down.
func (s *Scene) View() wire.View {
	if s.Pinned != 0 {
		return s.Pinned
	}
	if s.Crashed(s.Party) {
		return s.Front()
	}
	return max(s.party(s.Party).View, 1)
}

// Front returns the latest view that any party has entered.
func (s *Scene) Front() wire.View { return max(s.record.Front, 1) }

// Violations returns what has broken so far.
func (s *Scene) Violations() []check.Violation { return s.checker.Violations() }

func (s *Scene) party(p wire.Party) *check.Party { return &s.checker.Parties()[p-1] }

func (s *Scene) tree() *record.Tree {
	if s.grown == nil {
		s.grown = s.record.Tree()
	}
	return s.grown
}

func (s *Scene) violated(property check.Property) bool {
	return slices.ContainsFunc(s.Violations(), func(v check.Violation) bool { return v.Property == property })
}

// firstView returns where a row of so many views starts: it ends at the front, unless that would
// hide the pinned view.
func (s *Scene) firstView(count int, lowest wire.View) wire.View {
	first := int(s.Front()) - count + 1
	if s.Pinned != 0 {
		first = max(min(first, int(s.Pinned)-count/3), int(s.Pinned)-count+1)
	}
	return wire.View(max(first, int(lowest)))
}

// partiesInSight returns as many parties around the selected one as there are rows for.
func (s *Scene) partiesInSight(rows int) (first, last wire.Party) {
	rows = min(max(rows, 1), s.plan.N)
	start := min(max(int(s.Party)-rows/2, 1), s.plan.N-rows+1)
	return wire.Party(start), wire.Party(start + rows - 1)
}

// marker shows the selection without colour.
func (s *Scene) marker(p wire.Party) line {
	if p == s.Party {
		return accent.Text("▸ ").Add(strong, p.String())
	}
	return plain.Text("  " + p.String())
}

func box(a area, title string, notes ...line) area {
	inside := a.Box(faint, strong.Text(title))
	a.Footnote(notes...)
	return inside
}

// aside writes at the right end of a box's top border, if the title leaves room.
func aside(a area, title string, note line) {
	if len(note) == 0 {
		return
	}
	if note = plain.Text(" ").Join(note).Add(plain, " "); a.Width(note)+a.Width(plain.Text(title))+6 <= a.W {
		a.WriteRight(a.W-2, 0, note)
	}
}

func legend(style canvas.Style, glyph, meaning string) line {
	return style.Text(glyph).Add(dim, " "+meaning)
}

// wrapped breaks each paragraph to the area's width.
func wrapped(a area, indent int, paragraphs ...line) []line {
	var lines []line
	for _, p := range paragraphs {
		lines = append(lines, a.Wrap(p, indent)...)
	}
	return lines
}

func lastOf(lines []line, count int) []line { return lines[max(len(lines)-max(count, 0), 0):] }
