package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"simplexlab/replica/va"
)

func (a *app) protocolsCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "protocols",
		Short:   "List the protocols, with their limits and the paper's bounds",
		Example: "  simplexlab protocols",
		Args:    noArguments,
		Run:     func(*cobra.Command, []string) { a.printProtocols() },
	}
}

func (a *app) printProtocols() {
	limits := [][]string{{"protocol", "needs", "timeout", "commit", "worst", "block time", "also"}}
	var about [][]string
	for _, p := range a.protocols {
		s := p.Spec()
		limits = append(limits, []string{
			s.Name, fmt.Sprintf("n ≥ %df+1", s.Resilience), s.Timeout().String(),
			s.GoodCase().String(), s.WorstCase().String(), s.BlockTime().String(), traits(s),
		})
		about = append(about, []string{s.Name, s.About})
	}
	a.stdout.table(limits)
	a.stdout.printf("\n")
	a.stdout.table(about)
	a.stdout.printf("\nδ is what a message takes, and Δ what it may take at most. \"commit\" is the time\n" +
		"from proposal to commit without faults, and \"worst\" its bound under attack.\n")
}

func traits(s va.Spec) string {
	var words []string
	if s.Signed {
		words = append(words, "signed")
	}
	if s.Synchronous() {
		words = append(words, "needs synchrony")
	}
	return strings.Join(words, ", ")
}
