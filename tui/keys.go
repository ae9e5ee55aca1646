package tui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/drive"
	"simplexlab/tui/internal/pane"
)

func keyTable() []binding {
	return slices.Concat(lookKeys(), faultKeys(), messageKeys(), timeKeys(), otherKeys(), overlayKeys(), partitionKeys(), promptKeys())
}

func lookKeys() []binding {
	party, view, show := (*model).moveCursor, (*model).moveView, (*model).show
	return group("Look", onScreen, inTurn, []binding{
		{label: "↑↓", help: "party (or j k, pgup pgdn)", hint: "party", rank: 2, keys: on{
			"up k": with(party, -1), "down j": with(party, 1), "pgup": with(party, -10), "pgdown": with(party, 10),
		}},
		{label: "←→", help: "pin a view (or h l)", hint: "view", rank: 8, modes: watching, keys: on{"left h": with(view, -1), "right l": with(view, 1)}},
		{label: "1-6", help: "screen (or tab)", keys: on{
			"1": with(show, pane.Overview), "2": with(show, pane.Blocks), "3": with(show, pane.Messages), "4": with(show, pane.Latency),
			"5": with(show, pane.Network), "6": with(show, pane.Rules),
			"tab":       func(m *model) { m.show(m.screen + 1) },
			"shift+tab": func(m *model) { m.show(m.screen + pane.NumScreens - 1) },
		}},
		{label: "enter", help: "open the details", hint: "details", rank: 13, keys: on{"enter": (*model).openDetails}},
		{label: "esc", help: "unpin, unfilter, close", keys: on{"esc": (*model).back}},
		{label: "v", help: "verdict and guarantees", hint: "verdict", rank: 15, keys: on{"v": page((*pane.Scene).VerdictPage)}},
		{label: "w", help: "what caused a violation", keys: on{"w": (*model).openCauses}, urgency: onArrival},
		{label: "e o O", help: "events; the store; requests", keys: on{
			"e": page((*pane.Scene).EventsPage), "o": page((*pane.Scene).StorePage), "O": page((*pane.Scene).RequestsPage),
		}},
		{label: "y", help: "the words on this screen", hint: "words", rank: 13, keys: on{"y": (*model).openWords}},
		{label: "a", help: "select a party that goes on", keys: on{"a": (*model).selectActive}},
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
		{label: "P", help: "build a partition", hint: "partition", rank: 11, keys: on{"P": (*model).startPartition}},
		{label: "f", help: "more faults: pause, slow, skew", hint: "faults", rank: 11, keys: on{"f": (*model).askFault}},
		{label: "t", help: "submit a transaction", hint: "transaction", rank: 14, keys: on{"t": (*model).transact}},
	})
}

func messageKeys() []binding {
	cursor, handle, wires := (*model).moveMessage, (*model).handle, []pane.Screen{pane.Messages, pane.Network}
	return group("Messages", onScreen, onArrival, []binding{
		{label: "J K", help: "select one in flight or held", hint: "message", rank: 2, home: wires, keys: on{
			"J shift+down": with(cursor, 1), "K shift+up": with(cursor, -1),
		}},
		{label: "D", help: "deliver it now", hint: "deliver", rank: 2, home: wires, keys: on{"D": with(handle, scenario.Deliver)}},
		{label: "L", help: "lose it", hint: "lose", rank: 2, home: wires, keys: on{"L": with(handle, scenario.Lose)}},
		{label: "W", help: "make it wait one δ more", hint: "wait", rank: 9, home: wires, keys: on{"W": with(handle, scenario.Postpone)}},
		{label: "A", help: "deliver all for the party", keys: on{"A": (*model).deliverAll}},
		{label: "T", help: "fire the party's timer", hint: "timer", rank: 9, home: wires, keys: on{"T": (*model).fireTimer}},
		{label: "M", help: "manual: nothing moves by itself", hint: "manual", rank: 5, home: wires, keys: on{"M": (*model).toggleManual}},
		{label: "S", help: "send as a corrupt party", hint: "send", rank: 9, home: wires, keys: on{"S": (*model).askSpeech}},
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
		{label: "H", help: "hurry through idle time, or not", keys: on{"H": (*model).toggleHurry}},
		{label: "U R", help: "undo an action; redo it", hint: "undo", rank: 10, keys: on{"U": (*model).undo, "R ctrl+r": (*model).redo}},
		{label: "b", help: "go to another branch", modes: onScreen, keys: on{"b": (*model).askBranch}},
		{label: "0", help: "back to the start", keys: on{"0 home": move(func(r *drive.Run) error { return r.GoTo(0) })}},
	})
}

func otherKeys() []binding {
	quit := func(m *model) { m.next = tea.Quit }
	return group("More", onScreen, inTurn, []binding{
		{label: "m", help: "menu of lessons", hint: "lessons", rank: 7, keys: on{"m": (*model).askLesson}},
		{label: ":", help: "prompt: any action or setting", hint: "prompt", rank: 10, keys: on{":": func(m *model) { m.ask("") }}},
		{label: "p", help: "replay under another protocol", keys: on{"p": (*model).askProtocol}},
		{label: "V", help: "verify: try every execution", hint: "verify", rank: 2, home: []pane.Screen{pane.Rules}, urgency: onArrival, keys: on{"V": (*model).verify}},
		{label: "s", help: "save the run as a scenario", hint: "save", rank: 16, keys: on{"s": (*model).askFile}},
		{label: "C", help: "mouse off, to copy text, or on", modes: watching, keys: on{"C": func(m *model) { m.useMouse(!m.mouse) }}},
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
		{label: "enter", hint: "choose", rank: 2, modes: inMenu | inFilter, urgency: onArrival, keys: on{"enter": (*model).choose}},
		{label: "/", hint: "filter", rank: 3, modes: inMenu, keys: on{"/": func(m *model) { m.menu.filtering = true; m.menu.list.FilterInput.Focus() }}},
		{label: "↑↓", hint: "move", rank: 1, modes: inFilter, keys: on{"up ctrl+p": with(scroll, -1), "down ctrl+n": with(scroll, 1)}},
		{label: "esc", hint: "all choices", modes: inFilter, keys: on{"esc": func(m *model) { m.menu.unfilter() }}},
		{modes: inPager, keys: on{"enter ? v e o O y w": (*model).closeOverlay}},
		{label: "esc", hint: "close", keys: on{"esc q": (*model).closeOverlay}},
	})
}

func partitionKeys() []binding {
	party, side := (*model).moveParty, (*model).changeSide
	return group("", inPartition, inTurn, []binding{
		{label: "↑↓", hint: "party", rank: 1, keys: on{"up k": with(party, -1), "down j": with(party, 1), "pgup": with(party, -10), "pgdown": with(party, 10)}},
		{label: "space", hint: "move it across", rank: 2, keys: on{"space": (*model).swapSide}},
		{label: "enter", hint: "cut the links", rank: 3, urgency: onArrival, keys: on{"enter P": (*model).applyPartition}},
		{label: "←→", hint: "more sides", rank: 4, keys: on{"left h": with(side, -1), "right l": with(side, 1)}},
		{label: "esc", hint: "give up", keys: on{"esc q": func(m *model) { m.selection.Sides = nil }}},
	})
}

func promptKeys() []binding {
	return group("At the prompt", inPrompt, inTurn, []binding{
		{label: "tab", help: "complete, then cycle", keys: on{"tab": with((*model).complete, 1), "shift+tab": with((*model).complete, -1)}},
		{label: "↑↓", help: "history", keys: on{"up ctrl+p": with((*model).recall, -1), "down ctrl+n": with((*model).recall, 1)}},
		{label: "ctrl+w", help: "erase a word (ctrl+u: all)"}, // The line editor has these two.
		{label: "alt+b", help: "a word back (alt+f: on)"},
		{keys: on{"esc": (*model).closeOverlay}},
		{urgency: onArrival, keys: on{"enter ctrl+j": (*model).submit}},
	})
}
