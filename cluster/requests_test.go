package cluster_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/kv"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// replyLog writes down how each request ended, and goes back in time with its run.
type replyLog struct{ lines []string }

func (l *replyLog) Observe(*replica.Event) {}
func (l *replyLog) Clone() *replyLog       { return &replyLog{slices.Clip(l.lines)} }

func (l *replyLog) Notice(n *event.Notice) {
	if r := n.Request; n.Kind == event.Answered && r.Stage == cluster.RequestReplied {
		l.lines = append(l.lines, fmt.Sprintf("%v: %v", r.Transaction, r.Reply.Result))
	} else if n.Kind == event.Answered {
		l.lines = append(l.lines, fmt.Sprintf("%v: given up at %v", r.Transaction, n.At))
	}
}

func repliesOf(t *testing.T, settings string, script ...string) (cluster.Report, string) {
	t.Helper()
	log := &replyLog{}
	report := runWith(t, planOf(t, settings, script...), cluster.Options{Observers: []event.Observer{log}})
	return report, strings.Join(log.lines, "; ")
}

func broken(r cluster.Report, p check.Property) bool {
	return slices.ContainsFunc(r.Violations, func(v check.Violation) bool { return v.Property == p })
}

func TestNoStrategyMisleadsTheClient(t *testing.T) {
	script := []string{"at 100ms put n 7", "at 100ms incr n", "at 120ms get n", "at 140ms request MGET n m", "at 160ms del n", "at 180ms request EXISTS n"}
	const want = `DEL n: (integer) 1; EXISTS n: (integer) 0; GET n: "8"; INCR n: (integer) 8; MGET n m: ["8" (nil)]; SET n 7: OK`
	eachProtocol(t, func(t *testing.T, spec va.Spec) {
		for _, strategy := range scenario.Strategies() {
			report, replies := repliesOf(t, "duration=1200ms protocol="+spec.Name, append(script, "corrupt p2 "+string(strategy))...)
			if got := strings.Join(slices.Sorted(strings.SplitSeq(replies, "; ")), "; "); got != want || !report.OK {
				t.Errorf("with %s: %s\n%+v", strategy, got, report.Violations)
			}
		}
	})
}

func TestTooManyLiarsBreakLinearizability(t *testing.T) {
	report, replies := repliesOf(t, "duration=1s", "put owner alice", "at 500ms corrupt p1,p2 liar", "at 500ms get owner")
	if !broken(report, check.Linearizability) || replies != `SET owner alice: OK; GET owner: "a lie"` {
		t.Errorf("%s\n%+v", replies, report.Violations)
	}
}

func TestTooManyForgersBreakExactlyOnce(t *testing.T) {
	if report, _ := repliesOf(t, "duration=1s load=100", "corrupt p1,p2,p3 forge"); !broken(report, check.ExactlyOnce) || !broken(report, check.Validity) {
		t.Errorf("%+v", report.Violations)
	}
}

// uninformed hides the actions from a checker, which then takes censors for correct parties.
type uninformed struct{ *check.Checker }

func (u uninformed) Notice(n *event.Notice) {
	if n.Kind != event.Acted {
		u.Checker.Notice(n)
	}
}

func TestInclusionFiresIfNoLeaderIncludes(t *testing.T) {
	for censors, want := range map[string]bool{"all": true, "p1,p2,p3": false} {
		plan := planOf(t, "duration=8s", "corrupt "+censors+" censor", "at 100ms put owner alice")
		judge := uninformed{check.New(plan)}
		runWith(t, plan, cluster.Options{Observers: []event.Observer{judge}})
		if got := broken(cluster.Report{Violations: judge.Violations()}, check.Inclusion); got != want {
			t.Errorf("with %s censoring: %+v", censors, judge.Violations())
		}
	}
}

func TestARequestThatIsGivenUpMayStillBeApplied(t *testing.T) {
	report, replies := repliesOf(t, "duration=8s", "at 50ms crash p1,p2", "at 100ms incr n", "at 3s restart p1,p2", "at 5s get n")
	if replies != `INCR n: given up at 2.1s; GET n: "1"` || !report.OK || report.Requests != (cluster.RequestCounts{Replied: 1, GivenUp: 1}) {
		t.Errorf("%s\n%+v %+v", replies, report.Requests, report.Violations)
	}
}

func TestRequestsOnTheKeysOfALoadAreNoViolation(t *testing.T) {
	report, replies := repliesOf(t, "duration=1s load=1000", "at 500ms get k1000", "at 500ms put a 1", "at 500ms request DEL a k1001", "at 500ms get a")
	if !report.OK || !strings.Contains(replies, `GET k1000: "256.`) || !strings.HasSuffix(replies, "(integer) 2; GET a: (nil)") {
		t.Errorf("%s\n%+v", replies, report.Violations)
	}
}

// caller makes calls, and writes down each reply that it gets.
type caller struct{ replies []string }

func (c *caller) calls(lines ...string) (calls []cluster.Call) {
	for _, line := range lines {
		t, err := kv.ParseCommand(strings.Fields(line))
		if err != nil {
			panic(err)
		}
		calls = append(calls, cluster.Call{Transaction: t, Reply: func(r kv.Result, err error) {
			switch {
			case errors.Is(err, cluster.ErrOutcomeUnknown):
				c.replies = append(c.replies, "unknown")
			case err != nil:
				c.replies = append(c.replies, err.Error())
			default:
				c.replies = append(c.replies, r.String())
			}
		}})
	}
	return calls
}

func (c *caller) want(t *testing.T, replies ...string) {
	t.Helper()
	if !slices.Equal(c.replies, replies) {
		t.Fatalf("the replies are %q, want %q", c.replies, replies)
	}
	c.replies = nil
}

type servedLine struct{ *cluster.Timeline[*replyLog] }

func newServedLine(t *testing.T, script ...string) servedLine {
	line, err := cluster.NewTimeline(planOf(t, "jitter=2ms", script...), &replyLog{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(line.Close)
	return servedLine{line}
}

func (l servedLine) goTo(at time.Duration) {
	if at < l.Position().Time {
		l.Rewind(func(s cluster.State, _ *replyLog) bool { return s.Position().Time < at })
	}
	for more := true; more; {
		more = l.Step(at)
	}
}

func TestARequestIsSteppedFromThePoolToItsReply(t *testing.T) {
	line, c := newServedLine(t, "corrupt p4 liar"), &caller{}
	line.goTo(100 * time.Millisecond)
	line.Call(c.calls("GET owner"))
	var stages []cluster.RequestStage
	var r cluster.Request
	for !r.Over() {
		line.Read(func(s cluster.State, _ *replyLog) { r = s.Requests(1)[0] })
		if stages = append(stages, r.Stage); !r.Over() && (len(c.replies) > 0 || !line.Step(time.Second)) {
			t.Fatalf("at %+v the client has %q", r, c.replies)
		}
	}
	c.want(t, "(nil)")
	inOrder := r.Submitted < r.Proposed && r.Proposed < r.Applied && r.Applied <= r.Ended
	want := []cluster.RequestStage{cluster.RequestPooled, cluster.RequestProposed, cluster.RequestApplied, cluster.RequestReplied}
	if got := slices.Compact(stages); !slices.Equal(got, want) || r.View == 0 || !inOrder ||
		r.Answers[0].Parties != wire.SetOf(4) || r.Reply.Parties.Len() != 2 {
		t.Errorf("%v: %+v", got, r)
	}
}

func TestWhatRewindingDoesToACall(t *testing.T) {
	const ms = time.Millisecond
	line, c := newServedLine(t), &caller{}
	line.goTo(100 * ms)
	line.Call(c.calls("INCR n"))
	line.goTo(110 * ms)
	line.goTo(50 * ms)
	c.want(t) // it goes on waiting
	line.goTo(300 * ms)
	c.want(t, "(integer) 1")
	line.goTo(50 * ms)
	line.goTo(400 * ms)
	c.want(t) // and is answered once

	line.Call(c.calls("INCR n"))
	line.goTo(350 * ms)
	if _, err := line.Do(actionOf(t, "incr other")); err != nil {
		t.Fatal(err)
	}
	c.want(t, "unknown") // another request has its number now
	line.goTo(600 * ms)
	c.want(t)

	line.Call(c.calls("INCR n"))
	line.goTo(50 * ms)
	if dropped := line.Call(c.calls("GET n")); dropped != 3 {
		t.Errorf("a call in the past drops %d actions", dropped)
	}
	line.goTo(200 * ms)
	c.want(t, "unknown", "(nil)")

	line.Call(c.calls("GET n"))
	line.Undo()
	c.want(t, "unknown")
	line.Call(c.calls("GET n"))
	line.Close()
	line.Call(c.calls("GET n"))
	c.want(t, "unknown", "the run has ended, and the request was not submitted")
}

func TestCallsAreSavedAndReplayed(t *testing.T) {
	line, c := newServedLine(t, "timeout p3", "at 200ms timeout p1", "at 300ms incr n", "at 2500ms get n"), &caller{}
	for i := range 30 {
		line.Call(append(c.calls("INCR n", "MGET n \x00\xff"), cluster.Call{
			Transaction: kv.Transaction{Op: kv.Set, Keys: []string{""}, Value: "a \"b\" # c\r\n\xff: "}, Reply: func(kv.Result, error) {},
		}))
		if line.goTo(line.Position().Time.Truncate(50*time.Millisecond) + 50*time.Millisecond); i%2 == 0 {
			line.Step(time.Hour)
		}
		if i == 20 {
			if _, err := line.Do(actionOf(t, "crash p2")); err != nil {
				t.Fatal(err)
			}
		}
	}
	ending := func() (text string) {
		line.goTo(3 * time.Second)
		line.Read(func(s cluster.State, l *replyLog) { text = fmt.Sprint(s.Report().Parties[0].Head, l.lines) })
		return text
	}
	want := ending()
	for _, back := range []time.Duration{1400 * time.Millisecond, time.Millisecond} {
		if line.goTo(back); ending() != want {
			t.Errorf("a replay from %v differs", back)
		}
	}
	saved, err := scenario.Read("saved", bytes.NewReader(line.Scenario().Marshal()))
	if err != nil {
		t.Fatal(err)
	}
	saved.Settings.Duration = new(3 * time.Second)
	plan, err := saved.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	log := &replyLog{}
	report := runWith(t, plan, cluster.Options{Observers: []event.Observer{log}})
	if got := fmt.Sprint(report.Parties[0].Head, log.lines); got != want || len(c.replies) != 60 || !strings.HasSuffix(want, `GET n: "31"]`) {
		t.Errorf("after %d replies, the saved run ends in\n%s\nand the run in\n%s", len(c.replies), got, want)
	}
}

func TestAFullPoolRefusesUntilItDrains(t *testing.T) {
	run, err := cluster.New(planOf(t, "", "crash p1,p2", "at 3s restart p1,p2"), cluster.Options{KeepCalls: true})
	if err != nil {
		t.Fatal(err)
	}
	defer run.Close()
	const full = "the pool is full, and the request was not submitted: let some requests commit first"
	c := &caller{}
	runTo := func(at time.Duration) {
		if err := run.Run(context.Background(), at); err != nil {
			t.Fatal(err)
		}
	}
	run.Call(c.calls(slices.Repeat([]string{"INCR n"}, kv.PoolCount+1)...))
	c.want(t, full)
	runTo(2500 * time.Millisecond)
	run.Call(c.calls("INCR n")) // those that were given up are still in the pool
	c.want(t, append(slices.Repeat([]string{"unknown"}, kv.PoolCount), full)...)
	runTo(6 * time.Second)
	run.Call(c.calls("GET n"))
	runTo(7 * time.Second)
	c.want(t, fmt.Sprintf(`"%d"`, kv.PoolCount))
	if actions, omitted := run.Calls(); len(actions) != kv.PoolCount+1 || omitted != 0 || actions[kv.PoolCount].String() != "at 6s request GET n" || !run.Report().OK {
		t.Errorf("%d calls are kept, up to %v: %+v", len(actions), actions[len(actions)-1], run.Report().Violations)
	}
}
