package scenario

import (
	"fmt"
	"slices"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/region"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// protocol takes any word, because only Resolve is told which protocols exist.
func (s *scanner) protocol() string {
	name := s.next()
	if name == "" {
		s.want(prose.OneOf(protocolNames(va.Builtin())), "")
	}
	return name
}

func protocolNames(protocols []va.Protocol) []string {
	list := make([]string, len(protocols))
	for i, p := range protocols {
		list[i] = p.Spec().Name
	}
	return list
}

// scheme also takes ML-DSA-44, as its standard writes it.
func (s *scanner) scheme() string {
	schemes := names(wire.Schemes())
	if name := strings.ReplaceAll(s.peek(), "-", ""); slices.Contains(schemes, name) {
		s.next()
		return name
	}
	return s.choose("scheme", schemes)
}

var leaderWords = []string{"round-robin", "random"}

func (s *scanner) leaders() LeaderChoice {
	if first := s.peek(); first != "p" && !hasDigit(first) {
		return LeaderChoice{Random: s.choose("order of leaders", leaderWords) == "random"}
	}
	var choice LeaderChoice
	for more := true; more; more = s.accept(",") {
		if choice.List = slices.AppendSeq(choice.List, s.span().All()); len(choice.List) > maxLeaders {
			s.fail(fmt.Errorf("the list is too long: name at most %d leaders", maxLeaders))
		}
	}
	s.end("a list with commas, such as p1,p3")
	return choice
}

func formatLeaders(choice LeaderChoice) string {
	switch {
	case choice.Random:
		return "random"
	case len(choice.List) == 0:
		return "round-robin"
	}
	list := make([]string, len(choice.List))
	for i, p := range choice.List {
		list[i] = p.String()
	}
	return strings.Join(list, ",")
}

// remainder takes the rest of the line as it was typed.
func (s *scanner) remainder() string {
	text := prose.Trim(s.rest)
	s.rest = ""
	return text
}

func (s *scanner) regions() []string {
	text := s.remainder()
	regions := strings.Split(text, ",")
	for i, name := range regions {
		if regions[i] = region.Name(name); regions[i] == "" || len(regions) > wire.MaxParties {
			s.want(fmt.Sprintf("1 to %d names with commas between, such as us-east-1,eu-west-1", wire.MaxParties), text)
			return nil
		}
	}
	return regions
}

func (s *scanner) path() string {
	path := s.remainder()
	if path == "" {
		s.want("the path of a file", "")
	}
	return path
}

func (s *scanner) speed() float64 { return s.factor(minSpeed, maxSpeed, "0.5") }
