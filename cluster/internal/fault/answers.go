package fault

import (
	"simplexlab/cluster/scenario"
	"simplexlab/replica/kv"
	"simplexlab/wire"
)

// AnswersClients reports whether a party tells the client the results of a block that it has applied.
// A silent party says nothing, and a liar has given its answer already.
func (a *Adversary) AnswersClients(p wire.Party) bool {
	return !a.Controls(p) || a.strategyOf(p) != scenario.Silent && a.strategyOf(p) != scenario.Liar
}

// LiesToClients reports whether a party answers each request with [FalseResult]. It does so at once,
// so as to be heard before any correct party.
func (a *Adversary) LiesToClients(p wire.Party) bool {
	return a.Controls(p) && a.strategyOf(p) == scenario.Liar
}

func (a *Adversary) strategyOf(p wire.Party) scenario.Strategy {
	a.self = &a.parties[p-1]
	return a.strategyIn(a.self.view)
}

// FalseResult is what every liar says that a transaction gave. It calls a write done that no block
// has carried, and makes up the rest.
func FalseResult(t *kv.Transaction) kv.Result {
	lie := kv.Result{Kind: kv.Found, Text: "a lie"}
	switch t.Op {
	case kv.Set:
		return kv.Result{Kind: kv.Done}
	case kv.Get:
		return lie
	case kv.GetMany:
		list := kv.Result{Kind: kv.List}
		for range t.Keys {
			list.Items = append(list.Items, lie)
		}
		return list
	default:
		return kv.Result{Kind: kv.Integer, Number: 666}
	}
}
