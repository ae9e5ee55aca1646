package redis

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tidwall/redcon"
	"go.uber.org/goleak"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// patience only turns a hang into a failure.
const patience = time.Minute

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func listen(t *testing.T) *Port {
	p := must(Listen(0))
	t.Cleanup(p.Close)
	return p
}

// served returns a port of a memory run whose clock moves only while requests wait, and then at full speed.
func served(t *testing.T, script ...string) *Port {
	var s scenario.Scenario
	for _, line := range script {
		s.Script = append(s.Script, must(scenario.ParseAction(line)))
	}
	c, p := must(cluster.New(must(s.Resolve(va.Builtin())), cluster.Options{})), must(Listen(0))
	var driver sync.WaitGroup
	driver.Go(func() {
		for range p.Arrived() {
			c.Call(p.Take())
			for r := c.Report(); r.Requests.Waiting > 0; r = c.Report() {
				_ = c.Run(context.Background(), r.Time+10*time.Millisecond)
			}
		}
	})
	t.Cleanup(func() {
		p.Close()
		driver.Wait()
		if c.Close(); !c.Report().OK {
			t.Errorf("%+v", c.Report().Violations)
		}
	})
	return p
}

type client struct {
	*net.TCPConn
	t  *testing.T
	in *bufio.Reader
}

func dial(t *testing.T, p *Port) client {
	socket := must(net.Dial("tcp", p.Addr())).(*net.TCPConn)
	t.Cleanup(func() { _ = socket.Close() })
	_ = socket.SetDeadline(time.Now().Add(patience))
	return client{socket, t, bufio.NewReader(socket)}
}

func command(words ...string) string {
	return string(appendStrings(redcon.AppendArray(nil, len(words)), words...))
}

func (c client) send(text string) client {
	must(io.WriteString(c, text))
	return c
}

// gets reads a line for each of the given starts.
func (c client) gets(starts ...string) client {
	c.t.Helper()
	for _, start := range starts {
		if line, err := c.in.ReadString('\n'); !strings.HasPrefix(line, start) {
			c.t.Fatalf("got %.200q (%v), want %.200q", line, err, start)
		}
	}
	return c
}

func (c client) isClosed() {
	c.t.Helper()
	if rest, err := io.ReadAll(c.in); len(rest) > 0 || err != nil {
		c.t.Fatalf("got %.200q (%v), want the end", rest, err)
	}
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(patience); !holds(); time.Sleep(time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

var conversation = []struct{ request, reply string }{
	{"PING\r\n", "+PONG"},
	{"\r\n*0\r\nset a 'x y'\n", "+OK"},
	{command("GET", "a"), "$3|x y"},
	{command("ping", "hi"), "$2|hi"},
	{command("INCR", "a"), "-ERR value is not an integer"},
	{command("SET", "n", "9223372036854775806") + "INCR n\nINCR n\n", "+OK|:9223372036854775807|-ERR increment or decrement would overflow"},
	{command("SET", "", "") + command("MGET", "", "none", "a"), "+OK|*3|$0|\r|$-1|$3|x y"},
	{"EXISTS a a none\nDEL a a none\nGET a\n", ":2|:1|$-1"},
	{command("ECHO", "a\x00\xff"), "$3|a\x00\xff"},
	{"GET\nECHO\nSET a\nINCR a b\n", "-ERR wrong number of arguments for 'get'|-ERR wrong number of arguments for 'echo'|-ERR wrong number|-ERR wrong number"},
	{"SET a b EX 10\nGET a\n", `-ERR unsupported option "EX"|$-1`},
	{"FLUSHALL\nclient kill x\n" + command("a\r\n+OK\x1b"), `-ERR unknown command 'FLUSHALL'|-ERR unknown command 'client kill'|-ERR unknown command 'a\r\n+OK\x1b'`},
	{command("SET", strings.Repeat("k", kv.MaxKey+1), "v"), "-ERR the key is too large"},
	{command("SET", "a", strings.Repeat("v", kv.MaxValue+1)), "-ERR the value is too large"},
	{"MGET" + strings.Repeat(" k", kv.MaxKeys+1) + "\n", "-ERR too many keys"},
	{"MULTI\nSET a 1\nEXEC\nGET a\n", "-ERR unknown command 'MULTI'|-ERR not submitted|-ERR unknown command 'EXEC'|$-1"},
	{"MULTI\nDISCARD\nDISCARD\nGET a\n", "-ERR unknown command 'MULTI'|+OK|-ERR unknown command 'DISCARD'|$-1"},
	{"SELECT 0\nSELECT 1\nCLIENT SETINFO lib-name x\nCOMMAND DOCS\n", "+OK|-ERR DB index|+OK|*0"},
	{"CONFIG GET appendonly\nCONFIG SET a b\nHELLO 4\nHELLO 3 AUTH a b\n", "*2|$10|appendonly|$2|no|-ERR unknown command 'CONFIG SET'|-NOPROTO|-ERR unsupported option 'AUTH'"},
	{"GET a\nHELLO 3\nGET a\n", "$-1|%5" + strings.Repeat("|", 18) + "|:3|_"},
	{"QUIT\nSET after quit\n", "+OK"},
}

func TestAConversation(t *testing.T) {
	for _, way := range []string{"one at a time", "pipelined", "in small pieces"} {
		t.Run(way, func(t *testing.T) {
			p := served(t, "corrupt p1 liar")
			c := dial(t, p)
			for _, step := range conversation {
				switch way {
				case "one at a time":
					c.send(step.request).gets(strings.Split(step.reply, "|")...)
				case "pipelined":
					c.send(step.request)
				default:
					for piece := range slices.Chunk([]byte(step.request), 3) {
						c.send(string(piece))
					}
				}
			}
			for _, step := range conversation {
				if way != "one at a time" {
					c.gets(strings.Split(step.reply, "|")...)
				}
			}
			c.isClosed()
			dial(t, p).send("GET after\n").gets("$-1")
		})
	}
}

func TestInputThatCannotBeFollowedEndsTheConnection(t *testing.T) {
	p := served(t)
	for input, reply := range map[string]string{
		"*1\r\n$-2\r\n":                                 "-ERR Protocol error: invalid bulk length",
		"*1\r\n$9223372036854775807\r\nx":               "-ERR Protocol error: invalid bulk length",
		"*-1\r\n":                                       "-ERR Protocol error: invalid multibulk length",
		"*1\r\n:1\r\n":                                  "-ERR Protocol error: expected '$'",
		"SET a \"b\r\n":                                 "-ERR Protocol error: unbalanced quotes",
		strings.Repeat("a ", maxInline):                 "-ERR the inline request is too large",
		"*" + strings.Repeat("1", maxRequest):           "-ERR the request is too large",
		command("SET", "a", strings.Repeat("v", 8<<20)): "-ERR the request is too large",
	} {
		dial(t, p).send("INCR before\n"+input).gets(":", reply).isClosed()
	}
	dial(t, p).send("GET a\n").gets("$-1")
}

// The words are those that redis-server 7.0 reads.
func TestInlineCommandsAreReadAsRedisReadsThem(t *testing.T) {
	for line, want := range map[string][]string{
		"\t SET\ta  b \r":        {"SET", "a", "b"},
		`"\x41\xff\xZZ\x4" ""`:   {"A\xffxZZx4", ""},
		`"\n\r\t\b\a\"\\\q" a\n`: {"\n\r\t\b\a\"\\q", `a\n`},
		`'C:\temp' 'it\'s' '"'`:  {`C:\temp`, "it's", `"`},
		`a"b c" $7`:              {"ab c", "$7"},
		`"a"b`:                   nil,
		`it's`:                   nil,
		`"a\`:                    nil,
	} {
		if got, _, err := parse([]byte(line + "\n")); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s gives %q (%v), want %q", line, got, err, want)
		}
	}
}

func TestAnHTTPRequestWritesNothing(t *testing.T) {
	p := served(t)
	const body = "\r\nSET a b\r\n"
	web := http.Client{Transport: &http.Transport{DisableKeepAlives: true}}
	for _, method := range []string{"POST", "GET", "PUT", "OPTIONS", "SET", "DEL"} {
		if response, err := web.Do(must(http.NewRequest(method, "http://"+p.Addr()+"/", strings.NewReader(body)))); err == nil {
			t.Errorf("%s got %v", method, response.Status)
		}
	}
	for _, head := range []string{"GET / HTTP/1.1\r\n", "SET / HTTP/1.0\r\n", "post /'\r\n", "Host: localhost\r\n", "\x16\x03\x01", "\x00\x03"} {
		dial(t, p).send(head + body).isClosed()
	}
	dial(t, p).send("POST /" + strings.Repeat("a", maxInline) + " HTTP/1.1\r\n" + body).gets("-ERR the inline request").isClosed()
	dial(t, p).send("EXISTS a /\n"+command("SET", "version", "HTTP/1.1")).gets(":0", "+OK")
}

func TestAFullStoreIsAnError(t *testing.T) {
	c, value := dial(t, served(t)), strings.Repeat("v", kv.MaxValue)
	const fit = kv.MaxStore / (len("1000") + kv.MaxValue)
	for i := range fit + 1 {
		c.send(command("SET", fmt.Sprint(1000+i), value))
	}
	c.gets(append(slices.Repeat([]string{"+OK"}, fit), "-OOM the store is full")...)
	c.send("DEL 1000\n"+command("SET", "new", value)).gets(":1", "+OK")
}

func TestWithoutAQuorumTheOutcomeIsUnknown(t *testing.T) {
	dial(t, served(t, "crash p1,p2")).send("SET a b\nPING\nGET a\n").gets("-ERR outcome unknown: no 2 parties", "+PONG", "-ERR outcome unknown")
}

func TestClosingThePortTellsThoseWhoWait(t *testing.T) {
	p := listen(t)
	waiting, idle := dial(t, p).send("SET a b\n"), dial(t, p).send("PING\n").gets("+PONG")
	<-p.Arrived()
	p.Close()
	waiting.gets("-ERR outcome unknown").isClosed()
	idle.isClosed()
}

func TestTheLimitOnConnections(t *testing.T) {
	p := listen(t)
	var last client
	for range maxConnections {
		last = dial(t, p).send("PING\n").gets("+PONG")
	}
	dial(t, p).gets("-ERR max number of clients reached").isClosed()
	_ = last.Close()
	await(t, "its place is free", func() bool { return p.Connections() < maxConnections })
	dial(t, p).send("PING\n").gets("+PONG")
}

func TestALongPipelineGoesInRounds(t *testing.T) {
	const count = 20 * maxPipeline
	p := listen(t)
	c := dial(t, p).send(strings.Repeat("INCR n\n", count))
	for number := int64(0); number < count; {
		<-p.Arrived()
		calls := p.Take()
		if len(calls) > maxPipeline {
			t.Fatalf("%d commands are under way", len(calls))
		}
		for i, call := range slices.Backward(calls) {
			call.Reply(kv.Result{Kind: kv.Integer, Number: number + int64(i)}, nil)
		}
		number += int64(len(calls))
	}
	for number := range count {
		c.gets(fmt.Sprintf(":%d\r", number))
	}
}

func TestClientsThatDoNotReadHoldNobodyUp(t *testing.T) {
	const hogs, lines = maxUnreadTotal/maxUnread + 2, 64
	p := served(t)
	megabyte := "MGET" + strings.Repeat(" a", kv.MaxKeys) + "\n"
	polite := dial(t, p).send(command("SET", "a", strings.Repeat("v", kv.MaxValue))).gets("+OK")

	late := dial(t, p).send(strings.Repeat(megabyte, lines) + "INCR n\nQUIT\n")
	await(t, "the outbox is full", func() bool { return p.unread.Load() >= maxUnread })
	polite.send("INCR n\n").gets(":1")
	if size := must(io.Copy(io.Discard, late)); size < lines<<20 {
		t.Errorf("a client that reads late gets %d bytes", size)
	}
	_ = late.Close()
	await(t, "it has gone", func() bool { return p.Connections() == 1 })

	for range hogs {
		dial(t, p).send("PING\n").gets("+PONG").send(strings.Repeat(megabyte, lines))
	}
	await(t, "some are dropped", func() bool { return p.Connections() <= hogs-1 && p.unread.Load() <= maxUnreadTotal })
	polite.send("INCR n\n").gets(":3")
}

func TestALargeReplyIsQueuedInSmallChunks(t *testing.T) {
	p := listen(t)
	c := newConnection(p, dial(t, p).TCPConn) // nothing drains its outbox
	value := kv.Result{Kind: kv.Found, Text: strings.Repeat("v", kv.MaxValue)}
	answer := &reply{result: kv.Result{Kind: kv.List, Items: slices.Repeat([]kv.Result{value}, kv.MaxKeys)}}
	answer.answered.Store(true)
	c.write(&round{replies: []*reply{answer}})
	if want := command(slices.Repeat([]string{value.Text}, kv.MaxKeys)...); string(slices.Concat(c.out.chunks...)) != want {
		t.Error("the chunks do not add up to the reply")
	}
	if cap(c.chunk) > 2*chunkSize {
		t.Errorf("the connection holds %d bytes that no limit counts", cap(c.chunk))
	}
}

func TestAPortThatCannotBeOpened(t *testing.T) {
	taken := listen(t).listener.Addr().(*net.TCPAddr)
	if _, err := Listen(taken.Port); !taken.IP.IsLoopback() || err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second port at %v: %v", taken, err)
	}
}

// FuzzParse checks that a command does not depend on how its bytes arrive, and gets one whole reply.
func FuzzParse(f *testing.F) {
	for _, step := range conversation {
		f.Add([]byte(step.request[:min(len(step.request), 200)]), uint8(3))
	}
	f.Add([]byte("*1\r\n$-2\r\n"), uint8(9))
	f.Fuzz(func(t *testing.T, input []byte, cut uint8) {
		words, size, err := parse(input)
		start, startSize, startErr := parse(input[:min(int(cut), len(input))])
		switch {
		case startErr != nil && err == nil, startSize > 0 && (startSize != size || !slices.Equal(start, words)):
			t.Fatalf("its start gives %q (%v), and all of it %q (%v)", start, startErr, words, err)
		case len(words) == 0:
			return
		}
		if again, _, err := parse([]byte(command(words...))); len(input) < maxInline && !slices.Equal(again, words) {
			t.Fatalf("%q comes back as %q (%v)", words, again, err)
		}
		var r round
		r.add(&session{}, words)
		ready := r.replies[0].ready
		if size, _ := redcon.ReadNextRESP(ready); (ready == nil) != (len(r.calls) == 1) || size != len(ready) && ready[0] != '%' {
			t.Fatalf("%q gets %q", words, ready)
		}
	})
}
