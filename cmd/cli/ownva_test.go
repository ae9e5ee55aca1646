package cli

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const projectRoot = "../.."

// buildOwnProgram builds the documented example in a module of its own, without the network.
func buildOwnProgram(t *testing.T, dir string) {
	t.Helper()
	root, err := filepath.Abs(projectRoot)
	if err != nil {
		t.Fatal(err)
	}
	// The project's own requirements stand in for go mod tidy, which would need the network.
	requirements := strings.TrimPrefix(readFile(t, filepath.Join(root, "go.mod")), "module simplexlab")
	for name, text := range map[string]string{
		"go.mod":  fmt.Sprintf("module myva%s\nrequire simplexlab v0.0.0\nreplace simplexlab => %q\n", requirements, root),
		"go.sum":  readFile(t, filepath.Join(root, "go.sum")),
		"myva.go": readFile(t, filepath.Join(root, "replica/va/vatest/testdata/ownva/myva.go")),
		"main.go": "package main\n\nimport \"simplexlab/cmd/cli\"\n\nfunc main() { cli.Main(myVA{}) }\n",
	} {
		writeFile(t, filepath.Join(dir, name), text)
	}
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-ldflags=-s -w")
	build.Dir = dir
	build.Env = append(build.Environ(), "GOPROXY=off", "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v:\n%s", err, out)
	}
}

func TestOwnProtocolFromAnotherModule(t *testing.T) {
	if testing.Short() {
		t.Skip("this builds a program")
	}
	t.Parallel()
	dir := t.TempDir()
	buildOwnProgram(t, dir)
	run := func(line string, want int, phrases ...string) string {
		t.Helper()
		page, stderr, status := shell(t, dir, line)
		if status != want {
			t.Fatalf("%s has status %d:\n%s%s", line, status, page, stderr)
		}
		wantPhrases(t, page, phrases...)
		return page
	}
	run("./myva protocols", statusOK, "bracha n ≥ 3f+1 6Δ 4δ 5δ 3δ")
	run("./myva run --protocol bracha --do 'at 1s crash p2' --do 'at 2s restart p2'", statusOK, "min 40ms", "p2 correct")
	run("./myva explore --protocol bracha --seeds 1..30 --rules", statusOK, "disable-quorum", "no property was violated in 30 runs")
	run("./myva compare --duration 200ms", statusOK, "third 30ms 30ms 3δ = 30ms", "bracha 40ms 40ms 4δ = 40ms")

	// The commands that it prints must name this program: simplexlab itself does not know the protocol.
	page := run("./myva explore --protocol bracha --faults 2 --seeds 1..30", statusFailed, "To watch it: ./myva simplexlab-failures/bracha-")
	_, rest, _ := strings.Cut(page, "./myva ")
	page = run("./myva run "+strings.Fields(rest)[0], statusFailed)
	_, rest, _ = strings.Cut(page, "To reproduce it:\n")
	command, _, _ := strings.Cut(rest, "\n")
	run(command, statusFailed, "bracha", "Violation of")
}
