package va

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"simplexlab/wire"
)

// sum is a threshold written in n and f, such as 2f+1.
type sum struct{ n, f, plus int }

func (s sum) at(n, f int) int { return s.n*n + s.f*f + s.plus }

func (s sum) String() string {
	var text string
	for _, term := range []struct {
		times int
		unit  string
	}{{s.n, "n"}, {s.f, "f"}, {s.plus, ""}} {
		digits := fmt.Sprintf("%+d", term.times)
		if term.unit != "" && (term.times == 1 || term.times == -1) {
			digits = digits[:1]
		}
		if term.times != 0 {
			text += digits + term.unit
		}
	}
	if text == "" {
		return "0"
	}
	return strings.TrimPrefix(text, "+")
}

var (
	signs = strings.NewReplacer("−", "-", "–", "-", "×", "*", "·", "*")
	term  = regexp.MustCompile(`^ *([+-]) *(?:(?:([0-9]{1,6}) *\*? *)?([nf])|([0-9]{1,6}))`)
)

func parseSum(text string) (sum, bool) {
	var s sum
	rest := signs.Replace(text)
	if !strings.HasPrefix(rest, "-") {
		rest = "+" + rest
	}
	for rest != "" {
		m := term.FindStringSubmatch(rest)
		if m == nil {
			return sum{}, false
		}
		digits := m[2] + m[4]
		if digits == "" {
			digits = "1"
		}
		k, _ := strconv.Atoi(m[1] + digits) // the pattern admits only short numbers
		switch m[3] {
		case "n":
			s.n += k
		case "f":
			s.f += k
		default:
			s.plus += k
		}
		rest = rest[len(m[0]):]
	}
	return s, true
}

// formula finds out how a rule's threshold follows from n and f, by asking the protocol for its
// rules at several sizes. It returns "" if the threshold has no form that it knows.
func formula(p Protocol, rule string, n, f int) string {
	need := func(n, f int) int {
		for _, r := range p.Rules(n, f) {
			if r.Name == rule {
				return r.Upon.need
			}
		}
		return 0
	}
	base := p.Spec().MinParties(2)
	sizes := [][2]int{{n, f}, {base, 2}, {base + 1, 2}, {base + 2, 2}, {base + 3, 2}, {base, 1}, {min(2*base, wire.MaxParties), 3}}
	fits := func(guess func(n, f int) int) bool {
		for _, size := range sizes {
			if guess(size[0], size[1]) != need(size[0], size[1]) {
				return false
			}
		}
		return true
	}
	s := sum{n: need(base+1, 2) - need(base, 2), f: need(base, 2) - need(base, 1)}
	s.plus = need(base, 2) - s.at(base, 2)
	switch {
	case fits(s.at):
		return s.String()
	case fits(func(n, _ int) int { return (2*n + 2) / 3 }):
		return "⌈2n/3⌉"
	}
	return ""
}
