package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf16"

	"github.com/charmbracelet/x/ansi"
	"github.com/charmbracelet/x/term"

	"simplexlab/cluster/scenario"
)

const pageWidth = 80

// output is standard output. It keeps the first error, so that commands print without checking.
type output struct {
	to  io.Writer
	err error
}

func (o *output) Write(p []byte) (int, error) {
	if o.err == nil {
		_, o.err = o.to.Write(p)
	}
	return len(p), nil
}

func (o *output) printf(format string, arguments ...any) { _, _ = fmt.Fprintf(o, format, arguments...) }

// paragraph prints text within the page, with its later lines indented. It breaks only at spaces, so
// that a flag stays whole.
func (o *output) paragraph(indent, text string) {
	var line string
	for i, word := range strings.Split(scenario.Printable(text), " ") {
		switch {
		case i == 0:
			line = word
		case ansi.StringWidth(indent+line+" "+word) > pageWidth:
			o.printf("%s\n%s", line, indent)
			line = word
		default:
			line += " " + word
		}
	}
	o.printf("%s\n", line)
}

// table prints rows in aligned columns.
func (o *output) table(rows [][]string) {
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")) // into memory
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		o.printf("%s\n", strings.TrimRight(line, " \n"))
	}
}

// printJSON also escapes the control characters that JSON allows in a string, such as U+009B, since
// it is often read on a terminal.
func printJSON[T any](o *output, document T) error {
	var encoded, escaped strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(document); err != nil {
		return err
	}
	for _, r := range encoded.String() {
		if r == '\n' || unicode.IsGraphic(r) {
			escaped.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	o.printf("%s", &escaped)
	return nil
}

func isTerminal(stream io.Writer) bool {
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(f.Fd())
}
