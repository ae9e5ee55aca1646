// Package render owns what the commands print: pages for people, and JSON, CSV and XML for programs.
// It runs nothing. Each command's rendering is in the files that bear its name.
package render

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"unicode"
	"unicode/utf16"

	"github.com/charmbracelet/x/ansi"

	"simplexlab/cluster/scenario"
)

// Width is the number of columns that a page keeps within.
const Width = 80

// Page is standard output. It keeps the first error, so that commands print without checking.
type Page struct {
	to  io.Writer
	err error
}

// NewPage returns a page that writes to a stream.
func NewPage(to io.Writer) *Page { return &Page{to: to} }

// Stream returns what the page writes to.
func (o *Page) Stream() io.Writer { return o.to }

// Err returns the first error in writing.
func (o *Page) Err() error { return o.err }

// Write never fails: see [Page.Err].
func (o *Page) Write(p []byte) (int, error) {
	if o.err == nil {
		_, o.err = o.to.Write(p)
	}
	return len(p), nil
}

// Printf prints text as it is. Pass what a user wrote through [scenario.Printable] first.
func (o *Page) Printf(format string, arguments ...any) { _, _ = fmt.Fprintf(o, format, arguments...) }

// Paragraph prints text within the page, with its later lines indented. It breaks only at spaces, so
// that a flag stays whole.
func (o *Page) Paragraph(indent, text string) {
	var line string
	for i, word := range strings.Split(scenario.Printable(text), " ") {
		switch {
		case i == 0:
			line = word
		case ansi.StringWidth(indent+line+" "+word) > Width:
			o.Printf("%s\n%s", line, indent)
			line = word
		default:
			line += " " + word
		}
	}
	o.Printf("%s\n", line)
}

// Table prints rows in aligned columns.
func (o *Page) Table(rows [][]string) {
	var aligned strings.Builder
	w := tabwriter.NewWriter(&aligned, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t")) // into memory
	}
	_ = w.Flush()
	for line := range strings.Lines(aligned.String()) {
		o.Printf("%s\n", strings.TrimRight(line, " \n"))
	}
}

// JSON also escapes the control characters that JSON allows in a string, such as U+009B, since
// it is often read on a terminal.
func JSON[T any](o *Page, document T) error {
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
	o.Printf("%s", &escaped)
	return nil
}
