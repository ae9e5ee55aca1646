package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
)

// NoTweaks is the value of the tweak setting that cancels all tweaks given before it.
const NoTweaks = "none"

// tweaks takes a list with commas, and returns it added to the earlier tweaks.
func (s *scanner) tweaks(earlier []string) []string {
	for text := range strings.SplitSeq(s.remainder(), ",") {
		text = strings.Join(strings.Fields(prose.Fold(text)), " ")
		if text == "" {
			s.want(`a tweak, such as "vote-quorum at 2" or "without exclusion"`, "")
		}
		if earlier = withTweak(earlier, text); len(earlier) > maxTweaks {
			s.fail(fmt.Errorf("there are too many tweaks: use at most %d", maxTweaks))
			break
		}
	}
	return earlier
}

// withTweak returns a new list that ends in the given tweak, and has no other for the same rule.
func withTweak(list []string, tweak string) []string {
	if tweak == NoTweaks {
		return []string{NoTweaks}
	}
	target := func(text string) string {
		name, _, _ := strings.Cut(strings.TrimPrefix(text, "without "), " ")
		return name
	}
	return append(slices.DeleteFunc(slices.Clone(list), func(t string) bool { return target(t) == target(tweak) }), tweak)
}

func tweaksOver(added, base []string) []string {
	for _, tweak := range added {
		if base = withTweak(base, tweak); tweak == NoTweaks {
			base = nil
		}
	}
	return base
}

func (p *Plan) resolveTweaks() error {
	if p.Tweaks = tweaksOver(p.Scenario.Settings.Tweaks, nil); len(p.Tweaks) > 0 {
		return p.Scenario.settingError(errors.New("tweak: this version cannot apply tweaks"), "tweak")
	}
	return nil
}
