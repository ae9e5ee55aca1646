package loopback

import (
	"errors"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"
)

func openFiles(t *testing.T) int {
	t.Helper()
	entries, err := os.ReadDir("/proc/self/fd")
	if err != nil {
		t.Fatal(err)
	}
	return len(entries)
}

func TestTooFewFilesIsExplainedAndLeaksNothing(t *testing.T) {
	startMesh(t, 2, &recorder{}).Close() // the runtime opens files of its own on first use
	before := openFiles(t)
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_NOFILE, &usual); err != nil {
		t.Fatal(err)
	}
	limit := func(files uint64) {
		if err := syscall.Setrlimit(syscall.RLIMIT_NOFILE, &syscall.Rlimit{Cur: files, Max: usual.Max}); err != nil {
			t.Fatal(err)
		}
	}
	defer limit(usual.Cur)
	for _, spare := range []int{0, 3, 20, 50} {
		limit(uint64(before + spare))
		_, startErr := Start(8, &recorder{})
		_, floorErr := Floor(t.Context(), 8, 1, 56, 1, time.Millisecond)
		for _, err := range []error{startErr, floorErr} {
			if !errors.Is(err, syscall.EMFILE) || !strings.Contains(err.Error(), "need 64 sockets") {
				t.Errorf("with %d spare files: %v", spare, err)
			}
		}
		goleak.VerifyNone(t)
		if after := openFiles(t); after != before {
			t.Errorf("with %d spare files: %d were open, and now %d", spare, before, after)
		}
	}
	limit(128) // as the error advises
	startMesh(t, 8, &recorder{}).Close()
	if after := openFiles(t); after != before {
		t.Errorf("%d files were open, and %d after Close", before, after)
	}
}
