package scenario

import (
	"regexp"
	"strings"
	"testing"

	"simplexlab/replica/va"
)

func open(text string) error {
	s, err := Read("s", strings.NewReader(text))
	if err == nil {
		_, err = s.Resolve(va.Builtin())
	}
	return err
}

var suggestion = regexp.MustCompile(`did you mean (.*)\?$`)

// corrections returns what an error suggests. Quotes around a suggestion may be part of it or not.
func corrections(err error) []string {
	if err == nil || !suggestion.MatchString(err.Error()) {
		return nil
	}
	return strings.Split(suggestion.FindStringSubmatch(err.Error())[1], " or ")
}

// checkCorrections puts each suggestion in the place of the slip, which stands between « and ».
func checkCorrections(t *testing.T, marked string) (count int) {
	t.Helper()
	before, rest, _ := strings.Cut(marked, "«")
	slip, after, _ := strings.Cut(rest, "»")
	err := open(before + slip + after)
	for _, shown := range corrections(err) {
		bare := strings.TrimSuffix(strings.TrimPrefix(shown, `"`), `"`)
		if next := open(before + bare + after); next != nil && open(before+shown+after) != nil {
			t.Errorf("%s\ngives: %v\nand then: %v", marked, err, next)
		}
		count++
	}
	return count
}

func TestEverySuggestionIsAccepted(t *testing.T) {
	long := strings.Repeat("word ", 20)
	for marked, want := range map[string]int{
		"delay: «10»": 2, "delay: «5000»": 1, "delay: «99999999»": 0, "delay: «1,5ms»": 2, "delay: «1,5» s": 2, "delay: «1,5»": 0,
		"n: «1,000»": 0, "n: «1,2»": 1, "load: «1,000»": 1, "load: «1,000»,000": 0, "load: «2.500»": 1, "speed: «0,5»": 2,
		"bandwidth: «100»": 2, "bandwidth: «1b»": 0, "bandwidth: «2kb»": 1, "bandwidth: «1,5MB»": 2, "block-size: «1,5kB»": 2,
		"format: «one»": 1, "«dealy»: 1ms": 1, "delay: 1ms\n«dealy»: 2ms": 0, "«sead»: 0.5": 0, "«sped»: 0.5": 1,
		"regions: «eu-wset-1»": 1, "signature: «mldsa56»": 1, "open-at: «20»": 2,
		"protocol: «fsat»": 1, "protocol: «fsat»\nn: 4\nf: 1": 0,

		"«delay:10ms»": 1, "«delay:10ms»\nn: 4": 1, "«delay:10»\nn: 4": 0, "«title: Act 1: " + long + "»": 1, "«title: a: b » ": 1,
		"title: «Attempt #2»": 1, "title: «" + strings.Repeat(long, 3) + "#2»": 0, "«n: 4: 5»": 0,
		"script:\n  - heal\n  «-crash p2»": 1, "script:\n  - heal\n  «-crsh p2»": 0,
		"script:\n  «- say Note: " + long + "»": 1, "script:\n  «- at 1s crash: p2»": 0, "script:\n  - «crsh»: p2": 1,
		"script:\n  - «say round # 2»": 1, "script:\n  - «put k v #2»": 0, "script:\n  - «put k #2»": 1,

		"script: crash p1 p2": 0, "script: crash «p4..p2»": 1, "script: «slew» p2 1.5": 1, "script: «pet» k": 1,
		"script: drop p2 «30»": 1, "script: drop p2 «1,5»%": 2, "script: drop p2 «10,5»%": 1, "script: slow p2 «4000»": 1,
		"script: [corrupt p2 passive, send p2 «crt» 1 A to all]": 0, "script: crash p2 after «nulify»": 0,
		"expect: height >= «1,000»": 1, "expect: «heigt» 3 disabled": 0,
	} {
		if got := checkCorrections(t, marked); got != want {
			t.Errorf("%q gives %d suggestions, want %d: %v", marked, got, want, open(strings.NewReplacer("«", "", "»", "").Replace(marked)))
		}
	}
}

// Each word of a sound file in turn loses a letter, or has two swapped.
func TestSuggestionsForSlipsOfTheFinger(t *testing.T) {
	const sound = `protocol: simplex
net: memory
leaders: random
regions: europe-west1
script:
  - corrupt p2 silent
  - at 1s slow p1 2ms
  - deliver p1 kind vote
  - send p2 vote 3 A to all
  - restart p3
  - del key
expect:
  - view 3 disabled
`
	count := 0
	for _, at := range regexp.MustCompile(`[\w-]{3,}`).FindAllStringIndex(sound, -1) {
		word := sound[at[0]:at[1]]
		for i := 1; i < len(word); i++ {
			for _, slip := range []string{word[:i] + word[i+1:], word[:i-1] + word[i:i+1] + word[i-1:i] + word[i+1:]} {
				count += checkCorrections(t, sound[:at[0]]+"«"+slip+"»"+sound[at[1]:])
			}
		}
	}
	if count < 200 {
		t.Errorf("only %d suggestions were made", count)
	}
}
