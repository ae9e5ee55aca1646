// Hunt runs the default search until its first failure, and prints that failure. It prints nothing
// if there is none. BenchmarkPlantedBugs builds it once for each bug.
package main

import (
	"context"
	"fmt"
	"time"

	"simplexlab/cluster/explore"
	"simplexlab/replica/va"
)

func main() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	var progress explore.Progress
	go func() {
		for progress.Failed.Load() == 0 {
			time.Sleep(5 * time.Millisecond)
		}
		stop()
	}()
	result, err := explore.Search{Protocols: va.Builtin()}.Run(ctx, &progress)
	if result == nil { // with these settings, only a run can have gone wrong
		fmt.Print(err)
		return
	}
	if len(result.Failures) > 0 {
		f := result.Failures[0]
		fmt.Printf("%s, seed %d, breaks %s", f.Protocol, f.Seed, f.Violation.Property)
	}
}
