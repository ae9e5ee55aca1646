package kv

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// ErrUnknownCommand says that a command is none of the store's.
var ErrUnknownCommand = errors.New("unknown command")

var commandNames = [...]string{Set: "SET", Get: "GET", Del: "DEL", Incr: "INCR", Exists: "EXISTS", GetMany: "MGET"}

// String returns the name of the operation's Redis command.
func (op Op) String() string { return commandNames[op] }

// ParseCommand reads the words of a Redis command, such as SET, owner and alice. The transaction
// keeps to the limits, and shares the slice.
func ParseCommand(words []string) (Transaction, error) {
	if len(words) == 0 {
		return Transaction{}, ErrUnknownCommand
	}
	t := Transaction{Keys: words[1:]}
	for op := Set; op <= GetMany; op++ {
		// Equal lengths keep out the letters of other alphabets that fold to these.
		if name := op.String(); len(words[0]) == len(name) && strings.EqualFold(words[0], name) {
			t.Op = op
		}
	}
	switch count := len(t.Keys); {
	case t.Op == 0:
		return t, fmt.Errorf("%w %s", ErrUnknownCommand, excerpt(words[0]))
	case t.Op == Set && count > 2:
		return t, fmt.Errorf("unsupported option %s for 'set' command, which takes only a key and a value", excerpt(words[3]))
	case t.Op == Set && count == 2:
		t.Keys, t.Value = words[1:2], words[2]
	case t.Op == Set, count == 0, count > 1 && !t.Op.takesMany():
		return t, fmt.Errorf("wrong number of arguments for '%s' command", strings.ToLower(t.Op.String()))
	}
	return t, t.checkLimits()
}

// Command returns the words that [ParseCommand] reads as this transaction.
func (t *Transaction) Command() []string {
	words := append(append(make([]string, 0, 2+len(t.Keys)), t.Op.String()), t.Keys...)
	if t.Op == Set {
		words = append(words, t.Value)
	}
	return words
}

func (t *Transaction) checkLimits() error {
	for _, key := range t.Keys {
		if len(key) > MaxKey {
			return fmt.Errorf("the key is too large: %d bytes, and the limit is %d", len(key), MaxKey)
		}
	}
	switch {
	case len(t.Value) > MaxValue:
		return fmt.Errorf("the value is too large: %d bytes, and the limit is %d", len(t.Value), MaxValue)
	case len(t.Keys) > MaxKeys:
		return fmt.Errorf("too many keys: %d, and the limit is %d", len(t.Keys), MaxKeys)
	case t.Size() > MaxBatch:
		return fmt.Errorf("the keys are too large together: the limit is %d KiB", MaxBatch>>10)
	}
	return nil
}

// String shows the transaction as a Redis command on one short line.
func (t Transaction) String() string {
	const shownKeys = 4
	words := []string{t.Op.String()}
	for _, key := range t.Keys[:min(len(t.Keys), shownKeys)] {
		words = append(words, word(key))
	}
	if more := len(t.Keys) - shownKeys; more > 0 {
		words = append(words, "and "+strconv.Itoa(more)+" more")
	}
	if t.Op == Set {
		words = append(words, word(t.Value))
	}
	return strings.Join(words, " ")
}

// word leaves out the quotes where the text is plain without them.
func word(text string) string {
	if quoted := excerpt(text); text == "" || strings.Contains(text, " ") || quoted != `"`+text+`"` {
		return quoted
	}
	return text
}
