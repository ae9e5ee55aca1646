package redis

import (
	"bytes"
	"encoding/hex"
	"errors"
	"regexp"
	"strings"
)

// An inline command is typed as one line, as with telnet or in a file for redis-cli --pipe. redcon reads
// those too, but not as Redis does: it would store "\x41" as x41, and 'C:\temp' with a tab in it.

// Any web page can make a browser send an HTTP request to 127.0.0.1, with lines of its choice in the
// body. Those would be read as commands, so the connection is dropped at a request line or a Host header.
var (
	httpLine   = regexp.MustCompile(`(?i)^(POST |Host:|\S+ +\S+ +HTTP/[0-9.]+\s*$)`)
	errForeign = errors.New("the client speaks another protocol")
)

const (
	blanks              = " \t\r\v\f"
	errUnbalancedQuotes = protocolError("unbalanced quotes in request")
)

// readInline is [parse] for a line.
func readInline(input []byte) (words []string, size int, err error) {
	line, _, whole := bytes.Cut(input, []byte("\n"))
	switch {
	// The handshakes of TLS and WebRTC begin with a control character, and a page has a say in those too.
	case len(line) > 0 && line[0] < ' ' && !isBlank(line[0]), whole && httpLine.Match(line):
		return nil, 0, errForeign
	case !whole:
		return nil, 0, nil
	}
	for rest := bytes.TrimLeft(line, blanks); len(rest) > 0; rest = bytes.TrimLeft(rest, blanks) {
		var word []byte
		if word, rest, err = readWord(rest); err != nil {
			return nil, 0, err
		}
		words = append(words, string(word))
	}
	return words, len(line) + 1, nil
}

func isBlank(c byte) bool { return strings.IndexByte(blanks, c) >= 0 }

// readWord reads up to a blank. A quote may open anywhere in a word, and the word ends where it closes.
func readWord(text []byte) (word, rest []byte, err error) {
	start := bytes.IndexAny(text, " \t\r\"'")
	switch {
	case start < 0:
		return text, nil, nil
	case isBlank(text[start]):
		return text[:start], text[start:], nil
	}
	word, quote, rest := bytes.Clone(text[:start]), text[start], text[start+1:]
	for len(rest) > 0 && rest[0] != quote {
		c, size := unescape(rest, quote)
		word, rest = append(word, c), rest[size:]
	}
	if len(rest) == 0 || len(rest) > 1 && !isBlank(rest[1]) {
		return nil, nil, errUnbalancedQuotes
	}
	return word, rest[1:], nil
}

// unescape reads one byte of quoted text. Between single quotes, only \' is an escape.
func unescape(text []byte, quote byte) (c byte, size int) {
	if text[0] != '\\' || len(text) == 1 || quote == '\'' && text[1] != quote {
		return text[0], 1
	}
	if text[1] == 'x' && len(text) >= 4 {
		var decoded [1]byte
		if _, err := hex.Decode(decoded[:], text[2:4]); err == nil {
			return decoded[0], 4
		}
	}
	if i := strings.IndexByte("nrtba", text[1]); i >= 0 {
		return "\n\r\t\b\a"[i], 2
	}
	return text[1], 2
}
