package scenario

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/cluster/scenario/internal/textfile"
)

// lastRTT keeps the file that was read last. A search resolves one scenario thousands of times, and
// a pipe can be read only once.
var lastRTT struct {
	sync.Mutex
	info  fs.FileInfo
	trips roundTrips
}

// loadRoundTrips returns a table that callers share, and must not change.
func loadRoundTrips(path string) (roundTrips, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, textfile.Error(path, err)
	}
	lastRTT.Lock()
	defer lastRTT.Unlock()
	if last := lastRTT.info; os.SameFile(last, info) &&
		(!info.Mode().IsRegular() || last.Size() == info.Size() && last.ModTime().Equal(info.ModTime())) {
		return lastRTT.trips, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, textfile.Error(path, err)
	}
	defer func() { _ = file.Close() }() // it was only read
	trips, err := readRoundTrips(path, file)
	if err == nil {
		lastRTT.info, lastRTT.trips = info, trips
	}
	return trips, err
}

// readRoundTrips tells JSON from CSV by the content, since a pipe has no extension.
func readRoundTrips(name string, r io.Reader) (roundTrips, error) {
	text, err := textfile.Read(name, r, maxRTTSize)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(prose.Trim(text), "{") {
		return readJSONTrips(name, text)
	}
	return readCSVTrips(name, text)
}

// noFigure lists what stands in a table where nothing was measured.
var noFigure = []string{"", "-", "–", "—", "x", "na", "n/a", "#n/a", "null"}

// add enters a figure in milliseconds.
func (t roundTrips) add(from, to, figure string) error {
	from, to = regionName(from), regionName(to)
	for _, region := range []string{from, to} {
		if t[region] == nil {
			t[region] = map[string]time.Duration{}
		}
	}
	if slices.Contains(noFigure, prose.Fold(figure)) {
		return nil
	}
	pair := fmt.Sprintf("the round trip from %s to %s", prose.Excerpt(from), prose.Excerpt(to))
	ms, err := strconv.ParseFloat(prose.Trim(strings.TrimSuffix(prose.Fold(figure), "ms")), 64)
	if inRange := ms >= 0 && ms <= float64(maxRoundTrip.Milliseconds()); err != nil || !inRange {
		return fmt.Errorf("%s is %s: give milliseconds from 0 to %d, such as 68.5", pair, prose.Quoted(figure), maxRoundTrip.Milliseconds())
	}
	if _, repeated := t[from][to]; repeated {
		return fmt.Errorf("%s is given twice: keep one", pair)
	}
	t[from][to] = time.Duration(math.Round(ms * float64(time.Millisecond)))
	return nil
}

const jsonShape = `{"data": {"FROM": {"TO": MILLISECONDS}}}`

// readJSONTrips walks the tokens itself: decoding into maps would hide repeated keys and lose lines.
func readJSONTrips(name, text string) (roundTrips, error) {
	lineAt := func(offset int64) int { return strings.Count(text[:min(int(offset), len(text))], "\n") + 1 }
	if syntax, bad := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); bad {
		return nil, textfile.ErrorAt(name, lineAt(syntax.Offset), fmt.Errorf("this is not valid JSON (%s): write %s", Printable(syntax.Error()), jsonShape))
	}
	trips, in := roundTrips{}, json.NewDecoder(strings.NewReader(text))
	err := eachMember(in, func(key string) error {
		if prose.Fold(key) != "data" {
			return in.Decode(new(json.RawMessage))
		}
		return eachMember(in, func(from string) error {
			return eachMember(in, func(to string) error {
				var figure json.RawMessage
				if err := in.Decode(&figure); err != nil {
					return err
				}
				return trips.add(from, to, strings.Trim(string(figure), `"`))
			})
		})
	})
	if err != nil {
		return nil, textfile.ErrorAt(name, lineAt(in.InputOffset()), err)
	}
	if len(trips) == 0 {
		return nil, textfile.Error(name, errors.New("the file holds no round trips: write "+jsonShape))
	}
	return trips, nil
}

// eachMember reads an object, calling readValue to take the value of each key.
func eachMember(in *json.Decoder, readValue func(key string) error) error {
	if open, err := in.Token(); err != nil || open != json.Delim('{') {
		return errors.New("expected an object here: write " + jsonShape)
	}
	for in.More() {
		key, err := in.Token()
		if err == nil {
			err = readValue(fmt.Sprint(key))
		}
		if err != nil {
			return err
		}
	}
	_, err := in.Token()
	return err
}
