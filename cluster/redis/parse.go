package redis

import (
	"fmt"
	"sync"

	"github.com/tidwall/redcon"

	"simplexlab/replica/kv"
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
	read, limit, tooLarge := readArray, maxRequest, errTooLarge
	if input[0] != '*' {
		read, limit, tooLarge = readInline, maxInline, errLongLine
	}
	words, size, err = read(input[:min(len(input), limit)])
	if err == nil && size == 0 && len(input) >= limit {
		err = tooLarge
	}
	return words, size, err
}

// argumentLists are reused, because a command that arrives in pieces is parsed again for each piece.
var argumentLists = sync.Pool{New: func() any { return new([][]byte) }}

// readArray is [parse] for an array of strings, which is what clients send. It guards against redcon's
// trust in a string's length: redcon indexes with one that is negative, or so large that a sum overflows.
func readArray(input []byte) (words []string, size int, err error) {
	defer func() {
		if recover() != nil {
			err = protocolError("invalid bulk length")
		}
	}()
	list := argumentLists.Get().(*[][]byte)
	defer argumentLists.Put(list)
	complete, args, _, rest, err := redcon.ReadNextCommand(input, *list)
	if *list = args; !complete {
		return nil, 0, err
	}
	words = make([]string, len(args))
	for i, arg := range args {
		words[i] = string(arg)
	}
	return words, len(input) - len(rest), nil
}
