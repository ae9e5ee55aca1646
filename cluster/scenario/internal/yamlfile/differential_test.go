package yamlfile

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"
	"testing"

	second "github.com/goccy/go-yaml"
	"pgregory.net/rapid"
)

// document maps each key to its one text, or to those of its list.
type document map[string][]string

func drawWords(t *rapid.T, letters string) []string {
	return rapid.SliceOfN(rapid.StringOfN(rapid.SampledFrom([]rune(letters)), 1, 5, -1), 1, 8).Draw(t, "words")
}

// drawValue returns a text and one way to type it, with any further lines under the given indent.
func drawValue(t *rapid.T, indent, gap string) (text, typed string) {
	const plain, tricky = "abcé日😀", `abcé日😀#:-'"\,[]{}&*!|>%@?`
	comment := rapid.SampledFrom([]string{"", " ", " # why", gap + `# "why" it's: so`}).Draw(t, "comment")
	style := rapid.IntRange(0, 6).Draw(t, "style")
	words := drawWords(t, tricky)
	switch text = strings.Join(words, gap); style {
	case 0:
		return text, `"` + strings.NewReplacer(`"`, `\"`, `\`, `\\`).Replace(text) + `"` + comment
	case 1:
		return text, strconv.QuoteToASCII(text) + comment
	case 2:
		return text, "'" + strings.ReplaceAll(text, "'", "''") + "'" + comment
	case 3:
		return strings.Join(words, "\n"), "|-\n" + indent + strings.Join(words, "\n"+indent)
	case 4:
		return strings.Join(words, " "), ">-\n" + indent + strings.Join(words, "\n"+indent)
	case 5:
		words = drawWords(t, plain)
		return strings.Join(words, " "), strings.Join(words, "\n"+indent) + comment
	}
	text = strings.Join(drawWords(t, plain), gap)
	return text, text + comment
}

// drawFile returns a document and one way to type it, with the given gap between words.
func drawFile(t *rapid.T, gap string) (document, string) {
	want, file := document{}, ""
	for i := range rapid.IntRange(1, 5).Draw(t, "keys") {
		key := fmt.Sprint("key", i)
		file += rapid.SampledFrom([]string{"", "", "\n", "# note\n"}).Draw(t, "above") + key + ":"
		start, items := " ", rapid.IntRange(0, 3).Draw(t, "items")
		if items > 0 {
			file += "\n"
			start = rapid.SampledFrom([]string{"- ", "  - "}).Draw(t, "dash")
		}
		for range max(items, 1) {
			text, typed := drawValue(t, "    ", gap)
			want[key], file = append(want[key], text), file+start+typed+"\n"
		}
	}
	return want, file
}

func readByUs(file string) (document, error) {
	entries, err := New(file).Entries()
	got := document{}
	for _, e := range entries {
		for _, item := range e.Items {
			got[e.Key] = append(got[e.Key], item.Text)
		}
	}
	return got, err
}

// texts reads a text or a list of them.
type texts []string

func (list *texts) UnmarshalYAML(unmarshal func(any) error) error {
	if unmarshal((*[]string)(list)) == nil {
		return nil
	}
	*list = texts{""}
	return unmarshal(&(*list)[0])
}

func readBySecondParser(file string) (document, error) {
	var read map[string]texts
	err := second.Unmarshal([]byte(file), &read)
	got := document{}
	for key, list := range read {
		got[key] = list
	}
	return got, err
}

func TestAgreesWithASecondParser(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, file := drawFile(t, rapid.SampledFrom([]string{" ", "   "}).Draw(t, "gap"))
		ours, err := readByUs(file)
		theirs, theirErr := readBySecondParser(file)
		if err != nil || theirErr != nil || !reflect.DeepEqual(ours, theirs) || !reflect.DeepEqual(ours, want) {
			t.Fatalf("%s\nholds %q\nwe read %q, %v\nit reads %q, %v", file, want, ours, err, theirs, theirErr)
		}
	})
}

// The second parser drops tabs from plain text, and skips input after those in double quotes. So these
// files are compared only with what was written into them.
func TestTabsLoseNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want, file := drawFile(t, rapid.SampledFrom([]string{"\t", " \t\t "}).Draw(t, "gap"))
		if ours, err := readByUs(file); err != nil || !reflect.DeepEqual(ours, want) {
			t.Fatalf("%s\nholds %q\nwe read %q, %v", file, want, ours, err)
		}
	})
}
