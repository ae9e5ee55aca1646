package cluster_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/wire"
)

func TestHandsOnMessages(t *testing.T) {
	type at = []time.Duration
	for _, test := range []struct {
		script  string
		p2, p3  at
		skipped string
	}{
		{"at 3ms deliver p1 -> p2", at{3}, at{10}, ""},
		{"deliver p1 -> p2", at{0}, at{10}, ""},
		{"at view 1 deliver p3 kind propose", at{10}, at{0}, ""},
		{"at view 1 + 2ms restart p3 amnesia; at view 1 + 2ms deliver p3 kind propose", at{10}, at{2}, ""},
		{"hold p1; at 30ms deliver p1 -> p3 kind propose", nil, at{30}, ""},
		{"at 3ms lose p1 -> p2", nil, at{10}, ""},
		{"hold p1; at 3ms lose p1 -> p2; at 20ms heal", nil, at{30}, ""},
		{"at 3ms postpone p2 5ms; at 4ms postpone p2 5ms", at{20}, at{10}, ""},
		{"duplicate p2; at 3ms lose p2 kind propose only 2", at{10}, at{10}, ""},
		{"manual", nil, nil, ""},
		{"manual; at 40ms deliver p2 value proposal", at{40}, nil, ""},
		{"manual; at 40ms manual off", at{40}, at{40}, ""},
		{"manual; at 4ms manual off", at{10}, at{10}, ""},
		{"manual; at 40ms deliver p2 value block 1; at 40ms deliver p2 -> p3 kind vote; at 41ms deliver p3", at{40}, at{41}, ""},
		{"drop p2 value proposal", nil, at{10}, ""},
		{"drop p2 value bot", at{10}, at{10}, ""},
		{"drop p2 value block 2", at{10}, at{10}, ""},
		{"hold all value block 1 of view 1; at 20ms heal p3 value proposal", nil, at{30}, ""},
		{"at 3ms deliver p2 value bot", at{10}, at{10}, "no such message"},
		{"at 3ms lose p3 -> p2", at{10}, at{10}, "no such message"},
		{"at 3ms lose p2 only 3", at{10}, at{10}, "among the 2"},
		{"hold p2; at 3ms postpone p2 1ms", nil, at{10}, "is held"},
	} {
		r, tape := record(t, planOf(t, "duration=90ms", lines(test.script)...))
		if p2, p3 := arrivals(tape, 2), arrivals(tape, 3); !slices.Equal(p2, test.p2) || !slices.Equal(p3, test.p3) {
			t.Errorf("%s: the proposal reached p2 at %d and p3 at %d, want %d and %d", test.script, p2, p3, test.p2, test.p3)
		}
		if skipped := strings.Join(r.Skipped, "\n"); !strings.Contains(skipped, test.skipped) || test.skipped == "" && skipped != "" {
			t.Errorf("%s: skipped %q, want %q", test.script, skipped, test.skipped)
		}
	}
}

func TestLoseLeavesLaterMessagesAlone(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=25ms", "at 3ms lose p2"))
	var got []string
	for _, e := range tape.heard(2) {
		got = append(got, fmt.Sprint(e.From, " ", e.Packet.Kind))
	}
	if want := "p3 vote, p4 vote, p3 candidate, p4 candidate"; strings.Join(got, ", ") != want {
		t.Errorf("p2 heard %q, want %s", got, want)
	}
}

func TestAWholeViewCanBeDrivenByHandInOneInstant(t *testing.T) {
	r, _ := record(t, planOf(t, "duration=1s", "manual", "deliver all kind propose", "deliver all kind vote", "deliver all view 1"))
	if r.Height != 1 || r.CommitLatency.Max != 0 || len(r.Skipped) > 0 {
		t.Errorf("height %d after %v, skipped %v", r.Height, r.CommitLatency.Max, r.Skipped)
	}
}

func TestInManualModeASecondTimeoutFiresTheAgreementTimer(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=2s protocol=sync", "manual", "at 1ms timeout p2", "at 900ms timeout p2"))
	if got := times(tape.of(replica.Sent, 2)); len(got) == 0 || got[len(got)-1] != 900 {
		t.Errorf("p2 sent messages at %v", got)
	}
}

func TestScriptedValuesCanBeToldApart(t *testing.T) {
	_, tape := record(t, planOf(t, "duration=5ms", "manual", "corrupt p1 silent",
		"send p1 propose 1 A to all", "send p1 propose 1 B to all", "send p1 propose 1 invalid to all",
		"deliver p2 value B", "deliver p3 value A", "deliver p4 value invalid"))
	for p, note := range map[wire.Party]string{2: "B", 3: "A", 4: "invalid"} {
		heard, voted := tape.heard(p), tape.of(replica.Voted, p)
		if heard[0].Packet.Block.Note != note || len(voted) != 1 || voted[0].Value.Invalid != (note == "invalid") {
			t.Errorf("%v heard %+v, and voted %+v", p, heard[0].Packet.Block, voted)
		}
	}
}

func runUntil(t *testing.T, plan *scenario.Plan, until time.Duration) *cluster.Cluster {
	c, err := cluster.New(plan, cluster.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	if err := c.Run(t.Context(), until); err != nil {
		t.Fatal(err)
	}
	return c
}

func messagesOf(c *cluster.Cluster) (messages []cluster.Message) {
	c.Read(func(s cluster.State) { messages = s.Messages(scenario.Links{}) })
	return messages
}

func TestEveryMessageHasAnActionThatTouchesItAlone(t *testing.T) {
	for _, strategy := range []string{"twin", "garbage", "equivocate", "flood"} {
		c := runUntil(t, planOf(t, "jitter=3ms", "corrupt p1 "+strategy, "duplicate p2", "hold p3 -> p4"), 105*ms)
		for left := messagesOf(c); len(left) > 0; {
			i := len(left) / 2
			var a scenario.Action
			c.Read(func(s cluster.State) { a, _ = s.ActionOn(left[i], scenario.Lose) })
			if _, err := c.Do(actionOf(t, a.String())); err != nil {
				t.Fatal(a, err)
			}
			if left = slices.Delete(left, i, i+1); !slices.Equal(messagesOf(c), left) {
				t.Fatalf("%s: %v lost another message", strategy, a)
			}
		}
	}
}

func TestAHashIsSavedAsAName(t *testing.T) {
	c := runUntil(t, planOf(t, "", "corrupt p4 passive"), 25*ms)
	var hash string
	c.Read(func(s cluster.State) { hash = s.Values(2)[0].Value.Digest.Short() })
	for line, want := range map[string]string{
		"lose p3 value %s":           "value block 1 of view 2",
		"hold p4 view 2 value %s":    "view 2 value block 1",
		"send p4 vote 2 %s to p1":    "vote 2 block 1 to p1",
		"send p4 propose 2 %s to p1": "propose 2 block 1 to p1",
	} {
		if a, err := c.Do(actionOf(t, fmt.Sprintf(line, hash))); err != nil || !strings.HasSuffix(a.String(), want) {
			t.Errorf("%s is saved as %v, with error %v", line, a, err)
		}
	}
	if _, err := c.Do(actionOf(t, "drop all value 0000")); err == nil || !strings.Contains(err.Error(), "0000") {
		t.Errorf("an unknown hash gives %v", err)
	}
}

func TestARuleTellsWhatItComesTooLateFor(t *testing.T) {
	// The proposal and the leader's vote are on their way to each of three parties.
	for line, want := range map[string]string{
		"drop p2":                 "2 [lose p2]",
		"hold all kind vote":      "3 [lose all kind vote]",
		"partition p1,p2 | p3,p4": "4 [lose p1,p2 -> p3,p4]",
		"drop p2 -> p1":           "0 []",
		"delay all 0":             "0 []",
		"heal":                    "0 []",
	} {
		runUntil(t, planOf(t, ""), 5*ms).Read(func(s cluster.State) {
			if got := fmt.Sprintln(s.Missed(actionOf(t, line))); got != want+"\n" {
				t.Errorf("%s: %s, want %s", line, got, want)
			}
		})
	}
}
