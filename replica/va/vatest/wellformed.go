package vatest

import (
	"errors"
	"fmt"

	"simplexlab/replica/va"
	"simplexlab/wire"
)

// checkSpec finds the mistakes in a declaration that no run of a single instance can show.
func checkSpec(spec va.Spec) error {
	timing := va.Timing{Delay: hop, Bound: hop}
	switch {
	case spec.Name == "":
		return errors.New("Spec.Name is empty")
	case spec.Resilience < 1 || spec.MinParties(2) >= wire.MaxParties:
		return fmt.Errorf("Spec.Resilience is %d: write 3 for n ≥ 3f+1", spec.Resilience)
	case spec.Synchronous() && spec.Lag.At(timing) < spec.Totality.At(timing):
		// Parties enter a view up to d_t apart, so a vote can trail a request by that much.
		return fmt.Errorf("Spec.Lag is %v, but Generic Simplex needs at least the totality delay, %v with δ = Δ",
			spec.Lag, spec.Totality)
	}
	return nil
}

func checkRules(rules []va.Rule) error {
	if len(rules) > va.MaxRules {
		return fmt.Errorf("%d rules are more than %d", len(rules), va.MaxRules)
	}
	seen := map[string]bool{}
	for i, rule := range rules {
		switch {
		case rule.Name == "":
			return fmt.Errorf("rule %d has no Name", i+1)
		case seen[rule.Name]:
			return fmt.Errorf("two rules are named %q", rule.Name)
		case rule.Do == nil:
			return fmt.Errorf("rule %q has no Do", rule.Name)
		}
		seen[rule.Name] = true
	}
	return nil
}
