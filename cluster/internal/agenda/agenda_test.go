package agenda

import (
	"cmp"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestTheAgendaAgreesWithASortedList(t *testing.T) {
	type item struct {
		at     time.Duration
		rank   uint8
		serial int
	}
	rapid.Check(t, func(t *rapid.T) {
		var a Agenda[int]
		var list []item
		for serial := range 300 {
			switch move := rapid.IntRange(0, 20).Draw(t, "move"); {
			case move == 0:
				a = a.Clone()
			case move == 1:
				a.Revise(func(e *Entry[int]) bool {
					e.At += time.Duration(e.Item % 3)
					return e.Item%7 != 0
				})
				list = slices.DeleteFunc(list, func(it item) bool { return it.serial%7 == 0 })
				for i := range list {
					list[i].at += time.Duration(list[i].serial % 3)
				}
			case move < 10 && len(list) > 0:
				if got := a.First(); got.Item != list[0].serial || got.At != list[0].at || a.Len() != len(list) {
					t.Fatalf("first of %d is %+v, want %+v of %d", a.Len(), got, list[0], len(list))
				}
				a.Pop()
				list = list[1:]
			default:
				it := item{time.Duration(serial/8 + rapid.IntRange(0, 2).Draw(t, "delay")), rapid.Uint8Max(2).Draw(t, "rank"), serial}
				a.Push(it.at, it.rank, it.serial)
				list = append(list, it)
			}
			slices.SortFunc(list, func(x, y item) int {
				return cmp.Or(cmp.Compare(x.at, y.at), cmp.Compare(x.rank, y.rank), cmp.Compare(x.serial, y.serial))
			})
		}
	})
}
