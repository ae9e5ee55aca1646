package region

import (
	"strings"
	"testing"
	"time"
)

var labels = []string{
	"west us", "west us 2", "west us 3", "east us 2", "north central us", "japan east (tokyo)", "são paulo", "washington, d.c.",
	"us east (n. virginia) us-east-1", "us east (ohio) us-east-2", "gcp us-east1", "aws-eu-west-1", "eu-south-10", "ap-south-1",
}

func TestNamesFindTheirLabels(t *testing.T) {
	for name, want := range map[string]string{
		"westus3": "west us 3", "west-us": "west us", "japaneast": "japan east (tokyo)", "tokyo": "japan east (tokyo)",
		"sao-paulo": "são paulo", "washington d.c.": "washington, d.c.", "washington": "washington, d.c.",
		"us-east-1": "us east (n. virginia) us-east-1", "virginia": "us east (n. virginia) us-east-1", "us-east1": "gcp us-east1",
		"us east (ohio)": "us east (ohio) us-east-2", "eu-west-1": "aws-eu-west-1", "asia pacific (mumbai) ap-south-1": "ap-south-1",
		"us east": "us east (n. virginia) us-east-1|us east (ohio) us-east-2",

		// Each of these is a region of its own, which the table lacks.
		"eastus": "", "east us": "", "central us": "", "centralus": "", "westus4": "", "eu-south-1": "", "us-east-3": "", "?": "",
	} {
		if got := strings.Join(matches(name, labels), "|"); got != want {
			t.Errorf("%s finds %q, want %q", name, got, want)
		}
	}
}

func TestOnlySlipsGetASuggestion(t *testing.T) {
	for name, want := range map[string]string{
		"wsetus3": `"westus3"`, "us-esat-2": `"us-east-2"`, "washingtn d.c.": `"washington d.c."`,
		"westus4": "", "eastus": "", "eastus3": "", "us-east-3": "", "us-west-2": "", "eu-south-1": "", "centralus": "", "south central us": "", "eu-west-2": "",
	} {
		if got := slipOf(name, labels); got != want {
			t.Errorf("%s gets the suggestion %s, want %s", name, got, want)
		}
	}
}

func TestRowsAndColumnsMayBeSpelledApart(t *testing.T) {
	table, err := read("rtt", strings.NewReader(",us-east-1,westus3\nVirginia (us-east-1),0,50\nWest US 3,0,0"))
	if err != nil {
		t.Fatal(err)
	}
	p, err := table.Place([]string{"us-east-1", "westus3"})
	if err != nil {
		t.Fatal(err)
	}
	if trip, err := p.RoundTrip("westus3", "us-east-1"); trip != 50*time.Millisecond {
		t.Errorf("the mirror of a triangle that is filled with zeros gives %v, %v", trip, err)
	}
}

func TestEstimatesTakeTheCloudsDisplayNames(t *testing.T) {
	p, err := Estimate([]string{"west us 3", "us east (ohio) us-east-2", "us-east1"})
	if err != nil || p.labels["west us 3"] != "westus3" || p.labels["us east (ohio) us-east-2"] != "us-east-2" || p.labels["us-east1"] != "us-east1" {
		t.Errorf("got %+v, %v", p, err)
	}
}
