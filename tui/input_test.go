package tui

import (
	"slices"
	"strings"
	"testing"

	tea "github.com/charmbracelet/bubbletea"
	"pgregory.net/rapid"

	"simplexlab/tui/internal/drive"
)

func TestFaultKeysWriteTheActionLanguage(t *testing.T) {
	for keys, want := range map[string]string{
		"j c c":                     "crash p2; restart p2",
		"d d d d":                   "delay p1 20ms; delay p1 100ms; delay p1 500ms; delay p1 0s",
		"down i i i r":              "hold p2; heal p2; hold p2; heal",
		"j j x j enter":             "corrupt p3 equivocate",
		"P enter":                   "partition p1 | p2,p3,p4",
		"P j space enter":           "partition p1,p2 | p3,p4",
		"P j j right right enter":   "partition p1 | p2,p4 | p3",
		"P esc":                     "",
		"f enter f enter":           "pause p1; resume p1",
		"f j enter f j j j j enter": "slow p1 2ms; skew p1 10",
		"x esc t t":                 "put key1 value1; put key2 value2",
	} {
		if got := open(t, "").hit(keys).script(); got != want {
			t.Errorf("%s: %q, want %q", keys, got, want)
		}
	}
}

func TestKeysTypedQuicklyAreSplit(t *testing.T) {
	if got := open(t, "").write("jjckc").script(); got != "crash p3; crash p2" {
		t.Errorf("got %q", got)
	}
	// esc, with a key close behind it, comes as alt and that key.
	u := open(t, "").hit("x")
	u.Update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("c"), Alt: true})
	if got := u.script(); got != "crash p1" {
		t.Errorf("got %q", got)
	}
}

func TestAltKeysEditTheLineAndNeverAct(t *testing.T) {
	alt := func(u user, name string) user {
		k := keyMsg(name)
		k.Alt = true
		u.Update(k)
		return u
	}
	u := alt(open(t, "").hit(":").write("put key value"), "b").write("my")
	alt(u.sees(":put key myvalue"), "d").sees(":put key my").seesNo("myvalue")
	alt(u, "backspace").write("สวัสดี e\u0301")
	for _, name := range strings.Fields("c x q enter up 1") {
		alt(u, name)
	}
	if u.script() != "" || u.prompt == nil {
		t.Fatalf("an alt key has left the prompt: %q", u.script())
	}
	u.hit("ctrl+u").write("say สวัสดี e\u0301").sees(":say สวัสดี e\u0301").hit("enter").sees("0ms สวัสดี e\u0301")
}

func TestAMenuIsFiltered(t *testing.T) {
	u := open(t, "").hit("x /").write("garb").sees("▸ garbage").seesNo("equivocate").hit("esc").sees("equivocate")
	u.hit("/").write("zzzz").sees("Nothing fits").hit("enter ctrl+u").write("twin").hit("enter")
	if got := u.script(); got != "corrupt p1 twin" {
		t.Errorf("got %q", got)
	}
}

func TestOnlyThePromptTakesAPaste(t *testing.T) {
	paste := tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune("crash\tp2\r\n"), Paste: true}
	u := open(t, "")
	if u.Update(paste); u.script() != "" || u.mode() != onScreen {
		t.Errorf("a paste has pressed keys: %q", u.script())
	}
	u.hit(":").Update(paste)
	if u.script() != "" || u.hit("enter").script() != "crash p2" {
		t.Errorf("got %q", u.script())
	}
	paste.Runes = slices.Repeat([]rune("x"), maxLine+1)
	u.hit(":").write("put a ").Update(paste)
	u.sees("a line holds at most 8192 bytes", ":put a")
}

// asked lists the messages that a command gives bubbletea.
func asked(cmd tea.Cmd) (messages []tea.Msg) {
	if cmd == nil {
		return nil
	}
	msg := cmd()
	batch, _ := msg.(tea.BatchMsg)
	for _, part := range batch {
		messages = append(messages, asked(part)...)
	}
	return append(messages, msg)
}

func TestCtrlCAndCtrlZWorkInEveryMode(t *testing.T) {
	for key, want := range map[string]tea.Msg{"ctrl+c": tea.QuitMsg{}, "ctrl+z": tea.SuspendMsg{}} {
		for _, way := range []string{"", "?", "m", ":", "in transit"} {
			u := open(t, "").hit("space")
			if way == "in transit" {
				u.hit(":").write("goto 10h").Update(keyMsg("enter"))
			} else {
				u.hit(way)
			}
			_, cmd := u.Update(keyMsg(key))
			if !slices.ContainsFunc(asked(cmd), func(got tea.Msg) bool { return got == want }) || u.interrupted != (key == "ctrl+c") {
				t.Errorf("%s after %q does not ask for %T", key, way, want)
			}
		}
	}
}

func TestActionsWaitForAJumpAndKeepTheirOrder(t *testing.T) {
	u := open(t, "").hit(":").write("goto 20s")
	u.Update(keyMsg("enter"))
	if u.write("cjd").sees("Going to 20s"); u.script() != "" {
		t.Fatalf("%q was done on the way", u.script())
	}
	u.arrive()
	if script := u.run.Scenario().Script; u.script() != "crash p1; delay p2 20ms" || script[0].When.Time.String() != "20s" {
		t.Errorf("got %v", script)
	}

	u.hit(":").write("goto 10h").Update(keyMsg("enter"))
	if u.write("c").hit("esc"); u.run.Moving() || u.script() != "crash p1; delay p2 20ms" {
		t.Errorf("esc has not stopped the jump and dropped its keys: %q", u.script())
	}
}

func TestThePromptCompletesRemembersAndKeepsABadLine(t *testing.T) {
	u := open(t, "").hit("space :").write("cor").hit("tab").sees(":corrupt", "corrupt PARTIES STRATEGY", "tab all p1 p2 p3 p4")
	u.write("p9 eq").hit("tab enter").sees("there is no p9 when n is 4", ":corrupt p9 equivocate")
	u.hit("home ctrl+right right right delete").write("3").seesNo("there is no").hit("enter")
	u.do("put a b").hit(":").write("dra").hit("up up").sees(":corrupt p3 equivocate").hit("down down").sees(":dra")
	u.hit("ctrl+u").write("protocol s").hit("tab tab").sees(":protocol sync").hit("ctrl+w").write("nope").hit("enter").sees("✗", "nope")
	u.hit("ctrl+u").write("crsh p1").hit("enter").sees("crash")
	if got := u.script(); got != "corrupt p3 equivocate; put a b" {
		t.Errorf("got %q", got)
	}
}

func TestNoKeyHasTwoMeaningsInOneMode(t *testing.T) {
	seen := map[string]mode{}
	for _, b := range keyTable() {
		for names := range b.keys {
			for name := range strings.FieldsSeq(names) {
				if seen[name]&b.modes != 0 {
					t.Errorf("%s is bound twice", name)
				}
				if _, named := namedKeys[name]; !named && len(name) > 1 {
					t.Errorf("bubbletea has no key %q", name)
				}
				seen[name] |= b.modes
			}
		}
	}
}

func TestTheHelpListsEveryKey(t *testing.T) {
	u := open(t, "").sized(80, 240).hit("?")
	for _, b := range keyTable() {
		if b.help != "" {
			u.sees(b.label + " " + b.help)
		}
	}
}

func TestNoSequenceOfKeysAndClicksPanics(t *testing.T) {
	t.Chdir(t.TempDir()) // s saves
	var keys []string
	for _, b := range keyTable() {
		for names := range b.keys {
			keys = append(keys, strings.Fields(names)[0])
		}
	}
	slices.Sort(keys)
	buttons := []tea.MouseButton{tea.MouseButtonNone, tea.MouseButtonLeft, tea.MouseButtonWheelUp, tea.MouseButtonWheelDown}
	clusters := []string{"", "n=2", "protocol=fast jitter=3ms", "protocol=sync load=200", "n=13 protocol=strong"}
	rapid.Check(t, func(rt *rapid.T) {
		u := open(t, rapid.SampledFrom(clusters).Draw(rt, "settings")).sized(rapid.IntRange(minWidth, 140).Draw(rt, "width"), rapid.IntRange(minHeight, 50).Draw(rt, "height"))
		for _, key := range rapid.SliceOfN(rapid.SampledFrom(keys), 10, 40).Draw(rt, "keys") {
			u.Update(tea.MouseMsg{
				X: rapid.IntRange(0, u.width).Draw(rt, "x"), Y: rapid.IntRange(0, u.height).Draw(rt, "y"),
				Button: rapid.SampledFrom(buttons).Draw(rt, "button"), Action: tea.MouseActionPress,
			})
			u.Update(keyMsg(key))
			u.work(drive.Frame)
			if u.run.InTransit() {
				u.Update(keyMsg("esc"))
			}
			u.sees("n=")
		}
	})
}
