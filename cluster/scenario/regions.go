package scenario

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
)

// roundTrips holds times from one region to another. A region's time to itself is between two
// parties in it.
type roundTrips map[string]map[string]time.Duration

// resolveRegions places the parties, and gives each link half of its round trip.
func (p *Plan) resolveRegions() error {
	s := p.Scenario
	trips, err := s.roundTrips()
	if err != nil {
		return err
	}
	p.Estimated = s.Settings.RTT == ""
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
			trip, measured := trips[from][to]
			if !measured || trip/2 == 0 && p.Net == Memory {
				return s.settingError(unusableTrip(s.Settings.RTT, from, to, measured), "rtt", "regions")
			}
			p.Delays[i][j] = trip / 2
			p.Delay = max(p.Delay, trip/2)
		}
	}
	return nil
}

func unusableTrip(path, from, to string, measured bool) error {
	pair := fmt.Sprintf("from %s to %s", prose.Excerpt(from), prose.Excerpt(to))
	if from == to {
		pair += " (two parties share that region)"
	}
	if measured {
		return fmt.Errorf("%s has a round trip of 0 %s, and links on the memory network need a delay: enter a figure such as 1", Printable(path), pair)
	}
	return fmt.Errorf("%s has no round trip %s: add that figure, or choose other regions", Printable(path), pair)
}

// roundTrips returns a table that knows every region of the settings.
func (s Scenario) roundTrips() (roundTrips, error) {
	regions, path := s.Settings.Regions, s.Settings.RTT
	if path == "" {
		trips, err := estimateRoundTrips(regions)
		if err != nil {
			return nil, s.settingError(err, "regions")
		}
		return trips, nil
	}
	trips, err := loadRoundTrips(path)
	if err != nil {
		return nil, s.settingError(fmt.Errorf("rtt: %w", err), "rtt")
	}
	for _, region := range regions {
		if trips[region] == nil {
			known := slices.Sorted(maps.Keys(trips))
			return nil, s.settingError(fmt.Errorf("in %s, %w", Printable(path), prose.Unknown("region", region, known)), "regions")
		}
	}
	return trips, nil
}
