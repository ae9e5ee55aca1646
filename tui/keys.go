package tui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
)

// mode says what has the keyboard. A binding holds in a set of modes.
type mode uint8

const (
	onScreen mode = 1 << iota
	inPager
	inMenu
	inPrompt

	watching = onScreen | inPager // a pager follows the run, so the run can be moved under it
	always   = watching | inMenu | inPrompt
)

// urgency says when a key takes effect if the run is in transit.
type urgency uint8

const (
	inTurn    urgency = iota // now, unless earlier keys are waiting
	onArrival                // once the run is there
	atOnce
)

// on maps keys, with spaces between those that are alike, to what they do.
type on map[string]func(*model)

// binding is one row of the key table, which drives dispatch, the help and the hints.
type binding struct {
	group   string
	label   string
	help    string // empty to leave it out of the help
	hint    string // for the last row of the screen
	rank    int    // hints with a lower one come first, and are the last to go
	modes   mode
	urgency urgency
	keys    on
}

func keyTable() []binding {
	return slices.Concat(lookKeys(), faultKeys(), timeKeys(), otherKeys(), overlayKeys(), promptKeys())
}

func group(name string, modes mode, urgency urgency, bindings []binding) []binding {
	for i := range bindings {
		b := &bindings[i]
		b.group, b.urgency = name, max(b.urgency, urgency)
		if b.modes == 0 {
			b.modes = modes
		}
	}
	return bindings
}

func with[T int | bool | pane.Screen | drive.Milestone](do func(*model, T), argument T) func(*model) {
	return func(m *model) { do(m, argument) }
}

func lookKeys() []binding {
	party, view, show := (*model).moveParty, (*model).moveView, (*model).show
	return group("Look", onScreen, inTurn, []binding{
		{label: "↑↓", help: "party (or j k, pgup pgdn)", hint: "party", rank: 2, keys: on{
			"up k": with(party, -1), "down j": with(party, 1), "pgup": with(party, -10), "pgdown": with(party, 10),
		}},
		{label: "←→", help: "pin a view (or h l)", hint: "view", rank: 8, modes: watching, keys: on{"left h": with(view, -1), "right l": with(view, 1)}},
		{label: "1-4", help: "screen (or tab)", keys: on{
			"1": with(show, pane.Overview), "2": with(show, pane.Blocks), "3": with(show, pane.Messages), "4": with(show, pane.Latency),
			"tab":       func(m *model) { m.show(m.screen + 1) },
			"shift+tab": func(m *model) { m.show(m.screen + pane.NumScreens - 1) },
		}},
		{label: "enter", help: "open the details", hint: "details", rank: 13, keys: on{"enter": (*model).openDetails}},
		{label: "esc", help: "unpin, unfilter, close", keys: on{"esc": (*model).back}},
		{label: "v", help: "verdict and guarantees", hint: "verdict", rank: 15, keys: on{"v": page((*pane.Scene).VerdictPage)}},
		{label: "e o", help: "events; the store", keys: on{"e": page((*pane.Scene).EventsPage), "o": page((*pane.Scene).StorePage)}},
		{label: "/ z", help: "filter, zoom messages", keys: on{"/": (*model).askFilter, "z": (*model).zoom}},
	})
}

func faultKeys() []binding {
	return group("Break", onScreen, onArrival, []binding{
		{label: "c", help: "crash or restart the party", hint: "crash", rank: 3, keys: on{"c": (*model).crash}},
		{label: "d", help: "delay it: 2δ, 2Δ, 10Δ, 0", hint: "delay", rank: 4, keys: on{"d": (*model).delay}},
		{label: "x", help: "corrupt it", hint: "corrupt", rank: 5, keys: on{"x": (*model).askStrategy}},
		{label: "i", help: "isolate it, or heal its links", hint: "isolate", rank: 11, keys: on{"i": (*model).isolate}},
		{label: "r", help: "heal every link", hint: "heal", rank: 12, keys: on{"r": (*model).heal}},
		{label: "t", help: "submit a transaction", hint: "transaction", rank: 14, keys: on{"t": (*model).transact}},
	})
}

func timeKeys() []binding {
	skip, pace := (*model).skip, (*model).changeSpeed
	return group("Time", watching, onArrival, []binding{
		{label: "space", help: "pause or play", hint: "pause", rank: 1, keys: on{"space": move((*drive.Run).Toggle)}},
		{label: ". ,", help: "one event on, or back", hint: "step", rank: 6, keys: on{".": move((*drive.Run).Step), ",": move((*drive.Run).Back)}},
		{label: "] [", help: "one δ on, or back", hint: "by δ", rank: 18, keys: on{"] >": with(skip, true), "[ <": with(skip, false)}},
		{label: "+ -", help: "faster, slower", hint: "speed", rank: 9, keys: on{"+ =": with(pace, true), "- _": with(pace, false)}},
		{label: "n", help: "run to the next commit", keys: on{"n": with((*model).until, drive.Commit)}},
		{label: "u", help: "choose what to run until", modes: onScreen, keys: on{"u": (*model).askMilestone}},
		{label: "g", help: "go to a time or view", hint: "go to", rank: 17, modes: onScreen, keys: on{"g": (*model).askMoment}},
		{label: "0", help: "back to the start", keys: on{"0 home": move(func(r *drive.Run) error { return r.GoTo(0) })}},
	})
}

func otherKeys() []binding {
	quit := func(m *model) { m.next = tea.Quit }
	return group("More", onScreen, inTurn, []binding{
		{label: "m", help: "menu of lessons", hint: "lessons", rank: 7, keys: on{"m": (*model).askLesson}},
		{label: ":", help: "prompt: any action or setting", hint: "prompt", rank: 10, keys: on{":": func(m *model) { m.ask("") }}},
		{label: "p", help: "replay under another protocol", keys: on{"p": (*model).askProtocol}},
		{label: "s", help: "save the run as a scenario", hint: "save", rank: 16, keys: on{"s": (*model).askFile}},
		{label: "?", help: "this help", hint: "help", keys: on{"?": (*model).openHelp}},
		{label: "q", help: "quit (or ctrl+c)", hint: "quit", keys: on{"q": quit}},
		{modes: always, urgency: atOnce, keys: on{
			"ctrl+c": func(m *model) { m.interrupted = true; quit(m) },
			"ctrl+z": (*model).suspend,
		}},
	})
}

func overlayKeys() []binding {
	scroll := (*model).scroll
	const far = 1 << 20
	return group("", inMenu|inPager, inTurn, []binding{
		{label: "↑↓", hint: "move", rank: 1, keys: on{
			"up k": with(scroll, -1), "down j": with(scroll, 1), "pgup": with(scroll, -10), "pgdown": with(scroll, 10),
			"g": with(scroll, -far), "G end": with(scroll, far),
		}},
		{label: "enter", hint: "choose", rank: 2, modes: inMenu, urgency: onArrival, keys: on{"enter": (*model).choose}},
		{modes: inPager, keys: on{"enter ? v e o": (*model).closeOverlay}},
		{label: "esc", hint: "close", keys: on{"esc q": (*model).closeOverlay}},
	})
}

func promptKeys() []binding {
	return group("At the prompt", inPrompt, inTurn, []binding{
		{label: "tab", help: "complete, then cycle", keys: on{"tab": with((*model).complete, 1), "shift+tab": with((*model).complete, -1)}},
		{label: "↑↓", help: "history", keys: on{"up ctrl+p": with((*model).recall, -1), "down ctrl+n": with((*model).recall, 1)}},
		{label: "ctrl+w", help: "erase a word (ctrl+u: all)"}, // the line editor has these
		{keys: on{"esc": (*model).closeOverlay}},
		{urgency: onArrival, keys: on{"enter ctrl+j": (*model).submit}},
	})
}
