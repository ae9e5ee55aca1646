package redis

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/redcon"

	"simplexlab/replica/kv"
)

// session answers the commands that do not touch the store: those of the connection, and those that
// clients send by themselves when they connect.
type session struct {
	resp3   bool // the client has asked for version 3 of the protocol
	queuing bool // the client has sent MULTI, and no EXEC or DISCARD since
	ended   bool
}

// A client sends a whole MULTI block without waiting for replies, and reports all of it as failed when
// MULTI is refused. So none of the block may be applied.
var errInTransaction = errors.New("not submitted, because it follows MULTI, which is not supported: send DISCARD first")

// settings are what redis-benchmark asks for. They say that nothing is written to disk.
var settings = map[string]string{"save": "", "appendonly": "no"}

func (s *session) answer(words []string) []byte {
	name, arguments := strings.ToLower(words[0]), words[1:]
	if len(arguments) > 0 && (name == "client" || name == "config" || name == "command") {
		name, arguments = name+" "+strings.ToLower(arguments[0]), arguments[1:]
	}
	switch count := len(arguments); {
	case name == "ping" && count == 0:
		return redcon.AppendString(nil, "PONG")
	case name == "ping" && count == 1, name == "echo" && count == 1:
		return redcon.AppendBulkString(nil, arguments[0])
	case name == "quit":
		s.ended = true
		return redcon.AppendOK(nil)
	case name == "discard" && s.queuing:
		s.queuing = false
		return redcon.AppendOK(nil)
	case name == "hello":
		return s.hello(arguments)
	case name == "select" && count == 1 && arguments[0] != "0":
		return redcon.AppendError(nil, "ERR DB index is out of range: SELECT takes only 0")
	case name == "select" && count == 1, name == "client setinfo" && count == 2, name == "client setname" && count == 1:
		return redcon.AppendOK(nil)
	case name == "command", name == "command docs":
		return redcon.AppendArray(nil, 0)
	case name == "config get" && count > 0:
		return s.settings(arguments)
	}
	switch name {
	case "ping", "echo", "select", "client setinfo", "client setname", "config get":
		return appendError(nil, fmt.Errorf("wrong number of arguments for '%s' command", name))
	case "multi", "exec":
		s.queuing = name == "multi"
	}
	given := strings.Join(words[:len(words)-len(arguments)], " ")
	return appendError(nil, fmt.Errorf("unknown command '%s': the store has GET, SET, DEL, INCR, EXISTS and MGET", printable(given)))
}

// hello takes HELLO [VERSION [SETNAME NAME]].
func (s *session) hello(arguments []string) []byte {
	if len(arguments) > 0 {
		version, options := arguments[0], arguments[1:]
		if version != "2" && version != "3" {
			return redcon.AppendError(nil, "NOPROTO unsupported protocol version: HELLO takes 2 or 3")
		}
		if len(options) > 0 && (len(options) != 2 || !strings.EqualFold(options[0], "setname")) {
			return appendError(nil, fmt.Errorf("unsupported option '%s' for 'hello' command", printable(options[0])))
		}
		s.resp3 = version == "3"
	}
	version := int64(2)
	if s.resp3 {
		version = 3
	}
	reply := appendStrings(s.appendMap(nil, 5), "server", "simplexlab", "version", "7.0.0", "mode", "standalone", "role", "master", "proto")
	return redcon.AppendInt(reply, version)
}

func (s *session) settings(names []string) []byte {
	var pairs []string
	for _, name := range names {
		value, known := settings[strings.ToLower(name)]
		if !known {
			return appendError(nil, fmt.Errorf("unsupported parameter '%s' for 'config get' command", printable(name)))
		}
		pairs = append(pairs, name, value)
	}
	return appendStrings(s.appendMap(nil, len(names)), pairs...)
}

// appendMap begins a map, which version 2 sends as an array of keys and values.
func (s *session) appendMap(to []byte, pairs int) []byte {
	if s.resp3 {
		return fmt.Appendf(to, "%%%d\r\n", pairs)
	}
	return redcon.AppendArray(to, 2*pairs)
}

func appendStrings(to []byte, texts ...string) []byte {
	for _, text := range texts {
		to = redcon.AppendBulkString(to, text)
	}
	return to
}

func appendError(to []byte, err error) []byte { return redcon.AppendError(to, "ERR "+err.Error()) }

// appendResult leaves the items of a list to its caller, since together they can take a megabyte.
func appendResult(to []byte, r kv.Result, resp3 bool) []byte {
	switch r.Kind {
	case kv.Done:
		return redcon.AppendOK(to)
	case kv.Found:
		return redcon.AppendBulkString(to, r.Text)
	case kv.Integer:
		return redcon.AppendInt(to, r.Number)
	case kv.Missing:
		if resp3 {
			return append(to, "_\r\n"...)
		}
		return redcon.AppendNull(to)
	case kv.List:
		return redcon.AppendArray(to, len(r.Items))
	default:
		return redcon.AppendError(to, r.Failure())
	}
}

// printable returns the start of a client's text, with escapes for what a terminal would act on.
func printable(text string) string {
	const shownBytes = 64
	quoted := fmt.Sprintf("%q", text[:min(len(text), shownBytes)])
	return quoted[1 : len(quoted)-1]
}
