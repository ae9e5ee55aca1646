//go:build unix

package main

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"
)

func TestKeysHandleMessagesAndQuittingSaysHowToGetThemBack(t *testing.T) {
	t.Parallel()
	s := launch(t).shows("Parties").press(":goto 5ms\r5").shows("[5 Network]", "PV▸")
	s.press("JD").shows("▸ deliver p1 -> p2 kind propose").press("L").shows("▸ lose p1 -> p3").press("W").shows("▸ postpone p1 -> p4")
	s.press("M").shows("MANUAL").press("jT").shows("! out").press("jjS\r/ready\r\r").shows("▸ send p4 ready 1", "scripted")
	s.press("M").shows("▸ manual off").press("kkkPj \r").shows("▸ partition p1,p2 | p3,p4", "misses").press("U").shows("undone")
	s.press("f\r").shows("▸ pause p3").press(":goto 100ms\r").shows("t 100ms").press("q").ends(0).isRestored()

	advice := regexp.MustCompile(`To get them back:\s+simplexlab (\S+)`)
	s.await("the advice", func() bool { return advice.MatchString(s.output.String()) })
	launch(t, advice.FindStringSubmatch(s.written())[1]).shows("t 100ms ‖ paused", "p3 paused", "p4 scripted").press("q").ends(0)
}

func TestABranchIsKeptAndARuleIsVerified(t *testing.T) {
	t.Parallel()
	s := launch(t, "--protocol", "simplex").shows("Parties").press(":goto 100ms\rc:goto 50ms\rjd").shows("b +1")
	s.press("b\r").shows("t 100ms", "crashed").press("6jj\r\r").shows("TWEAKED").press("V").shows("not saved")
	s.press("\r").shows("breaks va-consistency").press(":until violation\rw").shows("How it came about", "✗ va-consistency")
}

func TestTheMouse(t *testing.T) {
	t.Parallel()
	const left, wheelDown, reports = 0, 65, "\x1b[?1002"
	s := launch(t).shows("Parties").press(":goto 105ms\r").shows("t 105ms")
	s.point(left, "p3   correct").shows("▸ p3").point(wheelDown, "▸ p3").shows("▸ p4").point(left, "2   3").shows("in view 2", "pinned")
	s.point(left, "2 Blocks").point(left, "● f070").shows("[v3]")
	s.point(left, "5 Network").point(left, "PVR").shows("▸p2→p1 propose").point(left, "p1→p3").shows("▸p1→p3").point(left, "━━").shows("t 0ms")
	s.press("C").shows("The mouse is off").await("the mouse to be given back", func() bool { return strings.Contains(s.output.String(), reports+"l") })
	if output := launch(t, "--no-mouse").shows("Parties").written(); strings.Contains(output, reports+"h") {
		t.Error("--no-mouse has taken the mouse")
	}
}

func TestAltKeysAndCombiningMarksAtThePrompt(t *testing.T) {
	t.Parallel()
	s := launch(t).shows("Parties").press(" :put key value\x1bb\x1bd\x1b\x7f").press("k e\u0301\r").shows("▸ put k", "faults 0/1")
	s.await("the mark", func() bool { return strings.Contains(s.output.String(), "put k e\u0301") })
}

func TestAPlainLocaleOrConsoleGetsASCII(t *testing.T) {
	t.Parallel()
	for _, variable := range []string{"LANG=C", "TERM=linux"} {
		cmd := exec.Command(binary)
		cmd.Env = []string{variable}
		output := start(t, cmd, 80, 24).shows("> p1").press(":goto 55ms\r3").shows("Last sent").press("5J").shows("On the way").written()
		if strings.ContainsFunc(output, func(r rune) bool { return r > '~' }) {
			t.Errorf("%s: %q", variable, output)
		}
	}
}

func TestARedisClientIsServedUnderTheDashboard(t *testing.T) {
	for _, net := range []string{"memory", "loopback"} {
		t.Run(net, func(t *testing.T) {
			t.Parallel()
			s := launch(t, "--net", net, "--redis", "0").shows("redis-cli -p").press(" ")
			address := regexp.MustCompile(`127\.0\.0\.1:\d+`).FindString(s.written())
			client := redis.NewClient(&redis.Options{Addr: address, ReadTimeout: patience})
			defer func() { must(t, client.Close()) }()
			replied := make(chan error)
			go func() { replied <- client.Set(t.Context(), "a", "1", 0).Err() }()
			if net == "memory" {
				s.shows("SET a 1 ● pool → ○ block", "paused").press("]]]]]]")
			}
			must(t, <-replied)

			// Another setting replays the request, and the connection goes on. The status row is drawn after
			// the requests, so from then on no reply on the screen is left over from the first run.
			s.shows("● reply OK").press(":protocol fast\r").shows("with protocol fast").shows("fast n=6", "● reply OK").press(" ")
			if value, err := client.Get(t.Context(), "a").Result(); value != "1" {
				t.Errorf("GET gives %q, %v", value, err)
			}
			s.press("q").ends(0).isRestored()
		})
	}
}
