package fault

import (
	"encoding/hex"
	"slices"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

const (
	namedViews  = 1024 // the latest so many views keep their names
	namedBlocks = 64   // in one view; a flood can make up any number
)

// Names knows which block a script means by a VALUE. It numbers the blocks of each view in the order
// in which messages first named them, so that a saved action need not depend on a hash.
type Names struct {
	plan    *scenario.Plan
	views   []namedView // by view, modulo namedViews
	latest  wire.View   // that a correct party has entered
	letters []letter
}

type namedView struct {
	view     wire.View
	proposal int // the number of the first block that the leader has sent, or 0
	count    int
	first    wire.Value
	others   []wire.Value // shared with copies, so never changed in place
}

// letter is a block that a script has made up. It keeps its meaning for the rest of the run.
type letter struct {
	name  scenario.SpokenValue
	block *wire.Block
}

// NewNames returns the names of a run that has not started.
func NewNames(plan *scenario.Plan) *Names { return &Names{plan: plan} }

// Clone returns an independent copy.
func (n *Names) Clone() *Names {
	clone := *n
	clone.views, clone.letters = slices.Clone(n.views), slices.Clip(n.letters)
	return &clone
}

// Reach says that a correct party has entered a view.
func (n *Names) Reach(view wire.View) { n.latest = max(n.latest, view) }

// Meet takes note of the block that a message names.
func (n *Names) Meet(from wire.Party, p *wire.Packet) {
	// Views far ahead are left out, or a corrupt party could push the present out of memory.
	if p.Value.IsBot() || p.View > n.latest+namedViews/4 {
		return
	}
	slot := int(p.View % namedViews)
	if slot >= len(n.views) {
		n.views = append(n.views, make([]namedView, slot+1-len(n.views))...)
	}
	v := &n.views[slot]
	if v.view > p.View {
		return
	}
	if v.view < p.View || v.count == 0 {
		*v = namedView{view: p.View, count: 1, first: p.Value}
	}
	k := v.number(&p.Value.Digest)
	if k == 0 && v.count < namedBlocks {
		v.others, v.count = append(slices.Clip(v.others), p.Value), v.count+1
		k = v.count
	}
	if v.proposal == 0 && p.Kind == wire.Propose && from == n.plan.Leaders.Of(p.View) {
		v.proposal = k
	}
}

// number counts from 1, and is 0 for a block that is not among the view's.
func (v *namedView) number(d *wire.Digest) int {
	if v.count > 0 && v.first.Digest == *d {
		return 1
	}
	for i := range v.others {
		if v.others[i].Digest == *d {
			return i + 2
		}
	}
	return 0
}

func (n *Names) view(view wire.View) *namedView {
	if slot := int(view % namedViews); slot < len(n.views) && n.views[slot].view == view {
		return &n.views[slot]
	}
	return &namedView{}
}

// Blocks returns the values that messages of a view have named, in the order of their numbers.
func (n *Names) Blocks(view wire.View) []wire.Value {
	if v := n.view(view); v.count > 0 {
		return slices.Concat([]wire.Value{v.first}, v.others)
	}
	return nil
}

// Find returns the block that a name stands for in a message of the given view.
func (n *Names) Find(name scenario.SpokenValue, view wire.View) (x wire.Value, ok bool) {
	k, of, _ := name.Nth()
	switch {
	case name == scenario.TheProposal:
		k = n.view(view).proposal
	case MadeUp(name):
		if b := n.Letter(name, view); b != nil {
			return wire.Value{Digest: b.Digest, Invalid: name == scenario.TheInvalid}, true
		}
	case name.IsHash():
		if found := n.WithHash(name); len(found) > 0 {
			return found[0].Value, true
		}
	case of != 0:
		view = of
	}
	switch v := n.view(view); {
	case k < 1 || k > v.count:
		return x, false
	case k == 1:
		return v.first, true
	default:
		return v.others[k-2], true
	}
}

// Letter returns the block that a script has made up under a letter for a view, or nil.
func (n *Names) Letter(name scenario.SpokenValue, view wire.View) *wire.Block {
	for _, l := range n.letters {
		if l.name == name && l.block.View == view {
			return l.block
		}
	}
	return nil
}

// MadeUp reports whether a name stands for a block that the action send makes up.
func MadeUp(name scenario.SpokenValue) bool { return name.IsLetter() || name == scenario.TheInvalid }

// MakeUp gives such a name its meaning in a view: a block on the given parent, which is empty unless
// it has to be invalid.
func (n *Names) MakeUp(name scenario.SpokenValue, view wire.View, parent wire.Digest) {
	var payload []byte
	if name == scenario.TheInvalid {
		payload = []byte{0xff} // a batch that is cut short
	}
	n.letters = append(n.letters, letter{name, wire.NewBlock(view, parent, string(name), payload)})
}

// Named is a block with the first view in which it was met, and its number there.
type Named struct {
	Value  wire.Value
	View   wire.View
	Number int
}

// WithHash returns the blocks whose hashes start so.
func (n *Names) WithHash(start scenario.SpokenValue) []Named {
	var found []Named
	for i := range n.views {
		view := n.views[i].view
		for k, x := range n.Blocks(view) {
			if !startsWith(&x.Digest, start) {
				continue
			}
			if i := slices.IndexFunc(found, func(old Named) bool { return old.Value.Digest == x.Digest }); i < 0 {
				found = append(found, Named{x, view, k + 1})
			} else if view < found[i].View {
				found[i] = Named{x, view, k + 1}
			}
		}
	}
	return found
}

func startsWith(d *wire.Digest, start scenario.SpokenValue) bool {
	var text [2 * len(d)]byte
	hex.Encode(text[:], d[:])
	return strings.HasPrefix(string(text[:]), string(start))
}

// Name returns the plainest name of a value in a message of the given view. That is its whole hash
// only if the view's messages have not named it.
func (n *Names) Name(x wire.Value, view wire.View) scenario.SpokenValue {
	if x.IsBot() {
		return scenario.TheBot
	}
	for _, l := range n.letters {
		if l.block.View == view && l.block.Digest == x.Digest {
			return l.name
		}
	}
	if k := n.view(view).number(&x.Digest); k > 0 {
		return scenario.NthBlock(k, 0)
	}
	return scenario.SpokenValue(hex.EncodeToString(x.Digest[:]))
}

// Traits are what a link rule can ask about a message.
type Traits struct {
	Kind wire.Kind
	View wire.View

	// Either a message's value, with the names to read it by, or the one name that it is taken to have.
	value *wire.Value
	names *Names
	name  scenario.SpokenValue
}

// TraitsOf returns the traits of a message.
func (n *Names) TraitsOf(p *wire.Packet) Traits {
	return Traits{Kind: p.Kind, View: p.View, value: &p.Value, names: n}
}

func (t *Traits) has(name scenario.SpokenValue) bool {
	switch {
	case t.value == nil:
		return name == t.name
	case !t.Kind.HasValue():
		return false
	case t.value.IsBot() || name == scenario.TheBot:
		return t.value.IsBot() && name == scenario.TheBot
	case name.IsHash():
		return startsWith(&t.value.Digest, name)
	}
	x, ok := t.names.Find(name, t.View)
	return ok && x.Digest == t.value.Digest
}
