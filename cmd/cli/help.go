package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"simplexlab/cmd/cli/internal/render"
)

// completeHelp wraps the lists of flags, and brings the two commands that cobra adds up to the
// standard of the others: they get examples, and refuse a word that they do not know.
func completeHelp(root *cobra.Command) {
	root.SetUsageTemplate(strings.ReplaceAll(root.UsageTemplate(), ".FlagUsages", fmt.Sprint(".FlagUsagesWrapped ", render.Width)))
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Example = "  simplexlab help explore"
			cmd.Args = func(_ *cobra.Command, args []string) error {
				if _, unknown, _ := root.Find(args); len(unknown) > 0 {
					return fmt.Errorf("there is no command %q: 'simplexlab --help' lists them", unknown[0])
				}
				return nil
			}
		case "completion":
			cmd.Example = "  source <(simplexlab completion bash)\n  simplexlab completion zsh --help"
			cmd.Args = cobra.ArbitraryArgs
			cmd.RunE = func(*cobra.Command, []string) error {
				return errors.New("completion needs a shell that it knows: name bash, zsh, fish or powershell")
			}
			for _, shell := range cmd.Commands() {
				shell.Example = fmt.Sprintf("  simplexlab completion %s > simplexlab.%[1]s", shell.Name())
			}
		}
	}
}
