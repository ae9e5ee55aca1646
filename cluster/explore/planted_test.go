package explore_test

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// bug is one line of package replica, or of a package under it, that has been made wrong.
type bug struct{ name, file, right, wrong string }

// readBugs reads testdata/planted.txt, in which blank lines separate the bugs.
func readBugs(b *testing.B) (bugs []bug) {
	text, err := os.ReadFile(filepath.Join("testdata", "planted.txt"))
	if err != nil {
		b.Fatal(err)
	}
	for entry := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n\n") {
		if strings.HasPrefix(entry, "#") {
			continue
		}
		lines := strings.Split(entry, "\n")
		name, file, named := strings.Cut(lines[0], " in ")
		if !named || len(lines) != 3 || !strings.HasPrefix(lines[1], "- ") || !strings.HasPrefix(lines[2], "+") {
			b.Fatalf("want NAME in FILE, then a line with - and one with +, but found:\n%s", entry)
		}
		bugs = append(bugs, bug{name, file, lines[1][2:], strings.TrimSpace(lines[2][1:])})
	}
	return bugs
}

// overlay returns the flag that has the go command build with the bug. No source file is changed.
func (g bug) overlay(b *testing.B) string {
	path, err := filepath.Abs(filepath.Join("..", "..", "replica", g.file))
	if err != nil {
		b.Fatal(err)
	}
	source, err := os.ReadFile(path)
	if count := bytes.Count(source, []byte(g.right)); err != nil || count != 1 {
		b.Fatalf("%s has %q %d times, so the bug must be planted anew (%v)", g.file, g.right, count, err)
	}
	folder := b.TempDir()
	planted, list := filepath.Join(folder, "planted.go"), filepath.Join(folder, "overlay.json")
	replacements, _ := json.Marshal(map[string]map[string]string{"Replace": {path: planted}}) // strings always encode
	for name, data := range map[string][]byte{planted: bytes.Replace(source, []byte(g.right), []byte(g.wrong), 1), list: replacements} {
		if err := os.WriteFile(name, data, 0o600); err != nil {
			b.Fatal(err)
		}
	}
	return "-overlay=" + list
}

// hunt builds the default search, and returns what it finds first and the CPU time that this took.
func hunt(b *testing.B, buildFlags ...string) (finding string, took time.Duration) {
	program := filepath.Join(b.TempDir(), "hunt.exe")
	arguments := append(append([]string{"build", "-ldflags=-s -w", "-o", program}, buildFlags...), "./testdata/hunt")
	if output, err := exec.CommandContext(b.Context(), "go", arguments...).CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	search := exec.CommandContext(b.Context(), program)
	output, err := search.CombinedOutput()
	if err != nil && !bytes.HasPrefix(output, []byte("panic: ")) { // explore names the seed of a panic too
		b.Fatalf("%v\n%s", err, output)
	}
	finding, _, _ = strings.Cut(string(output), "\n")
	return finding, search.ProcessState.UserTime() + search.ProcessState.SystemTime()
}

// BenchmarkPlantedBugs says how long the default search takes to find each bug. Run it with -benchtime 1x.
func BenchmarkPlantedBugs(b *testing.B) {
	b.Run("none", func(b *testing.B) {
		finding, took := hunt(b)
		if finding != "" {
			b.Fatalf("without any bug, the search finds that %s", finding)
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(took.Seconds(), "CPU-s")
	})
	if b.Failed() {
		return
	}
	var tried int
	var missed []string
	for _, g := range readBugs(b) {
		b.Run(g.name, func(b *testing.B) {
			finding, took := hunt(b, g.overlay(b))
			if tried++; finding == "" {
				finding, missed = "NOT FOUND", append(missed, g.name)
			}
			b.Log(finding)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(took.Seconds(), "CPU-s")
		})
	}
	if b.Logf("found %d of %d", tried-len(missed), tried); 20*len(missed) > tried {
		b.Errorf("more than 5%% were missed: %v", missed)
	}
}
