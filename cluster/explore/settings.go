package explore

import (
	"slices"
	"time"

	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
	"simplexlab/wire"
)

// The functions of this file fill in the settings that the user has left open.

// chooseSize leans towards the fewest parties, where quorums are tightest and runs cheapest.
func (d *dealer) chooseSize(spec va.Spec, s *scenario.Settings) {
	if s.N != nil {
		return
	}
	f, extra := 1, pick(d, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2)
	if s.F != nil {
		f = *s.F
	} else if d.length != epic && d.IntN(spec.MinParties(2)*spec.MinParties(2)) < 6 {
		f = 2
	}
	s.N, s.F = new(min(max(spec.MinParties(f), 2)+extra, wire.MaxParties)), &f
}

func (d *dealer) chooseTiming(s *scenario.Settings) {
	if s.Delay != nil || s.Regions != nil || s.Bound != nil {
		return
	}
	delay := pick(d, 10, 10, time.Duration(d.between(1, 20))) * time.Millisecond
	if s.Jitter == nil && d.oneIn(3) {
		s.Jitter = new(delay * time.Duration(d.between(1, 6)) / 2)
	}
	switch roll := d.IntN(8); {
	case s.Timeout != nil || s.Lag != nil || s.Bandwidth != nil:
	case roll < 3: // with a tight Δ, timers race with messages
		s.Bound = new(delay * pick[time.Duration](d, 1, 1, 2))
	case roll < 4: // with a loose one, dozens of views pass between two ticks of recovery
		delay = time.Millisecond
		s.Bound = new(delay * pick[time.Duration](d, 30, 100))
	}
	if s.Delay = &delay; s.Bound != nil && s.Jitter != nil {
		*s.Bound += *s.Jitter
	}
}

// chooseLeaders makes lists that leave parties out, or favour some. One leader is always there to the end.
func (d *dealer) chooseLeaders(s *scenario.Settings) {
	parties := wire.FirstN(*s.N)
	switch roll := d.IntN(8); {
	case s.Leaders != nil:
	case d.puppets && roll < 6:
		list := slices.Collect(d.corrupt.All())
		list = append(list, list[:d.IntN(2)]...)
		s.Leaders = &scenario.LeaderChoice{List: append(list, d.one(parties.Minus(d.corrupt).Minus(d.spare)).First())}
	case roll < 2:
		s.Leaders = &scenario.LeaderChoice{Random: true}
	case roll < 4 && *s.F > 0:
		list := slices.Collect(d.corrupt.All())[:d.IntN(d.corrupt.Len()+1)]
		list = append(list, d.one(parties.Minus(d.corrupt).Minus(d.spare)).First())
		for range d.IntN(3) {
			list = append(list, d.one(parties).First())
		}
		s.Leaders = &scenario.LeaderChoice{List: list}
	}
}

// chooseLoad makes some stores too large for one piece of a snapshot, and some links narrow.
func (d *dealer) chooseLoad(s *scenario.Settings) {
	if s.Load == nil && s.Payload == nil && s.Bandwidth == nil && s.Delay != nil && d.length == long && d.oneIn(3) {
		// A few large transactions cost less than many small ones.
		s.Load, s.Payload = new(max(int(time.Second/(10**s.Delay)), 1)), new(4096)
	}
	if s.Load != nil || d.puppets || !d.oneIn(4) {
		return
	}
	s.Load = new(pick(d, 10, 30))
	if s.Bound != nil && s.Delay != nil && *s.Bound > 20**s.Delay {
		s.Load = new(200) // or the views would be over before the first transaction
	}
	if s.Payload != nil || d.length == epic || d.oneIn(4) {
		return
	}
	s.Payload = new(1024)
	if s.Bandwidth == nil && s.Bound == nil && s.Delay != nil && *s.Delay >= 10*time.Millisecond && s.Signature == "" {
		const megabit = 125_000
		s.Bandwidth = new(int64(*s.N-1) * megabit * pick[int64](d, 1, 2))
		s.Load = new(int(check.Capacity(&scenario.Plan{N: *s.N, Bandwidth: *s.Bandwidth, Payload: *s.Payload})) / pick(d, 2, 5, 10))
	}
}
