package scenario

import (
	"fmt"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/region"
)

// resolveRegions places the parties, and gives each link half of its round trip.
func (p *Plan) resolveRegions() error {
	s := p.Scenario
	placement, err := s.placeRegions()
	if err != nil {
		return err
	}
	p.Regions = make([]string, p.N)
	for i := range p.Regions {
		p.Regions[i] = s.Settings.Regions[i%len(s.Settings.Regions)]
	}
	p.Delay, p.Delays = 0, make([][]time.Duration, p.N)
	for i, from := range p.Regions {
		p.Delays[i] = make([]time.Duration, p.N)
		for j, to := range p.Regions {
			if i == j {
				continue
			}
			trip, err := placement.RoundTrip(from, to)
			if err == nil && trip/2 == 0 && p.Net == Memory {
				err = fmt.Errorf("%s has a round trip of 0 from %s to %s, and links on the memory network need a delay: enter a figure such as 1",
					Printable(s.Settings.RTT), prose.Excerpt(from), prose.Excerpt(to))
			}
			if err != nil {
				return s.settingError(err, "rtt", "regions")
			}
			p.Delays[i][j] = trip / 2
			p.Delay = max(p.Delay, trip/2)
		}
	}
	p.Estimated, p.RTTNotes = s.Settings.RTT == "", placement.Notes()
	return nil
}

func (s Scenario) placeRegions() (*region.Placement, error) {
	place := region.Estimate
	if s.Settings.RTT != "" {
		table, err := region.Load(s.Settings.RTT)
		if err != nil {
			return nil, s.settingError(fmt.Errorf("rtt: %w", err), "rtt")
		}
		place = table.Place
	}
	placement, err := place(s.Settings.Regions)
	if err != nil {
		return nil, s.settingError(err, "regions")
	}
	return placement, nil
}
