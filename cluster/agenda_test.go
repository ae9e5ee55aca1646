package cluster

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestTheAgendaAgreesWithASortedList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var a agenda
		var list []item
		for serial := range uint32(300) {
			switch move := rapid.IntRange(0, 20).Draw(t, "move"); {
			case move == 0:
				a = a.clone()
			case move < 10 && len(list) > 0:
				if got := a.first(); got.life != list[0].life || a.len() != len(list) {
					t.Fatalf("first of %d is %+v, want %+v of %d", a.len(), got, list[0], len(list))
				}
				a.pop()
				list = list[1:]
			default:
				it := item{
					at: time.Duration(serial/8 + rapid.Uint32Range(0, 2).Draw(t, "delay")), life: serial,
					kind: rapid.SampledFrom([]itemKind{messageItem, messageItem, timerItem, actionItem}).Draw(t, "kind"),
				}
				a.push(it)
				list = append(list, it)
				slices.SortStableFunc(list, func(x, y item) int { return cmp.Or(cmp.Compare(x.at, y.at), cmp.Compare(x.kind, y.kind)) })
			}
		}
	})
}
