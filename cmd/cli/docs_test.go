package cli

import (
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"simplexlab/cmd/cli/internal/render"
	"simplexlab/replica/va"
)

// The manual is run as it is written. Each page gets an empty folder, and in it:
//
//   - Each yaml block is run as a scenario. If its first line is a comment such as "# crash.yaml",
//     it is saved under that name for the page's commands.
//   - Each line of an sh block that calls simplexlab or go run ./cmd/simplexlab is given to bash.
//   - Both must end with status 0, or with 1 if a comment says "exit status 1". The dashboard must get
//     as far as asking for a terminal.

var (
	fencedBlock = regexp.MustCompile("(?ms)^ *```(\\w*)[^\n]*\n(.*?)^ *```$")
	namedFile   = regexp.MustCompile(`\A *# (\S+\.ya?ml)\b`)
	ourCommand  = regexp.MustCompile(`(?:^|[|(;&]) *(?:\w+=\S* +)*simplexlab(?: +(\S+))?(?: +(\S+))?(?: |$)`)
	meantToFail = regexp.MustCompile(`#.*exit status 1\b`)
)

func TestEverythingInTheManualRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("this starts dozens of programs")
	}
	pages, err := filepath.Glob(filepath.Join(projectRoot, "docs", "*.md"))
	pages = slices.DeleteFunc(pages, func(page string) bool { return filepath.Base(page) == "tour.md" }) // it has a stricter test
	if err != nil || len(pages) == 0 {
		t.Fatalf("no page was found: %v", err)
	}
	for _, page := range append(pages, filepath.Join(projectRoot, "README.md")) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			dir, blocks := t.TempDir(), fencedBlock.FindAllStringSubmatch(strings.ReplaceAll(readFile(t, page), "\r", ""), -1)
			for _, block := range blocks {
				if block[1] == "yaml" {
					runScenario(t, dir, block[2])
				}
			}
			for _, block := range blocks {
				if block[1] == "sh" {
					runCommands(t, dir, block[2])
				}
			}
		})
	}
}

func TestEveryHelpHasExamplesThatRun(t *testing.T) {
	if testing.Short() {
		t.Skip("this starts dozens of programs")
	}
	var visit func(*cobra.Command)
	visit = func(cmd *cobra.Command) {
		path, examples := strings.Fields(cmd.CommandPath()), cmd.Example
		t.Run(cmd.CommandPath(), func(t *testing.T) {
			t.Parallel()
			page, _ := call{}.run(t.Context(), t, statusOK, append(path[1:], "--help")...)
			if ran := runCommands(t, t.TempDir(), examples); ran == 0 || ran != strings.Count(examples, "\n")+1 || !strings.Contains(page, "Examples:\n"+examples) {
				t.Errorf("%d examples ran, of those in:\n%s", ran, page)
			}
		})
		for _, sub := range cmd.Commands() {
			visit(sub)
		}
	}
	visit((&app{protocols: va.Builtin(), out: render.NewPage(io.Discard)}).rootCommand())
}

func runScenario(t *testing.T, dir, text string) {
	t.Helper()
	name := "unnamed.yaml"
	if named := namedFile.FindStringSubmatch(text); named != nil {
		name = named[1]
	}
	writeFile(t, filepath.Join(dir, name), text)
	if stdout, stderr, status := shell(t, dir, "simplexlab run "+name); status != promisedStatus(text) || stderr != "" {
		t.Errorf("this scenario has status %d:\n%s\n%s%s", status, text, stdout, stderr)
	}
}

// runCommands returns how many of the lines were ours to run.
func runCommands(t *testing.T, dir, text string) (ran int) {
	t.Helper()
	text = strings.NewReplacer("\\\n", " ", "go run ./cmd/simplexlab", "simplexlab").Replace(text)
	for line := range strings.SplitSeq(text, "\n") {
		match := ourCommand.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		ran++
		line = servesRedis.ReplaceAllString(line, "--redis 0") // the port may be taken on this machine
		script := `simplexlab() { command simplexlab "$@" ` + shortening(line, match[1], match[2]) + "; }\n" + line
		stdout, stderr, status := shell(t, dir, script)
		opensDashboard := strings.HasPrefix(stderr, "simplexlab: the dashboard needs a terminal")
		if status != promisedStatus(line) && !opensDashboard {
			t.Errorf("%s\nhas status %d:\n%s%s", line, status, stdout, stderr)
		}
	}
	return ran
}

func promisedStatus(text string) int {
	if meantToFail.MatchString(text) {
		return statusFailed
	}
	return statusOK
}

// shortening returns flags that make a slow command quick, unless its outcome may depend on its length.
// The flags that they override are still read, so a wrong one still fails.
func shortening(line, command, argument string) string {
	hasScenario := argument == "-" || argument != "" && !strings.ContainsAny(argument[:1], "-#|>")
	switch {
	case promisedStatus(line) != statusOK || strings.Contains(line, "--expect"):
	case command == "explore":
		return "--seeds 1..2"
	case command == "bench":
		return "--duration 10ms"
	case (command == "run" || command == "compare") && !hasScenario:
		return "--duration 50ms"
	}
	return ""
}
