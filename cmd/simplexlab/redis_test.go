//go:build unix

package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/redis/go-redis/v9"

	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

var portAddress = regexp.MustCompile(`127\.0\.0\.1:\d+`)

// server is "run --redis 0" with a go-redis client.
type server struct {
	*redis.Client
	t       *testing.T
	cmd     *exec.Cmd
	summary strings.Builder
}

// serve leaves go-redis its defaults, but for its habit of sending a command again after a timeout.
func serve(t *testing.T, flags string, script ...string) *server {
	arguments := append([]string{"run", "--redis", "0", "--json"}, strings.Fields(flags)...)
	for _, line := range script {
		arguments = append(arguments, "--do", line)
	}
	s := &server{t: t, cmd: exec.CommandContext(t.Context(), binary, arguments...)}
	s.cmd.Stdout = &s.summary
	stderr, err := s.cmd.StderrPipe()
	must(t, err)
	must(t, s.cmd.Start())
	t.Cleanup(func() { _ = s.cmd.Wait() }) // the test's context has ended it by then
	line, _ := bufio.NewReader(stderr).ReadString('\n')
	address := portAddress.FindString(line)
	if address == "" {
		t.Fatalf("no address in %q", line)
	}
	s.Client = redis.NewClient(&redis.Options{Addr: address, ReadTimeout: patience})
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// violations ends the run, and returns the properties that it broke.
func (s *server) violations() (properties []string) {
	must(s.t, s.cmd.Process.Signal(os.Interrupt))
	_ = s.cmd.Wait() // its status says that it was interrupted
	var summary struct {
		Violations []struct{ Property, Detail string }
	}
	must(s.t, json.Unmarshal([]byte(s.summary.String()), &summary))
	for _, v := range summary.Violations {
		s.t.Log(v.Detail)
		properties = append(properties, v.Property)
	}
	return properties
}

func outcomeUnknown(err error) bool {
	return err != nil && strings.HasPrefix(err.Error(), "ERR outcome unknown")
}

// counterCall is SET, GET, INCR or DEL on a key that holds a number above 0, or nothing.
type counterCall struct {
	name, key string
	value     int64
}

// counters is the model for what the clients saw. A reply is a number, or nil if the outcome is unknown.
var counters = porcupine.Model{
	Partition: func(history []porcupine.Operation) (parts [][]porcupine.Operation) {
		byKey := map[string][]porcupine.Operation{}
		for _, op := range history {
			key := op.Input.(counterCall).key
			byKey[key] = append(byKey[key], op)
		}
		for _, part := range byKey {
			parts = append(parts, part)
		}
		return parts
	},
	Init: func() any { return int64(0) },
	Step: func(state, input, output any) (bool, any) {
		value, reply := state.(int64), int64(0)
		switch call := input.(counterCall); call.name {
		case "SET":
			value = call.value
		case "GET":
			reply = value
		case "INCR":
			value, reply = value+1, value+1
		case "DEL":
			value, reply = 0, min(value, 1)
		}
		return output == nil || output == reply, value
	},
}

// witness keeps the history of requests as the clients saw it, on the wall clock.
type witness struct {
	*server
	began   time.Time
	mu      sync.Mutex
	history []porcupine.Operation
}

// call reports whether it got a reply.
func (w *witness) call(c counterCall) bool {
	words := []any{c.name, c.key}
	if c.name == "SET" {
		words = append(words, c.value)
	}
	op := porcupine.Operation{Input: c, Call: int64(time.Since(w.began)), Return: math.MaxInt64}
	switch reply, err := w.Do(w.t.Context(), words...).Result(); {
	case outcomeUnknown(err):
	case err != nil && !errors.Is(err, redis.Nil):
		w.t.Errorf("%v: %v", c, err)
	case err != nil || reply == "OK":
		op.Output, op.Return = int64(0), int64(time.Since(w.began))
	default:
		number, err := strconv.ParseInt(fmt.Sprint(reply), 10, 64)
		if op.Output, op.Return = number, int64(time.Since(w.began)); err != nil {
			op.Output = int64(-1)
		}
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.history = append(w.history, op)
	return op.Output != nil
}

// crowd runs concurrent clients until each has seen that the script has put the key "done".
func (s *server) crowd() []porcupine.Operation {
	w := &witness{server: s, began: time.Now()}
	var clients sync.WaitGroup
	for id := range 4 {
		clients.Go(func() {
			for i := id; !s.t.Failed() && (i%4 != 3 || s.Exists(s.t.Context(), "done").Val() != 1); i++ {
				name := []string{"INCR", "GET", "SET", "INCR", "GET", "DEL", "GET"}[i%7]
				if w.call(counterCall{name, strconv.Itoa(i % 3), int64(1000*i + id)}); time.Since(w.began) > patience {
					s.t.Error("the script has not come to its end")
				}
			}
		})
	}
	clients.Wait()
	return w.history
}

// everyFault gives p2 each strategy in turn, and then crashes and cuts off more parties than any quorum
// can spare. The protocol sync is safe only without those, so it just loses p2.
func everyFault(spec va.Spec) (script []string) {
	view := 2
	for _, strategy := range scenario.Strategies() {
		script = append(script, fmt.Sprintf("at view %d corrupt p2 %s", view, strategy))
		view += 6 // in which p2 leads at least once
	}
	later := []string{"corrupt p2 liar", "crash p3", "restart p3", "partition p1,p2 | p3,p4", "heal", "put done yes"}
	if spec.Synchronous() {
		later = []string{"corrupt p2 liar", "crash p2", "restart p2", "partition p2 | p1,p3,p4,p5", "heal", "put done yes"}
	}
	for i, action := range later {
		script = append(script, fmt.Sprintf("at view %d + %dms %s", view, 1+150*i, action))
	}
	return script
}

func TestConcurrentClientsUnderEveryFault(t *testing.T) {
	var runs sync.WaitGroup // they mostly wait for the wall clock, so all run at once
	for _, p := range va.Builtin() {
		for _, net := range []string{"memory", "loopback"} {
			if spec := p.Spec(); net == "memory" || spec.Name == "third" || spec.Name == "simplex" {
				runs.Go(func() {
					t.Run(spec.Name+" on "+net, func(t *testing.T) {
						s := serve(t, "--delay 4ms --bound 10ms --protocol "+spec.Name+" --net "+net, everyFault(spec)...)
						history := s.crowd()
						replied := len(slices.DeleteFunc(slices.Clone(history), func(op porcupine.Operation) bool { return op.Output == nil }))
						if broken := s.violations(); len(broken) > 0 || replied < 12 || !porcupine.CheckOperations(counters, history) {
							t.Errorf("%d of %d requests were answered, and the run broke %v", replied, len(history), broken)
						}
						t.Logf("%d of %d requests were answered", replied, len(history))
					})
				})
			}
		}
	}
	runs.Wait()
}

func TestTooManyLiarsMisleadARealClient(t *testing.T) {
	t.Parallel()
	s := serve(t, "", "corrupt p1,p2 liar")
	w := &witness{server: s, began: time.Now()}
	if !w.call(counterCall{"SET", "n", 1}) || !w.call(counterCall{name: "INCR", key: "n"}) || porcupine.CheckOperations(counters, w.history) {
		t.Errorf("the client saw nothing wrong in %+v", w.history)
	}
	if broken := s.violations(); !slices.Equal(broken, []string{"linearizability"}) {
		t.Errorf("the run broke %v", broken)
	}
}

func TestGoRedisWithItsDefaults(t *testing.T) {
	t.Parallel()
	s, ctx := serve(t, "--net loopback --delay 1ms"), t.Context()
	must(t, s.Set(ctx, "owner", "alice\r\n\x00", 0).Err())
	commands, err := s.Pipelined(ctx, func(p redis.Pipeliner) error {
		for range 5000 {
			p.Incr(ctx, "n")
		}
		return nil
	})
	must(t, err)
	for i, c := range commands {
		if got := c.(*redis.IntCmd).Val(); got != int64(i+1) {
			t.Fatalf("increment %d of a pipeline gave %d", i+1, got)
		}
	}
	_, inBlock := s.TxPipelined(ctx, func(p redis.Pipeliner) error { return p.Incr(ctx, "n").Err() })
	got := fmt.Sprintf("%q %v %v %v %v %v", s.MGet(ctx, "owner", "n").Val(), s.Get(ctx, "none").Err(), s.Del(ctx, "n", "none").Val(),
		s.Exists(ctx, "n", "owner").Val(), s.Ping(ctx).Val(), s.Echo(ctx, "hi").Val())
	if want := `["alice\r\n\x00" "5000"] redis: nil 1 1 PONG hi`; got != want || inBlock == nil {
		t.Errorf("got %s and, for MULTI, %v; want %s", got, inBlock, want)
	}
	for want, err := range map[string]error{
		"'lpush'":   s.LPush(ctx, "list", 1).Err(),
		`"ex"`:      s.Set(ctx, "a", "b", time.Minute).Err(),
		"too large": s.Set(ctx, "a", make([]byte, 1<<20), 0).Err(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %s, got %v", want, err)
		}
	}
	if broken := s.violations(); len(broken) > 0 {
		t.Errorf("the run broke %v", broken)
	}
}

func TestARealClientWithoutAQuorum(t *testing.T) {
	t.Parallel()
	s := serve(t, "--net loopback", "crash p1,p2")
	if err := s.Set(t.Context(), "a", "b", 0).Err(); !outcomeUnknown(err) {
		t.Errorf("got %v", err)
	}
}
