package region

import (
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
)

// Without measurements, a round trip is estimated as 4 ms, plus 1 ms for each 62 km of great circle.
// Light in a straight fibre would manage 100 km; cables and routers account for the rest.
const (
	baseRoundTrip    = 4 * time.Millisecond
	kmPerMillisecond = 62
	earthRadiusKm    = 6371
)

// site is roughly where some regions of AWS, Google Cloud and Azure lie.
type site struct {
	latitude, longitude float64
	regions             string
}

var sites = []site{
	{39.0, -77.5, "us-east-1 us-east4 eastus"},                               // Northern Virginia
	{36.7, -78.4, "eastus2"},                                                 // Southern Virginia
	{40.0, -83.0, "us-east-2 us-east5"},                                      // Ohio
	{33.2, -80.0, "us-east1"},                                                // South Carolina
	{41.4, -94.7, "us-central1 centralus"},                                   // Iowa
	{31.1, -97.6, "us-south1 southcentralus"},                                // Texas
	{37.4, -121.9, "us-west-1 westus"},                                       // Northern California
	{34.1, -118.2, "us-west2"},                                               // Los Angeles
	{45.8, -119.7, "us-west-2 us-west1"},                                     // Oregon
	{47.2, -119.9, "westus2"},                                                // Washington State
	{33.4, -112.1, "westus3"},                                                // Phoenix
	{40.8, -111.9, "us-west3"},                                               // Salt Lake City
	{36.2, -115.1, "us-west4"},                                               // Las Vegas
	{41.1, -104.8, "westcentralus"},                                          // Wyoming
	{41.9, -87.6, "northcentralus"},                                          // Illinois
	{46.8, -71.2, "canadaeast"},                                              // Quebec City
	{45.5, -73.6, "ca-central-1 northamerica-northeast1"},                    // Montreal
	{43.7, -79.4, "northamerica-northeast2 canadacentral"},                   // Toronto
	{51.0, -114.1, "ca-west-1"},                                              // Calgary
	{20.6, -100.4, "mx-central-1 mexicocentral"},                             // Querétaro
	{-23.5, -46.6, "sa-east-1 southamerica-east1 brazilsouth"},               // São Paulo
	{-33.4, -70.7, "southamerica-west1"},                                     // Santiago
	{53.3, -6.3, "eu-west-1 northeurope"},                                    // Dublin
	{51.5, -0.1, "eu-west-2 europe-west2 uksouth"},                           // London
	{48.9, 2.4, "eu-west-3 europe-west9 francecentral"},                      // Paris
	{50.5, 3.8, "europe-west1"},                                              // Belgium
	{52.4, 4.9, "europe-west4 westeurope"},                                   // Netherlands
	{50.1, 8.7, "eu-central-1 europe-west3 germanywestcentral"},              // Frankfurt
	{47.4, 8.5, "eu-central-2 europe-west6 switzerlandnorth"},                // Zurich
	{45.5, 9.2, "eu-south-1 europe-west8 italynorth"},                        // Milan
	{41.6, -0.9, "eu-south-2"},                                               // Aragon
	{40.4, -3.7, "europe-southwest1 spaincentral"},                           // Madrid
	{51.5, -3.2, "ukwest"},                                                   // Cardiff
	{59.9, 10.8, "norwayeast"},                                               // Oslo
	{59.3, 18.1, "eu-north-1 swedencentral"},                                 // Stockholm
	{60.6, 27.2, "europe-north1"},                                            // Finland
	{52.2, 21.0, "europe-central2 polandcentral"},                            // Warsaw
	{32.1, 34.8, "il-central-1 me-west1"},                                    // Tel Aviv
	{26.1, 50.6, "me-south-1"},                                               // Bahrain
	{25.2, 55.3, "me-central-1 uaenorth"},                                    // Dubai
	{-33.9, 18.4, "af-south-1"},                                              // Cape Town
	{-26.2, 28.0, "africa-south1 southafricanorth"},                          // Johannesburg
	{19.1, 72.9, "ap-south-1 asia-south1"},                                   // Mumbai
	{18.5, 73.9, "centralindia"},                                             // Pune
	{13.1, 80.3, "southindia"},                                               // Chennai
	{28.6, 77.2, "asia-south2"},                                              // Delhi
	{17.4, 78.5, "ap-south-2"},                                               // Hyderabad
	{13.8, 100.5, "ap-southeast-7"},                                          // Bangkok
	{3.1, 101.7, "ap-southeast-5"},                                           // Kuala Lumpur
	{1.4, 103.8, "ap-southeast-1 asia-southeast1 southeastasia"},             // Singapore
	{-6.2, 106.8, "ap-southeast-3 asia-southeast2"},                          // Jakarta
	{22.3, 114.2, "ap-east-1 asia-east2 eastasia"},                           // Hong Kong
	{25.0, 121.6, "ap-east-2 asia-east1"},                                    // Taiwan
	{37.6, 127.0, "ap-northeast-2 asia-northeast3 koreacentral"},             // Seoul
	{34.7, 135.5, "ap-northeast-3 asia-northeast2 japanwest"},                // Osaka
	{35.7, 139.7, "ap-northeast-1 asia-northeast1 japaneast"},                // Tokyo
	{-33.9, 151.2, "ap-southeast-2 australia-southeast1 australiaeast"},      // Sydney
	{-37.8, 145.0, "ap-southeast-4 australia-southeast2 australiasoutheast"}, // Melbourne
}

var siteOf = sync.OnceValue(func() map[string]site {
	index := map[string]site{}
	for _, s := range sites {
		for region := range strings.FieldsSeq(s.regions) {
			index[region] = s
		}
	}
	return index
})

// Estimate places the named regions of the clouds by their coordinates.
func Estimate(names []string) (*Placement, error) {
	index := siteOf()
	known := slices.Sorted(maps.Keys(index))
	p := &Placement{table: newTable(""), labels: map[string]string{}}
	for _, name := range names {
		found := matches(name, known)
		if len(found) != 1 {
			return nil, prose.DidYouMean("unknown region "+prose.Quoted(name),
				"give its round trips in an rtt file, or use a cloud region such as us-east-1, europe-west1 or japaneast", slipOf(name, known))
		}
		p.labels[name], p.table.trips[found[0]] = found[0], map[string]time.Duration{}
	}
	for from, row := range p.table.trips {
		for to := range p.table.trips {
			// Rounding keeps a run the same on machines whose sines differ in the last digit.
			tenths := math.Round(10 * index[from].kmTo(index[to]) / kmPerMillisecond)
			row[to] = baseRoundTrip + time.Duration(tenths)*time.Millisecond/10
		}
	}
	return p, nil
}

// kmTo is the haversine formula.
func (s site) kmTo(t site) float64 {
	const radians = math.Pi / 180
	haversine := func(degrees float64) float64 { return (1 - math.Cos(degrees*radians)) / 2 }
	h := haversine(s.latitude-t.latitude) + math.Cos(s.latitude*radians)*math.Cos(t.latitude*radians)*haversine(s.longitude-t.longitude)
	return 2 * earthRadiusKm * math.Asin(math.Sqrt(h))
}
