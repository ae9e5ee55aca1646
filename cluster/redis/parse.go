package redis

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"sync"

	"github.com/tidwall/redcon"

	"simplexlab/replica/kv"
)

// Any web page can make a browser send an HTTP request to 127.0.0.1, with lines of its choice in the
// body. Those would be read as commands, so the connection is dropped at a request line or a Host header.
var (
	httpLine = regexp.MustCompile(`(?i)^(POST |Host:|\S+ +\S+ +HTTP/[0-9.]+\s*$)`)
	errHTTP  = errors.New("an HTTP request")
)

var (
	errTooLarge = fmt.Errorf("the request is too large: the limit is %d KiB, with %d bytes for a key and %d for a value",
		maxRequest>>10, kv.MaxKey, kv.MaxValue)
	errLongLine = fmt.Errorf("the inline request is too large: the limit is %d KiB", maxInline>>10)
)

// protocolError reads like those of Redis and redcon.
type protocolError string

func (e protocolError) Error() string { return "Protocol error: " + string(e) }

// parse reads the first command of the input, and returns its size, or 0 if it is not complete. A
// command may have no words. After an error, nothing says where the next command would begin.
func parse(input []byte) (words []string, size int, err error) {
	if len(input) == 0 {
		return nil, 0, nil
	}
	limit, tooLarge := maxRequest, errTooLarge
	if input[0] != '*' {
		limit, tooLarge = maxInline, errLongLine
	}
	input = input[:min(len(input), limit)]
	if input[0] != '*' {
		switch line, _, whole := bytes.Cut(input, []byte("\n")); {
		case whole && httpLine.Match(line):
			return nil, 0, errHTTP
		case input[0] == '$': // redcon would read it in the protocol of another database
			return nil, 0, protocolError("expected '*', got '$'")
		case whole && len(line) > shortLine:
			longLines.Lock()
			defer longLines.Unlock()
		}
	}
	complete, args, rest, err := readCommand(input)
	switch {
	case err != nil:
		return nil, 0, err
	case !complete && len(input) == limit:
		return nil, 0, tooLarge
	case !complete:
		return nil, 0, nil
	}
	words = make([]string, len(args))
	for i, arg := range args {
		words[i] = string(arg)
	}
	return words, len(input) - len(rest), nil
}

// longLines lets one long inline command be parsed at a time. For each of its words redcon allocates as
// much as is left of the line, which can add up to many megabytes.
var longLines sync.Mutex

const shortLine = 512

// readCommand guards against redcon's trust in a string's length: it indexes with one that is negative,
// or so large that a sum overflows.
func readCommand(input []byte) (complete bool, args [][]byte, rest []byte, err error) {
	defer func() {
		if recover() != nil {
			err = protocolError("invalid bulk length")
		}
	}()
	complete, args, _, rest, err = redcon.ReadNextCommand(input, make([][]byte, 0, 4))
	return complete, args, rest, err
}
