package repair

import "simplexlab/wire"

// How many views one request covers. The span starts small, because the first answers may show that
// the asker can jump over most of what it has missed.
const (
	FirstSpan  = 8
	MaxSpan    = 256
	spanGrowth = 4
)

const (
	// answerTicks is how many ticks a request waits before its peer counts as silent.
	answerTicks = 2
	// viewsPerRestTick makes a long sweep wait longer before it is repeated.
	viewsPerRestTick = 512
)

// Sweep asks one peer for its messages, from some view up to the one that the peer is in. Later
// messages arrive by themselves. One request is outstanding at a time, so the answers set the pace.
//
//	idle ──Want──▶ due ──Next──▶ asking ──no answer──▶ silent
//	  ▲             ▲──Answered───┤                      │
//	  └───────────────the last────┘     due ◀───Alive────┘
//
// The zero value is idle.
type Sweep struct {
	phase              phase
	start, cursor, end wire.View // end is 0 until the peer has said where it is
	span               wire.View
	help               bool

	next     wire.View // where the following sweep starts, or 0 if none is wanted
	nextHelp bool
	waited   int  // ticks since the request
	rest     int  // ticks until the following sweep may start
	probe    bool // a silent peer is due a probe
}

type phase uint8

const (
	idle phase = iota
	due
	asking
	silent // the peer gets only probes, which cost next to nothing, until it is heard from
)

// Ask is a request for the views from From up to, and not including, Until. If they are equal, it
// is a probe.
type Ask struct {
	From, Until wire.View
	Help        bool
}

// Want asks for a sweep from a view on. If one is under way, another follows it.
func (s *Sweep) Want(from wire.View, help bool) {
	if s.next == 0 || from < s.next {
		s.next = from
	}
	s.nextHelp = s.nextHelp || help
	s.probe = s.phase == silent
}

// SkipTo gives up the views before this one, and wants those from it on without delay.
func (s *Sweep) SkipTo(view wire.View) {
	if s.phase == idle {
		s.next, s.rest = view, 0
		return
	}
	if s.next != 0 {
		s.next = max(s.next, view)
	}
	s.start, s.cursor, s.end = max(s.start, view), max(s.cursor, view), 0
}

// Next returns the request to send now, if there is one. It asks for no view outside first..last.
func (s *Sweep) Next(first, last wire.View) (Ask, bool) {
	if s.phase == due && s.cursor > last && s.next != 0 {
		s.phase = idle // the party cannot get further, so something earlier is still missing
	}
	if s.phase == idle && s.next != 0 && s.rest == 0 {
		start := max(s.next, first)
		*s = Sweep{phase: due, start: start, cursor: start, span: FirstSpan, help: s.nextHelp}
	}
	s.cursor = max(s.cursor, first)
	switch {
	case s.phase == silent && s.probe:
		s.probe = false
		return Ask{From: s.cursor, Until: s.cursor}, true
	case s.phase != due || s.cursor > last:
		return Ask{}, false
	}
	ask := Ask{From: s.cursor, Until: s.cursor + s.span, Help: s.help}
	s.phase, s.waited, s.help = asking, 0, false
	return ask, true
}

// Answered notes that the peer, whose latest view is the given one, has sent the views of an ask.
func (s *Sweep) Answered(covered Ask, latest wire.View) {
	if s.phase == idle || s.phase == due || covered.From > s.cursor || covered.Until <= covered.From {
		return
	}
	if s.end == 0 {
		s.end = latest
	}
	if covered.Until > s.cursor+s.span { // the peer has retired the views, so a jump is likely
		s.cursor, s.span = covered.Until, FirstSpan
	} else if covered.Until > s.cursor {
		s.span = min(spanGrowth*min(covered.Until-covered.From, s.span), MaxSpan)
		s.cursor = covered.Until
	}
	if s.phase = due; s.cursor > s.end {
		s.phase, s.rest = idle, 1+int(min((s.cursor-s.start)/viewsPerRestTick, 8))
	}
}

// Alive notes that the peer has been heard from, and reports whether that makes a request due.
func (s *Sweep) Alive() bool {
	if s.phase != silent {
		return false
	}
	s.phase, s.end, s.probe = due, 0, false
	return true
}

// Tick notes that a round trip of the slowest sort has passed.
func (s *Sweep) Tick() {
	s.rest = max(s.rest-1, 0)
	if s.waited++; s.phase == asking && s.waited > answerTicks {
		s.phase = silent
	}
}

// Busy reports whether a sweep is under way with a peer that answers.
func (s *Sweep) Busy() bool { return s.phase == due || s.phase == asking }
