package render

import (
	"os"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// Reproduce returns a command that needs no scenario file.
func Reproduce(s scenario.Scenario) string {
	words := []string{ProgramFor(s), "run"}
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
	return strings.Join(words, " ")
}

// ProgramFor names a program that can run the scenario. Only a user's own knows the user's protocol.
func ProgramFor(s scenario.Scenario) string {
	if name := s.Settings.Protocol; name == "" || va.Find(va.Builtin(), name) != nil {
		return "simplexlab"
	}
	return ShellWord(os.Args[0])
}

// ShellWord quotes text for a POSIX shell, if it needs it.
func ShellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,/="
	if text != "" && strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
