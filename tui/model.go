package tui

import (
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/cluster"
	"simplexlab/cluster/redis"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
	"simplexlab/tui/internal/record"
)

// flashTime is how long a message stays while the run moves. While it stands, one stays until a key.
const flashTime = 4 * time.Second

// model is the dashboard's state. Only bubbletea's event loop touches it.
type model struct {
	protocols     []va.Protocol
	theme         canvas.Theme
	keys          []binding
	width, height int

	run       *drive.Run
	memo      pane.Memo
	screen    pane.Screen
	selection pane.Selection
	dismissed int      // 1 + the number of the caption that the user has put away
	said      int      // captions, when the run last moved
	saved     []string // the script, as it was opened or last saved
	puts      int      // transactions made by the key

	// At most one of these three is open.
	prompt *prompt
	menu   *menu
	pager  *pager

	job       *job
	port      *redis.Port // nil unless clients can connect
	listening bool        // a command waits for its next request

	mouse    bool
	targets  []pane.Target // of the last frame
	words    words
	hintRows hintRows

	history []string // of the prompt
	flash   canvas.Line
	flashed time.Time
	pressed bool     // any key, so far
	waiting []stroke // pressed while the run was in transit

	ticking     bool // a tick is on its way
	worked      time.Time
	watched     time.Duration // for how long the run has moved
	busy        bool          // the run wants its next slice at once
	next        tea.Cmd       // what the last key asks of bubbletea
	interrupted bool
	orphaned    bool // no shell could resume the process
}

// tick gives the run its next slice. There are none while it stands still, and so no work.
type tick struct{}

func newModel(plan *scenario.Plan, protocols []va.Protocol, theme canvas.Theme) (*model, error) {
	run, err := drive.Start(plan)
	if err != nil {
		return nil, err
	}
	m := &model{protocols: protocols, theme: theme, keys: keyTable(), run: run, mouse: true, hintRows: hintRows{}, selection: pane.Selection{Party: 1}}
	m.saved = m.scriptLines()
	m.resize(0, 0)
	return m, nil
}

// resize takes a terminal that reports no size to have the usual one.
func (m *model) resize(width, height int) {
	if width <= 0 || height <= 0 {
		width, height = 80, 24
	}
	m.width, m.height = width, height
}

func (m *model) Init() tea.Cmd { return tea.Batch(m.schedule(), m.awaitCalls()) }

func (m *model) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		m.resize(msg.Width, msg.Height)
	case tea.KeyMsg:
		for _, k := range splitKeys(msg) {
			m.receive(k)
		}
	case tea.MouseMsg:
		m.point(msg)
	case tea.ResumeMsg: // Bubbletea gives the mouse back to the shell, and does not take it again.
		if m.mouse {
			m.next = tea.EnableMouseCellMotion
		}
	case called:
		m.listening = false
		m.takeCalls()
	case tick:
		m.ticking = false
		m.work(time.Since(m.worked))
	}
	next := m.next
	m.next = nil
	return m, tea.Batch(next, m.schedule(), m.awaitCalls())
}

// work lets the run move, and then presses the keys that have waited for it.
func (m *model) work(elapsed time.Duration) {
	m.worked = time.Now()
	if time.Since(m.flashed) > flashTime {
		m.flash = nil
	}
	if m.run.Playing() {
		m.watched += elapsed
		m.words.read(elapsed)
	}
	m.watch(func() { m.busy = m.run.Work(elapsed) })
	for len(m.waiting) > 0 && !m.run.InTransit() {
		k := m.waiting[0]
		m.waiting = m.waiting[1:]
		m.press(k)
	}
	m.takeCalls()
	m.tendJob()
}

// watch selects what a new caption is about, and the cause of a violation on which the run stops.
func (m *model) watch(move func()) {
	var before cluster.Position
	m.run.Read(func(state cluster.State, _ *record.Record) { before = state.Position() })
	move()
	m.run.Read(func(state cluster.State, rec *record.Record) {
		fresh := rec.Captions // after a rewind, all of them
		if count := rec.Said - m.said; count >= 0 {
			fresh = fresh[max(len(fresh)-count, 0):]
		}
		for _, c := range fresh {
			m.focus(c.Focus)
		}
		if m.said = rec.Said; m.run.Stopped().Cause == drive.Violated && state.Position() != before {
			v := &latestViolations(state.Checker().Violations())[0]
			if m.flash = nil; v.Parties.Has(rec.Input.Party) {
				m.focus(scenario.Focus{Party: rec.Input.Party, View: v.View})
			} else {
				m.focus(scenario.Focus{Party: v.Parties.First(), View: v.View})
			}
		}
	})
}

func (m *model) schedule() tea.Cmd {
	if m.ticking || !m.run.Moving() && m.job == nil {
		if !m.ticking {
			m.worked = time.Time{}
		}
		return nil
	}
	if m.ticking = true; m.worked.IsZero() {
		m.worked = time.Now()
	}
	if m.busy || m.run.Goal() != "" {
		return func() tea.Msg { return tick{} }
	}
	return tea.Tick(drive.Frame, func(time.Time) tea.Msg { return tick{} })
}

// look calls f with the run as it stands.
func (m *model) look(f func(*pane.Scene)) {
	m.run.Read(func(state cluster.State, rec *record.Record) { f(m.sceneOf(state, rec)) })
}

func (m *model) sceneOf(state cluster.State, rec *record.Record) *pane.Scene {
	return pane.NewScene(m.run.Plan(), state, rec, m.selection, &m.memo)
}

func (m *model) say(style canvas.Style, text string) {
	m.flash, m.flashed = style.Text(scenario.Printable(text)), time.Now()
}

// report flashes an error, if there is one.
func (m *model) report(err error) {
	if err != nil {
		m.say(canvas.Warn, err.Error())
	}
}

// suspend stops the process for its shell. With no shell, bubbletea would wait for good to be resumed.
func (m *model) suspend() {
	if m.orphaned {
		m.say(canvas.Warn, "there is no shell to go back to: q quits")
		return
	}
	m.next = tea.Suspend
}

// close leaves no goroutine behind.
func (m *model) close() {
	m.endJob()
	m.run.Close()
}

// adopt puts another run in the place of the present one.
func (m *model) adopt(run *drive.Run) {
	m.run.Close()
	run.Serve(m.port)
	run.Hurry, m.selection.Sides, m.selection.Message = m.run.Hurry, nil, cluster.MessageID{}
	m.run, m.memo, m.dismissed, m.said = run, pane.Memo{}, 0, 0
	if int(m.selection.Party) > run.Plan().N {
		m.selection.Party = 1
	}
}
