package cluster

import (
	"fmt"
	"runtime/debug"
)

// guard turns a panic into an error. The cluster's own goroutines hand it to the caller's, which
// alone can clean up: a user's protocol with a bug must not leave the terminal raw.
func guard(f func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v\n\n%s", cause, debug.Stack())
		}
	}()
	f()
	return nil
}
