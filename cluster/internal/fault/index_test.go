package fault

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"simplexlab/cluster/scenario"
)

func TestCopiesOfLinksGoTheirOwnWaysAndKeepATrueIndex(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		copies, wanted := []Links{{}}, [][]*scenario.Action{nil}
		for step := range 30 {
			line := rapid.SampledFrom([]string{"drop p2", "drop p2", "hold p3", "delay all 5ms", "heal p2"}).Draw(t, "rule")
			if view := rapid.SampledFrom([]int{0, 3, 1 + step, 1 + step, 1 + step}).Draw(t, "view"); view > 0 {
				line = fmt.Sprint(line, " view ", view)
				if line[:5] == "delay" {
					line = fmt.Sprint("delay all view ", view, " 5ms")
				}
			}
			a, err := scenario.ParseAction(line)
			if err != nil {
				t.Fatal(err)
			}
			links := copies[len(copies)-1-rapid.IntRange(0, min(len(copies)-1, 2)).Draw(t, "back")]
			links.Apply(&a)
			copies, wanted = append(copies, links), append(wanted, slices.Clone(links.rules))
		}
		for i, links := range copies {
			fresh := ruleIndex{}.revised(wanted[i], 0)
			if !slices.Equal(links.rules, wanted[i]) || !slices.EqualFunc(links.index.views, fresh.views, sameRules) ||
				!slices.EqualFunc(links.index.distinct, fresh.distinct, sameRules) {
				t.Fatalf("copy %d has %v and %+v, want %v and %+v", i, links.rules, links.index, wanted[i], fresh)
			}
		}
	})
}

func sameRules(a, b *viewRules) bool { return reflect.DeepEqual(a, b) }
