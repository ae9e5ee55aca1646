package fault

import (
	"cmp"
	"hash/maphash"
	"slices"
	"time"

	"simplexlab/cluster/scenario"
	"simplexlab/wire"
)

// ruleIndex sorts the link rules by view, so that a script with a rule for each of a thousand views
// costs a message no more than a script with one.
type ruleIndex struct {
	general []*scenario.Action // the rules that name no view
	views   []*viewRules       // of each view that a rule names, in ascending order
	// distinct has the latest of the views whose rules are alike, in descending order.
	distinct []*viewRules
}

// viewRules are all the rules that apply in one view, the general ones included, oldest first.
type viewRules struct {
	view  wire.View
	rules []*scenario.Action
	shape uint64 // a hash of the rules, less the view that they name
}

func (x *ruleIndex) find(view wire.View) (i int, found bool) {
	return slices.BinarySearchFunc(x.views, view, func(v *viewRules, view wire.View) int { return cmp.Compare(v.view, view) })
}

func (x *ruleIndex) of(view wire.View) []*scenario.Action {
	if len(x.views) > 0 {
		if i, found := x.find(view); found {
			return x.views[i].rules
		}
	}
	return x.general
}

// lastView returns the latest view that a rule names, or 0.
func (x *ruleIndex) lastView() wire.View {
	if len(x.views) == 0 {
		return 0
	}
	return x.views[len(x.views)-1].view
}

// withNewView returns the index with one more rule, whose view is later than the last. Unlike
// [ruleIndex.revised] it does not go through all the rules.
func (x ruleIndex) withNewView(a *scenario.Action) ruleIndex {
	v := &viewRules{view: a.Links.View, rules: append(slices.Clip(x.general), a)}
	v.shape = shapeOf(v.rules)
	x.views = extend(x.views, v)
	x.distinct = slices.Concat([]*viewRules{v}, x.distinct)
	x.distinct = slices.DeleteFunc(x.distinct, func(old *viewRules) bool { return old != v && old.shape == v.shape })
	return x
}

// extend appends to a list that copies may share. The first of them to do so takes the free place
// at its end, and any other then moves to a new array.
func extend[T any](list []*T, item *T) []*T {
	if len(list) < cap(list) && list[:len(list)+1][len(list)] != nil {
		list = slices.Clip(list)
	}
	return append(list, item)
}

// revised returns the index of the rules, of which only those for one view have changed, or any if that is 0.
func (x ruleIndex) revised(rules []*scenario.Action, changed wire.View) ruleIndex {
	if changed == 0 {
		x.views = nil
	} else if i, found := x.find(changed); found {
		x.views = slices.Concat(x.views[:i], x.views[i+1:])
	}
	x.general = nil
	var fresh []*viewRules
	byView := map[wire.View]*viewRules{}
	for _, a := range rules {
		switch view := a.Links.View; {
		case view == 0:
			x.general = append(x.general, a)
			for _, v := range fresh {
				v.rules = append(v.rules, a)
			}
		case changed == 0 || view == changed:
			if byView[view] == nil {
				byView[view] = &viewRules{view: view, rules: slices.Clone(x.general)}
				fresh = append(fresh, byView[view])
			}
			byView[view].rules = append(byView[view].rules, a)
		}
	}
	x.views = slices.Clip(x.views)
	for _, v := range fresh {
		v.shape = shapeOf(v.rules)
		i, _ := x.find(v.view)
		x.views = slices.Insert(x.views, i, v)
	}
	x.distinct = latestOfEachShape(x.views)
	return x
}

func latestOfEachShape(views []*viewRules) (latest []*viewRules) {
	seen := map[uint64]bool{}
	for i, v := range slices.Backward(views) {
		if likeNext := i+1 < len(views) && views[i+1].shape == v.shape; !likeNext && !seen[v.shape] {
			seen[v.shape], latest = true, append(latest, v)
		}
	}
	return latest
}

// Shapes are only compared with each other, so no run depends on this seed.
var shapeSeed = maphash.MakeSeed()

func shapeOf(rules []*scenario.Action) uint64 {
	type shape struct {
		verb    scenario.Verb
		links   scenario.Links
		delay   time.Duration
		percent float64
	}
	var h maphash.Hash
	h.SetSeed(shapeSeed)
	for _, a := range rules {
		s := shape{a.Verb, a.Links, a.Delay, a.Percent}
		s.links.View = 0
		maphash.WriteComparable(&h, s)
		for _, g := range a.Groups {
			maphash.WriteComparable(&h, g)
		}
	}
	return h.Sum64()
}
