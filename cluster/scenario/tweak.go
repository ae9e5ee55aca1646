package scenario

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/replica/va"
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

// The rules of Generic Simplex itself that a tweak can remove.
const (
	catchUpVote = "catch-up-vote"
	parentCheck = "parent-check"
)

// ConsensusRules describes the rules of Generic Simplex that a tweak can remove, whatever the protocol.
func (p *Plan) ConsensusRules() []va.GuardEntry {
	return []va.GuardEntry{
		{Name: catchUpVote, Means: "a party that leaves a view without having voted votes for the prepared block", Removed: p.WithoutCatchUpVote()},
		{Name: parentCheck, Means: "a party votes only if the parent is prepared and every view since is disabled", Removed: p.WithoutParentCheck()},
	}
}

// WithoutCatchUpVote reports whether a tweak has removed the catch-up vote.
func (p *Plan) WithoutCatchUpVote() bool { return slices.Contains(p.Tweaks, "without "+catchUpVote) }

// WithoutParentCheck reports whether a tweak has removed the check of a proposal's parent.
func (p *Plan) WithoutParentCheck() bool { return slices.Contains(p.Tweaks, "without "+parentCheck) }

func (p *Plan) resolveTweaks() error {
	p.Tweaks = tweaksOver(p.Scenario.Settings.Tweaks, nil)
	ofAgreement := slices.DeleteFunc(slices.Clone(p.Tweaks), func(tweak string) bool {
		return tweak == "without "+catchUpVote || tweak == "without "+parentCheck
	})
	protocol, err := va.Tweak(p.Protocol, p.N, p.F, ofAgreement...)
	if errors.Is(err, va.ErrNoSuchPart) {
		err = fmt.Errorf("%w; Generic Simplex can go without %s or %s", err, catchUpVote, parentCheck)
	}
	if err != nil {
		return p.Scenario.settingError(fmt.Errorf("tweak: %w", err), "tweak")
	}
	p.Protocol, p.Spec = protocol, protocol.Spec()
	return nil
}
