package render

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// Reproduce returns a command that plays a scenario without its file, and leaves out its expectations.
// Like all commands from this file, it is one line that is safe to print.
func Reproduce(s scenario.Scenario) string {
	s.Expect = nil
	return runCommand(ProgramFor(s), "", s)
}

// runCommand spells out a scenario as flags, which override a file if one is given.
func runCommand(program, file string, s scenario.Scenario) string {
	words := []string{program, "run"}
	if file != "" {
		words = append(words, file)
	}
	for _, setting := range s.Settings.Given() {
		if flag := "--" + setting.Name; len(setting.Name) == 1 {
			words = append(words, flag[1:], ShellWord(setting.Text))
		} else {
			words = append(words, flag, ShellWord(setting.Text))
		}
	}
	for _, action := range s.Script {
		if action.Verb != scenario.Say {
			words = append(words, "--do", ShellWord(action.String()))
		}
	}
	for _, expectation := range s.Expect {
		words = append(words, "--expect", ShellWord(expectation.String()))
	}
	return strings.Join(words, " ")
}

// ProgramFor names a program that can run the scenario. Only a user's own knows the user's protocol.
func ProgramFor(s scenario.Scenario) string {
	if name := s.Settings.Protocol; name == "" || va.Find(va.Builtin(), name) != nil {
		return "simplexlab"
	}
	return ShellWord(os.Args[0])
}

// ShellPath is [ShellWord] for a file's name, which must not be taken for a flag.
func ShellPath(path string) string {
	if strings.HasPrefix(path, "-") && path != "-" {
		path = "./" + path
	}
	return ShellWord(path)
}

// ShellWord quotes text for a POSIX shell, if it needs it. Characters that are not safe to print are
// written as octal escapes, which the shell turns back into the same bytes.
func ShellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,/="
	switch {
	case text != "" && text[0] != '=' && strings.Trim(text, plain) == "":
		return text
	case text == scenario.Printable(text):
		return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
	case strings.HasSuffix(text, "\n"):
		// The form below works in older shells too, but drops the line breaks at the end.
		return "$'" + octalEscapes(text) + "'"
	}
	return `"$(printf '` + octalEscapes(text) + `')"`
}

// octalEscapes also hides the characters that mean something to printf, or to the quotes around it.
func octalEscapes(text string) string {
	var escaped strings.Builder
	for start := 0; start < len(text); {
		r, size := utf8.DecodeRuneInString(text[start:])
		character := text[start : start+size]
		if character != scenario.Printable(character) || slices.Contains([]rune(`\'"%!`), r) || start == 0 && r == '-' {
			for _, b := range []byte(character) {
				fmt.Fprintf(&escaped, `\%03o`, b)
			}
		} else {
			escaped.WriteString(character)
		}
		start += size
	}
	return escaped.String()
}
