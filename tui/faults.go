package tui

import (
	"fmt"
	"strings"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
	"simplexlab/tui/internal/record"
)

// This file has the keys that act on the cluster. Each writes a line of the action language and
// shows it, so that the keys teach the prompt.

// act carries out a line of the action language.
func (m *model) act(line string) error {
	a, err := scenario.ParseAction(line)
	if err != nil {
		return err
	}
	return m.take(a)
}

// take carries out an action, and says what came of it.
func (m *model) take(a scenario.Action) error {
	var missed int
	var lose []scenario.Action
	var skips int
	m.run.Read(func(s cluster.State, rec *record.Record) {
		if skips = rec.Skips; a.When == (scenario.Moment{}) && m.run.Plan().Check(a) == nil {
			missed, lose = s.Missed(a)
		}
	})
	dropped, err := m.run.Do(a)
	if err != nil {
		return err
	}
	m.say(canvas.Accent, "▸ "+a.String())
	skipped := false
	m.run.Read(func(_ cluster.State, rec *record.Record) {
		if skipped = rec.Skips > skips; skipped {
			m.flash = m.flash.Add(canvas.Warn, "  skipped: "+scenario.Printable(rec.LastSkip))
		}
	})
	if dropped > 0 {
		m.flash = m.flash.Join(branchNotice)
	}
	switch {
	case skipped:
	case missed > 0:
		m.flash = m.flash.Join(m.missedNotice(missed, lose))
	case dropped == 0 && !m.run.Moving() && !a.Verb.NeedsMemory():
		m.flash = m.flash.Add(canvas.Dim, "  paused: space plays")
	}
	return nil
}

// missedNotice says that a link rule has come too late for some messages, and what would reach them.
func (m *model) missedNotice(count int, lose []scenario.Action) canvas.Line {
	notice := canvas.Plain.Text(fmt.Sprintf("  misses %d already in flight", count))
	if m.run.Plan().Net != scenario.Memory {
		return notice.Add(canvas.Dim, ": lose takes those, but only on the memory network")
	}
	return notice.Add(canvas.Plain, ". ").Add(canvas.Accent, ":"+strings.Join(actionLines(lose), " and :")).Add(canvas.Plain, " would take those")
}

func (m *model) crash() {
	verb := scenario.Crash
	m.look(func(s *pane.Scene) {
		if s.Crashed(s.Party) {
			verb = scenario.Restart
		}
	})
	m.report(m.act(fmt.Sprintf("%s %v", verb, m.selection.Party)))
}

func (m *model) reach() (reach pane.Reach) {
	m.look(func(s *pane.Scene) { reach = s.Reach(s.Party) })
	return reach
}

// delay goes through a delay within Δ, one beyond it, one beyond the paper's timeouts, and none.
func (m *model) delay() {
	plan, now, next := m.run.Plan(), m.reach().Delay, time.Duration(0)
	for _, d := range []time.Duration{10 * plan.Bound, 2 * plan.Bound, 2 * plan.Timing().Delay} {
		if d > now {
			next = d
		}
	}
	m.report(m.act(fmt.Sprintf("delay %v %s", m.selection.Party, scenario.FormatDuration(next))))
}

func (m *model) isolate() {
	verb := scenario.Hold
	if m.reach().Hears == 1 {
		verb = scenario.Heal
	}
	m.report(m.act(fmt.Sprintf("%s %v", verb, m.selection.Party)))
}

func (m *model) heal() { m.report(m.act("heal")) }

func (m *model) transact() {
	m.puts++
	m.report(m.act(fmt.Sprintf("put key%d value%[1]d", m.puts)))
}

// action returns a choice that carries out a line of the action language.
func (m *model) action(name, about, line string) item {
	return item{name: name, about: about, choose: func() error { return m.act(line) }}
}

func (m *model) askStrategy() {
	var items []item
	for _, strategy := range scenario.Strategies() {
		it := m.action(string(strategy), strategy.About(), fmt.Sprintf("corrupt %v %s", m.selection.Party, strategy))
		it.first = strategy == scenario.Silent // the first that does anything by itself
		items = append(items, it)
	}
	m.offer(fmt.Sprintf("Corrupt %v: it counts against f from now on", m.selection.Party), items...)
}

// askFault offers the faults that have no key of their own.
func (m *model) askFault() {
	p, delay := m.selection.Party, max(m.run.Plan().Timing().Delay, time.Millisecond)
	var items []item
	add := func(about, format string, arguments ...any) {
		line := fmt.Sprintf(format, arguments...)
		items = append(items, m.action(line, about, line))
	}
	var process cluster.Process
	m.run.Read(func(s cluster.State, _ *record.Record) { process = s.Process(p) })
	if process.Paused {
		add("let it go on, with all that has waited for it", "resume %v", p)
	}
	if process.Slowness > 0 {
		add("back to full speed", "slow %v 0", p)
	}
	if process.Rate != 1 {
		add("back to a true clock", "skew %v 1", p)
	}
	add("freeze it, as a long garbage collection does", "pause %v", p)
	add("each message or timer takes it that long", "slow %v %s", p, scenario.FormatDuration(delay/5))
	add("so slow that it falls behind", "slow %v %s", p, scenario.FormatDuration(2*delay))
	add("a fast clock: its timers fire early", "skew %v 10", p)
	add("a slow clock: its timers fire late", "skew %v 0.5", p)
	add("lose a share of its messages", "drop %v 30%%", p)
	add("deliver its messages twice", "duplicate %v", p)
	add("in the middle of a step", "crash %v after vote", p)
	add("its disk loses the last three writes", "restart %v forget 3", p)
	add("its disk loses everything", "restart %v amnesia", p)
	m.offer(fmt.Sprintf("More faults for %v", p), items...)
}
