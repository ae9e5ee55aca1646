package explore

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestAStepThatNeverEndsIsNamedAndASlowRunIsNot(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		release := make(chan struct{})
		defer close(release)
		do := func(ctx context.Context, w *worker, job uint64) error {
			w.at.Store(&place{"third", job})
			if job == 1 {
				<-release
				return nil
			}
			for range 10 {
				time.Sleep(hangSeconds * time.Second / 2)
				if err := ctx.Err(); err != nil {
					return err
				}
			}
			return nil
		}
		if err := share(t.Context(), make([]worker, 2), 1, do); err != nil {
			t.Errorf("a slow run gave %v", err)
		}
		if err := share(t.Context(), make([]worker, 1), 2, do); !errors.Is(err, errHung) || !strings.HasPrefix(err.Error(), "third, seed 1: ") {
			t.Errorf("a run that hangs gave %v", err)
		}
	})
}
