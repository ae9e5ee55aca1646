package tui

import (
	"strings"
	"testing"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"go.uber.org/goleak"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/record"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// user works a model as bubbletea would, but decides when time passes.
type user struct {
	*model
	t testing.TB
}

// open starts a dashboard of 80×24 with settings written as "n=7 load=100", and a script.
func open(t testing.TB, settings string, script ...string) user {
	t.Helper()
	var s scenario.Scenario
	for pair := range strings.FieldsSeq(settings) {
		name, text, _ := strings.Cut(pair, "=")
		if err := s.Settings.Set(name, text); err != nil {
			t.Fatal(err)
		}
	}
	for _, line := range script {
		a, err := scenario.ParseAction(line)
		if err != nil {
			t.Fatal(err)
		}
		s.Script = append(s.Script, a)
	}
	return openScenario(t, s)
}

func openScenario(t testing.TB, s scenario.Scenario) user {
	t.Helper()
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	m, err := newModel(plan, va.Builtin(), canvas.Theme{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.close)
	return user{m, t}
}

var namedKeys = func() map[string]tea.KeyType {
	keys := map[string]tea.KeyType{"space": tea.KeySpace}
	for k := tea.KeyF20; k <= tea.KeyBackspace; k++ {
		if name := k.String(); len(name) > 1 {
			keys[name] = k
		}
	}
	return keys
}()

func keyMsg(name string) tea.KeyMsg {
	switch k, named := namedKeys[name]; {
	case name == "space":
		return tea.KeyMsg{Type: k, Runes: []rune(" ")}
	case named:
		return tea.KeyMsg{Type: k}
	}
	return tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(name)}
}

// hit presses keys, with spaces between their names, and lets the run get where they send it.
func (u user) hit(names string) user {
	for name := range strings.FieldsSeq(names) {
		u.Update(keyMsg(name))
		u.arrive()
	}
	return u
}

func (u user) arrive() {
	for u.run.Goal() != "" {
		u.work(0)
	}
	if u.job != nil {
		<-u.job.done
		u.work(0)
	}
}

func (u user) write(text string) user {
	u.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(text)})
	return u
}

// do gives the prompt a line that it must accept.
func (u user) do(line string) user {
	u.t.Helper()
	if u.hit(":").write(line).hit("enter"); u.prompt != nil {
		u.t.Fatalf("%s: %v", line, u.prompt.err)
	}
	return u
}

// watchFor lets so much of the user's time pass, frame by frame.
func (u user) watchFor(d time.Duration) user {
	for ; d > 0 && u.run.Moving(); d -= drive.Frame {
		for u.work(drive.Frame); u.busy; {
			u.work(0)
		}
	}
	return u
}

func (u user) sized(width, height int) user {
	u.Update(tea.WindowSizeMsg{Width: width, Height: height})
	return u
}

// text is the screen as one line, so that a sentence is found wherever it was broken.
func (u user) text() string {
	return strings.Join(strings.Fields(strings.NewReplacer("│", " ", "▌", " ").Replace(u.View())), " ")
}

func (u user) sees(wanted ...string) user {
	u.t.Helper()
	for _, want := range wanted {
		if !strings.Contains(u.text(), want) {
			u.t.Fatalf("no %q in\n%s", want, u.View())
		}
	}
	return u
}

func (u user) seesNo(unwanted string) user {
	u.t.Helper()
	if strings.Contains(u.text(), unwanted) {
		u.t.Fatalf("%q is in\n%s", unwanted, u.View())
	}
	return u
}

// standing is all that tells two moments of a run apart.
type standing struct {
	position cluster.Position
	parties  []check.Party
}

func (u user) standing() (now standing) {
	u.run.Read(func(s cluster.State, _ *record.Record) {
		now = standing{s.Position(), append(now.parties, s.Checker().Parties()...)}
	})
	return now
}

func (u user) script() string {
	var lines []string
	for _, a := range u.run.Scenario().Script {
		a.When = scenario.Moment{}
		lines = append(lines, a.String())
	}
	return strings.Join(lines, "; ")
}
