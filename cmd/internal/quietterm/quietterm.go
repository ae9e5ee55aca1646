// Package quietterm keeps bubbletea from asking the terminal for its background colour.
//
// Bubbletea asks while it is being initialised, which stalls every command for five seconds where
// nothing answers. It does not ask a dumb terminal, so this package says that the terminal is one.
// Go initialises, of the packages whose imports are ready, the first by import path. This one imports
// only syscall, so in any program it runs before time, which bubbletea must wait for.
package quietterm

import "syscall"

var term, hadTerm = syscall.Getenv("TERM")

func init() { _ = syscall.Setenv("TERM", "dumb") } // if it fails, the worst is the stall

// Undo gives TERM its value back.
func Undo() {
	if hadTerm {
		_ = syscall.Setenv("TERM", term)
	} else {
		_ = syscall.Unsetenv("TERM")
	}
}
