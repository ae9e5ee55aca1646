package tui

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// This file has the keys that handle single messages and timers.

// selectMessage pauses the run, or the message would be gone before the next key.
func (m *model) selectMessage(id cluster.MessageID) {
	if !m.canTravel() {
		return
	}
	if m.selection.Message = id; m.screen != pane.Messages {
		m.screen = pane.Network
	}
	m.run.Pause()
}

func (m *model) moveMessage(by int) {
	var id cluster.MessageID
	m.look(func(s *pane.Scene) {
		if list, at := s.Pending(), s.Cursor(); at >= 0 {
			id = list[min(max(at+by, 0), len(list)-1)].ID
		} else if len(list) > 0 {
			id = list[0].ID
		}
	})
	if m.selectMessage(id); id == (cluster.MessageID{}) && m.flash == nil {
		m.say(canvas.Warn, "No message is in flight or held.")
	}
}

// handle delivers, loses or postpones the selected message. Of one that has gone, the cursor moves to the next.
func (m *model) handle(verb scenario.Verb) {
	var a scenario.Action
	at, possible := -1, false
	m.run.Read(func(state cluster.State, rec *record.Record) {
		s := m.sceneOf(state, rec)
		if at = s.Cursor(); at >= 0 {
			a, possible = state.ActionOn(s.Pending()[at], verb)
		}
	})
	switch {
	case at < 0 || m.screen != pane.Messages && m.screen != pane.Network: // The user must see what the key acts on.
		if m.moveMessage(0); m.flash == nil {
			m.say(canvas.Plain, "J and K select a message. Then D delivers it, L loses it, and W makes it wait.")
		}
		return
	case !possible:
		m.say(canvas.Warn, "That message is held already: it waits until D delivers it or its link is healed.")
		return
	case verb == scenario.Postpone:
		a.Delay = m.run.Plan().Timing().Delay
	}
	m.report(m.take(a))
	m.look(func(s *pane.Scene) {
		if list := s.Pending(); s.Cursor() < 0 && len(list) > 0 {
			m.selection.Message = list[min(at, len(list)-1)].ID
		}
	})
}

// deliverAll delivers all that is on its way to the selected party.
func (m *model) deliverAll() { m.report(m.act(fmt.Sprintf("deliver all -> %v", m.selection.Party))) }

func (m *model) fireTimer() { m.report(m.act(fmt.Sprintf("timeout %v", m.selection.Party))) }

func (m *model) toggleManual() {
	a := scenario.Action{Verb: scenario.Manual}
	m.run.Read(func(s cluster.State, _ *record.Record) { a.Off = s.Manual() })
	if err := m.take(a); err != nil || a.Off {
		m.report(err)
		return
	}
	m.moveMessage(0)
	m.say(canvas.Accent, "▸ manual")
	m.flash = m.flash.Add(canvas.Plain, "  Nothing arrives or fires by itself: D delivers, T fires a timer.")
}

// askSpeech offers every message that the selected corrupt party can send in the selected view.
func (m *model) askSpeech() {
	plan, p := m.run.Plan(), m.selection.Party
	var view wire.View
	var values []spokenValue
	corrupt := false
	m.run.Read(func(state cluster.State, rec *record.Record) {
		view, corrupt = m.sceneOf(state, rec).View(), state.Checker().Parties()[p-1].Strategy != ""
		values = speakable(state.Values(view), rec.View(view))
	})
	if !corrupt {
		then := func(strategy scenario.Strategy) item {
			return item{name: string(strategy), about: strategy.About(), choose: func() error {
				err := m.act(fmt.Sprintf("corrupt %v %s", p, strategy))
				if err == nil {
					m.askSpeech()
				}
				return err
			}}
		}
		m.offer(fmt.Sprintf("Only a corrupt party says what you like. Corrupt %v?", p), then(scenario.Silent), then(scenario.Passive))
		return
	}
	var items []item
	for kind := range wire.Kind(wire.NumKinds) {
		choices := values
		if !kind.HasValue() {
			choices = []spokenValue{{}}
		}
		for _, v := range choices {
			said := scenario.Speech{Kind: kind, View: view, Value: v.name, To: plan.Parties().Without(p)}
			if a := (scenario.Action{Verb: scenario.Send, Parties: wire.SetOf(p), Speech: said}); plan.Check(a) == nil {
				items = append(items, item{name: fmt.Sprintf("%v %s", kind, v.shown), about: v.about, choose: func() error { m.askReceivers(a); return nil }})
			}
		}
	}
	m.run.Pause()
	m.offer(fmt.Sprintf("%v sends, in view %d", p, view), items...)
}

// spokenValue is a value that a corrupt party can name.
type spokenValue struct {
	name         scenario.SpokenValue
	shown, about string
}

// speakable lists the blocks on the screen, then one that is new, an invalid one and ⊥.
func speakable(known []cluster.NamedValue, view *record.View) (values []spokenValue) {
	for _, v := range known {
		about := "a block of this view"
		for i := 0; view != nil && i < len(view.Blocks); i++ {
			if b := &view.Blocks[i]; b.Digest == v.Value.Digest && b.Body != nil {
				about = fmt.Sprintf("the block that %v has proposed", b.Body.From)
			}
		}
		if v.Name.IsLetter() {
			about = "the made-up block " + string(v.Name)
		}
		values = append(values, spokenValue{v.Name, v.Value.String(), about})
	}
	taken := func(name scenario.SpokenValue) bool {
		return slices.ContainsFunc(values, func(v spokenValue) bool { return v.name == name })
	}
	for letter := 'A'; letter <= 'Z'; letter++ {
		if name := scenario.SpokenValue(letter); !taken(name) {
			values = append(values, spokenValue{name, string(name), "a new block, made up and valid"})
			break
		}
	}
	if !taken(scenario.TheInvalid) {
		values = append(values, spokenValue{scenario.TheInvalid, "invalid", "a made-up block that is not valid"})
	}
	return append(values, spokenValue{scenario.TheBot, "⊥", "no block (bot): towards disabling the view"})
}

func (m *model) askReceivers(a scenario.Action) {
	others := a.Speech.To
	to := func(name, about string, parties wire.Set) item {
		return item{name: name, about: about, choose: func() error { a.Speech.To = parties; return m.take(a) }}
	}
	items := []item{to("all", "every other party", others)}
	for p := range others.All() {
		items = append(items, to(p.String(), "", wire.SetOf(p)))
	}
	items = append(items, item{name: "some", about: "type them at the prompt", choose: func() error {
		line, found := strings.CutSuffix(a.String(), others.String())
		if !found {
			line = a.String()
		}
		m.ask(line)
		return nil
	}})
	m.offer("To whom?", items...)
}
