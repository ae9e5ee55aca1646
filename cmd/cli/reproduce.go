package cli

import (
	"os"
	"strings"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// reproduce returns a command that needs no scenario file.
func reproduce(s scenario.Scenario) string {
	words := []string{programFor(s), "run"}
	for _, setting := range s.Settings.Given() {
		if flag := "--" + setting.Name; len(setting.Name) == 1 {
			words = append(words, flag[1:], shellWord(setting.Text))
		} else {
			words = append(words, flag, shellWord(setting.Text))
		}
	}
	for _, action := range s.Script {
		if action.Verb != scenario.Say {
			words = append(words, "--do", shellWord(action.String()))
		}
	}
	return strings.Join(words, " ")
}

// programFor names a program that can run the scenario. Only a user's own knows the user's protocol.
func programFor(s scenario.Scenario) string {
	if name := s.Settings.Protocol; name == "" || va.Find(va.Builtin(), name) != nil {
		return "simplexlab"
	}
	return shellWord(os.Args[0])
}

// shellWord quotes text for a POSIX shell, if it needs it.
func shellWord(text string) string {
	const plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.,/="
	if text != "" && strings.Trim(text, plain) == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
