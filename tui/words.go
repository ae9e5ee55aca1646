package tui

import (
	"slices"
	"strings"
	"time"

	"simplexlab/tui/internal/canvas"
	"simplexlab/tui/internal/pane"
)

// entry is a word of the protocol, explained for someone who knows Raft.
type entry struct {
	word  string
	signs []string // what stands on the screen where it is met
	brief string   // with the word, it fits one row
	more  string
}

// terms are in the order in which to learn them.
var terms = []entry{
	{"view", []string{"view", "View"}, "like a Raft term, but its leader (★) proposes just one block.",
		"Leaders take turns by a fixed list, so there is no election. A party is a Raft node, and a block is a log entry."},
	{"δ", []string{"δ", " d "}, "the time that a message really takes. The protocol does not know it.",
		"With a correct leader, the chain moves at the pace of δ."},
	{"Δ", []string{"Δ", " D "}, "the assumed bound on δ. It sets the timers, as Raft's election timeout.",
		"If a message takes longer, the chain may stall. Only sync can then fork."},
	{"prepared", []string{"prepared"}, "a block has enough votes to be built on. It is not yet final.",
		"It is like an entry in a Raft log that is not yet committed. The party marks it ○, and moves on to the next view."},
	{"committed", []string{"committed"}, "final, as in Raft, and so are the block's ancestors.",
		"The mark is ●, and ◆ for an ancestor. Nobody can then disable its view, or prepare another block in it."},
	{"disabled", []string{"disabled"}, "a view is given up, like a Raft term with no entry.",
		"Later blocks may skip it (×). A party asks for this when its timer runs out (!), by backing ⊥ in place of a block."},
	{"candidate", []string{"candidate"}, `not Raft's: a message that says "the view may end with this".`,
		"It names a block that enough parties voted for, or ⊥ after a timeout. It is the way out of a view whose votes fall short."},
	{"ready", []string{"ready"}, `a message that says "enough parties back this ending of the view".`,
		"Parties pass it on, so that if one correct party leaves the view that way, all do. Raft trusts its leader to tell them."},
	{"⊥", []string{"⊥", " bot "}, `"bottom", the value that stands for no block. It disables a view.`, ""},
	{"VA", []string{"VA", "va-"}, "view agreement, the vote on one view's block. There are six kinds.",
		"It does the job of Raft's AppendEntries and its replies, among parties that may lie, and ends in prepared, committed or disabled."},
	{"nullify", []string{"nullify"}, "a signed request to disable the view.", ""},
	{"finalize", []string{"finalize"}, `a signed "I prepared this view's block before I timed out".`, ""},
	{"dissent", []string{"dissent"}, "the parties that voted for another block, or asked to disable.", "Enough of them show that this party's block cannot commit."},
	{"quorum", []string{"quorum"}, "so many matching messages that a rule runs, like Raft's majority.",
		"It is larger, since f of them may be lies. The Why pane has a bar for each: ■ heard, □ still needed, · to spare."},
	{"n, f", []string{"n="}, "there are n parties, of which up to f may lie or fail.", "Raft withstands crashes alone, and so needs only n ≥ 2f+1."},
	{"safe, live", []string{"safe "}, "whether one chain, and its growth, are promised as things stand.", ""},
	{"safe block", []string{"unsafe"}, "its parent is prepared, and each view since is disabled.",
		"Parties vote for no other, so no block can skip a committed one. Raft's election restriction does the same job."},
	{"height", []string{"height"}, "the blocks that a party has applied, like Raft's lastApplied.", "Head is the hash of the last one, and state is the hash of the party's store."},
}

func definitions(list []entry) (entries [][2]string) {
	for _, t := range list {
		entries = append(entries, [2]string{t.word, strings.TrimSpace(t.brief + " " + t.more)})
	}
	return entries
}

// readingTime is how long a term stays in the status row of a run that moves.
const readingTime = 7 * time.Second

// words explains each term once, when it is first on the screen.
type words struct {
	screen canvas.Area // of the last frame without an overlay
	met    []string
	shown  string // in the last frame
	spent  time.Duration
}

func (w *words) onScreen() []entry {
	text := w.screen.Text()
	return slices.DeleteFunc(slices.Clone(terms), func(t entry) bool {
		return !slices.ContainsFunc(t.signs, func(sign string) bool { return strings.Contains(text, sign) })
	})
}

// next returns the explanation to show. One that is being read stays, even if its word has gone.
func (w *words) next() canvas.Line {
	if w.shown == "" && len(w.met) < len(terms) {
		for _, t := range w.onScreen() {
			if !slices.Contains(w.met, t.word) {
				w.shown = t.word
				break
			}
		}
	}
	if i := slices.IndexFunc(terms, func(t entry) bool { return t.word == w.shown }); i >= 0 {
		return canvas.Strong.Text(w.shown).Add(canvas.Dim, ": "+terms[i].brief)
	}
	return nil
}

// read counts the time for which a term has been in sight.
func (w *words) read(elapsed time.Duration) {
	if w.spent += elapsed; w.shown == "" || w.spent >= readingTime {
		w.done()
	}
}

func (w *words) done() {
	if w.shown != "" {
		w.met = append(w.met, w.shown)
	}
	w.shown, w.spent = "", 0
}

// openWords explains all the terms on the screen at once.
func (m *model) openWords() {
	list := m.words.onScreen()
	m.words.done()
	for _, t := range list {
		if !slices.Contains(m.words.met, t.word) {
			m.words.met = append(m.words.met, t.word)
		}
	}
	if m.screen == pane.Messages || m.screen == pane.Network {
		list = slices.Insert(list, 0, entry{word: "letters", brief: "each is a message: " + pane.Letters() + ".", more: "The small ones help a party to catch up."})
	}
	page(func(_ *pane.Scene, a canvas.Area) pane.Page {
		return pane.Page{Title: "The words on this screen, for someone who knows Raft", Lines: glossary(a, "", 12, definitions(list))[1:]}
	})(m)
}
