package tui

import (
	"bufio"
	"net"
	"strings"
	"testing"

	"simplexlab/cluster/redis"
)

// client is a connection to the dashboard's Redis port.
type client struct {
	user
	net.Conn
	replies *bufio.Reader
}

func connect(u user) client {
	port, err := redis.Listen(0)
	if err != nil {
		u.t.Fatal(err)
	}
	u.port = port
	u.t.Cleanup(port.Close)
	conn, err := net.Dial("tcp", port.Addr())
	if err != nil {
		u.t.Fatal(err)
	}
	u.t.Cleanup(func() { _ = conn.Close() })
	return client{u, conn, bufio.NewReader(conn)}
}

// sends returns once the dashboard has taken the request.
func (c client) sends(request string) user {
	c.t.Helper()
	if _, err := c.Write([]byte(request + "\r\n")); err != nil {
		c.t.Fatal(err)
	}
	for !strings.Contains(c.script(), request) {
		<-c.port.Arrived()
		c.Update(called{})
	}
	return c.user
}

func (c client) gets(want string) {
	c.t.Helper()
	if reply, err := c.replies.ReadString('\n'); !strings.Contains(reply, want) {
		c.t.Fatalf("the reply is %q (%v), want %q", reply, err, want)
	}
}

func TestARequestIsSteppedFromThePoolToItsReply(t *testing.T) {
	c := connect(open(t, "").do("goto 5ms"))
	c.sees(c.port.Addr(), "redis-cli -p")
	c.sends("SET a 1").sees("a client waits for SET a 1", "SET a 1 ● pool → ○ block → ○ reply 0 of 2 answers", "1 waiting")
	c.hit("] ]").sees("● pool → ● ", " v2 → ○ reply").hit("] ] ]").sees("● reply OK in 45ms").hit("O").sees("is in block", "the client gets OK")
	c.gets("+OK")

	c.hit("esc")
	c.sends("INCR a").hit("[")
	c.hit("c").sees("starts a new future")
	c.gets("outcome unknown")
}

func TestAPutAtThePromptIsShownOnItsWay(t *testing.T) {
	open(t, "").do("goto 5ms").hit("t").sees("SET key1 value1 ● pool").do("goto 200ms").seesNo("● pool")
}
