package cluster

import (
	"crypto/sha256"
	"fmt"
	"strings"
	"testing"
	"time"

	"simplexlab/cluster/event"
	"simplexlab/cluster/scenario"
	"simplexlab/replica"
	"simplexlab/replica/va"
)

// fingerprint sums up a whole event stream.
type fingerprint [sha256.Size]byte

func (f *fingerprint) Observe(e *replica.Event) {
	text := fmt.Append(f[:len(f):len(f)], e.At, e.Kind, e.Party, e.From, e.View, e.Value, e.Rule)
	if e.Packet != nil {
		text = append(text, e.Packet.Bytes...)
	}
	*f = sha256.Sum256(text)
}

func (*fingerprint) Notice(*event.Notice)  {}
func (f *fingerprint) Clone() *fingerprint { return new(*f) }

func timelineOf(t *testing.T, yaml string) *Timeline[*fingerprint] {
	s, err := scenario.Read("test", strings.NewReader(yaml))
	if err != nil {
		t.Fatal(err)
	}
	plan, err := s.Resolve(va.Builtin())
	if err != nil {
		t.Fatal(err)
	}
	line, err := NewTimeline(plan, new(fingerprint))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(line.Close)
	return line
}

func (t *Timeline[R]) runTo(end time.Duration) R {
	for more := true; more; {
		more = t.Step(end)
	}
	return t.present.recorder.Clone()
}

// A copy that shared anything with the present would have changed since it was made.
func TestEveryCopyReplaysToTheSamePresent(t *testing.T) {
	const end = 2 * time.Second
	for i, strategy := range scenario.Strategies() {
		protocol := va.Builtin()[i%len(va.Builtin())].Spec().Name
		t.Run(string(strategy)+"/"+protocol, func(t *testing.T) {
			t.Parallel()
			line := timelineOf(t, fmt.Sprintf(`{protocol: %s, delay: 4ms, jitter: 2ms, load: 300, bandwidth: 100Mbit, script: [
				corrupt p2 %s, at 100ms crash p3, at 200ms duplicate p1 20%%, at 1300ms restart p3, at view 20 hold p4 -> p1, at 1500ms heal]}`, protocol, strategy))
			line.spacing = 120
			want := *line.runTo(end)
			for _, before := range []time.Duration{1800 * time.Millisecond, 1400 * time.Millisecond, 1200 * time.Millisecond} {
				line.Rewind(func(s State, _ *fingerprint) bool { return s.Position().Time < before })
				if from := line.Position().Time; from == 0 || from >= before || *line.runTo(end) != want {
					t.Errorf("a replay from %v differs", from)
				}
			}
		})
	}
}

func TestCopiesAreFewAndDenseNearThePresent(t *testing.T) {
	line := timelineOf(t, "protocol: third")
	line.spacing = 50
	line.runTo(10 * time.Second)
	if len(line.copies) > 32 {
		t.Errorf("%d copies", len(line.copies))
	}
	// Going back any way replays no more than about as much again.
	for i := 1; i < len(line.copies); i++ {
		earlier, later := line.copies[i-1].cluster.position.Events, line.copies[i].cluster.position.Events
		if ago := line.Position().Events - later; later-earlier > ago+2*line.spacing {
			t.Errorf("a gap of %d events, %d events ago", later-earlier, ago)
		}
	}
}
