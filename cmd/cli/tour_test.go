package cli

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
)

var (
	servesRedis  = regexp.MustCompile(`--redis \d+`)
	redisAddress = regexp.MustCompile(`127\.0\.0\.1:\d+`)
	redisRequest = regexp.MustCompile(`(?m)^redis-cli -p \d+ (.*?) +# (.*)$`)
)

// TestTheTourGoesAsItSays runs the tour's commands in full. Each line of a text block must be part of
// what the commands above it have printed, and each request must get the reply in its comment.
func TestTheTourGoesAsItSays(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("this starts a dozen programs, and interrupts one")
	}
	t.Parallel()
	var printed string
	var server *redis.Client
	dir, excerpts, requests := t.TempDir(), 0, 0
	for _, block := range fencedBlock.FindAllStringSubmatch(readFile(t, filepath.Join(projectRoot, "docs", "tour.md")), -1) {
		switch text := strings.TrimSpace(block[2]); {
		case block[1] == "text" && printed != "":
			for line := range strings.Lines(text) {
				wantPhrases(t, printed, strings.Join(strings.Fields(line), " "))
				excerpts++
			}
		case block[1] == "text":
		case servesRedis.MatchString(text):
			server = serveUntilTheEnd(t, servesRedis.ReplaceAllString(text, "--redis 0"))
		case redisRequest.MatchString(text):
			for _, request := range redisRequest.FindAllStringSubmatch(text, -1) {
				var words []any
				for word := range strings.FieldsSeq(request[1]) {
					words = append(words, word)
				}
				if reply, err := server.Do(t.Context(), words...).Result(); err != nil || fmt.Sprint(reply) != request[2] {
					t.Errorf("%s: got %v, %v", request[0], reply, err)
				}
				requests++
			}
		default:
			printed = ""
			for line := range strings.Lines(text) {
				stdout, stderr, status := shell(t, dir, line)
				if printed += stdout; status != promisedStatus(line) || stderr != "" {
					t.Errorf("%s\nhas status %d:\n%s%s", line, status, stdout, stderr)
				}
			}
		}
	}
	if excerpts == 0 || requests == 0 {
		t.Errorf("%d lines of output and %d replies were checked", excerpts, requests)
	}
}

// serveUntilTheEnd starts a command with --redis, and connects to the address that it prints.
func serveUntilTheEnd(t *testing.T, line string) *redis.Client {
	t.Helper()
	cmd := exec.Command("bash", "-c", "exec "+line) //nolint:noctx // the test's context ends before its clean-up, which interrupts the command
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := cmd.Process.Signal(os.Interrupt); err != nil {
			t.Error(err)
		}
		if status := exitStatus(cmd.Wait()); status != statusInterrupted {
			t.Errorf("%s ends with status %d", line, status)
		}
	})
	first, err := bufio.NewReader(stderr).ReadString('\n')
	address := redisAddress.FindString(first)
	if address == "" {
		t.Fatalf("%s printed %q, %v", line, first, err)
	}
	client := redis.NewClient(&redis.Options{Addr: address, ReadTimeout: -1})
	t.Cleanup(func() { _ = client.Close() })
	return client
}
