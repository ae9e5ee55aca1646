package scenario

import (
	"fmt"
	"slices"
	"time"

	"simplexlab/cluster/scenario/internal/prose"
	"simplexlab/wire"
)

// Settings are the settings that were given. A nil or empty field takes its default.
type Settings struct {
	Protocol  string
	N, F      *int
	Net       Net
	Delay     *time.Duration
	Jitter    *time.Duration
	Bound     *time.Duration
	Timeout   *time.Duration
	Seed      *uint64
	Duration  *time.Duration
	Signature wire.Scheme
	Leaders   *LeaderChoice
	Load      *int
	Payload   *int
	Regions   []string
	RTT       string // a path
	Bandwidth *int64 // bytes a second
	Speed     *float64
	BlockSize *int // bytes
	Lag       *time.Duration
	Tweaks    []string // such as "without exclusion"; a leading [NoTweaks] cancels those of the base in Over
}

// LeaderChoice is the leaders setting. Its zero value is round-robin.
type LeaderChoice struct {
	Random bool
	List   []wire.Party
}

// Setting describes one setting, for flags, help and completion.
type Setting struct {
	Name    string
	Short   string   // a one-letter flag, or ""
	Help    string   // one line, without the default
	Default string   // in words
	Choices []string // the words that it takes, if any
	Repeats bool     // each use adds to a list, where other settings keep only the last

	field field
}

// GivenSetting is a setting's name, with text that [Settings.Set] reads back.
type GivenSetting struct{ Name, Text string }

// SettingList describes every setting, in the order of the manual.
func SettingList() []Setting { return slices.Clone(settingTable) }

func settingNames() []string {
	list := make([]string, len(settingTable))
	for i, setting := range settingTable {
		list[i] = setting.Name
	}
	return list
}

// Set parses text into the named setting. An error leaves the settings as they were.
func (s *Settings) Set(name, text string) error {
	name = prose.Fold(name)
	for _, setting := range settingTable {
		if setting.Name != name {
			continue
		}
		changed, err := parse(text, func(in *scanner) Settings {
			changed := *s
			setting.field.scan(&changed, in)
			in.end("one value")
			return changed
		})
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		*s = changed
		return nil
	}
	return prose.Unknown("setting", name, settingNames())
}

// Given lists the settings that were given, in the order of [SettingList].
func (s Settings) Given() []GivenSetting {
	var given []GivenSetting
	for _, setting := range settingTable {
		if text := setting.field.format(&s); text != "" {
			given = append(given, GivenSetting{setting.Name, text})
		}
	}
	return given
}

// Over returns base with the settings of s in place of its own. Delay and regions are two ways to
// say how long links take, so either one also displaces the other from base.
func (s Settings) Over(base Settings) Settings {
	if s.Delay != nil {
		base.Regions, base.RTT = nil, ""
	}
	if len(s.Regions) > 0 {
		base.Delay = nil
	}
	for _, setting := range settingTable {
		if setting.field.format(&s) != "" {
			setting.field.copy(&base, &s)
		}
	}
	return base
}
