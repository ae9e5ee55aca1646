// Package textfile reads text files in the encodings that people save them in, and places errors in them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"simplexlab/cluster/scenario/internal/prose"
)

const byteOrderMark = "\ufeff"

// Read reads a file as an editor or a spreadsheet saved it, into UTF-8 with \n between lines.
func Read(name string, r io.Reader, limit int) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return "", Error(name, err)
	}
	if len(data) > limit {
		return "", Error(name, fmt.Errorf("the file is over the limit of %d MiB: shorten it", limit>>20))
	}
	if wide := wideEncoding(data); wide != nil {
		data, err = wide.NewDecoder().Bytes(data)
	} else if !utf8.Valid(data) {
		if line := unreadableLine(data); line != 0 {
			return "", ErrorAt(name, line, errors.New("this line is not UTF-8, nor does the file look like Windows-1252: save the file as UTF-8"))
		}
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", Error(name, errors.New("this is not a text file: save it as plain text in UTF-8"))
	}
	text := strings.TrimSuffix(strings.TrimLeft(string(data), byteOrderMark), "\x1a") // DOS ends a file with ^Z
	text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	return codeFence.ReplaceAllString(text, "$1$2"), nil
}

// codeFence matches a file that was copied out of a Markdown page together with the lines around it.
var codeFence = regexp.MustCompile("^(\\s*)```\\w* *(\n(?s:.*)\n)```\\s*$")

// wideEncoding recognises UTF-16 and UTF-32, and returns nil for anything else. Without a byte-order
// mark, UTF-16 shows in the zero half of each ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	marked := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	switch {
	case marked("\xff\xfe\x00\x00"), marked("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case marked("\xff\xfe"), marked("\xfe\xff"):
		return unicode.UTF16(unicode.LittleEndian, unicode.ExpectBOM)
	case zeros[1] > len(data)/8+zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > len(data)/8+zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// unreadableLine returns the first line that is not UTF-8 if Windows-1252 would garble the file, or 0.
// Either the file is mostly UTF-8, or it has the marks of another code page: whole words beyond ASCII,
// or bytes that Windows-1252 leaves unused.
func unreadableLine(data []byte) int {
	const foreignWord = 5 // bytes
	var first, balance, run int
	garbled := bytes.HasPrefix(data, []byte(byteOrderMark))
	for i, r := range string(data) {
		switch {
		case r < utf8.RuneSelf:
			run = 0
			continue
		case r != utf8.RuneError:
			balance++
		case first == 0:
			first = bytes.Count(data[:i], []byte("\n")) + 1
			fallthrough
		default:
			balance--
		}
		if i == 0 || data[i] != data[i-1] { // a row of dashes is no word
			run++
		}
		garbled = garbled || run >= foreignWord || charmap.Windows1252.DecodeByte(data[i]) == utf8.RuneError
	}
	if garbled || balance >= 0 {
		return first
	}
	return 0
}

// Error names the file once, and printably.
func Error(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("%w: give the path of a file that you can read", pathError.Err)
	}
	return fmt.Errorf("%s: %w", prose.Printable(name), err)
}

// ErrorAt prefixes an error in the way that editors and terminals link to. Line 0 stands for the whole file.
func ErrorAt(file string, line int, err error) error {
	if line == 0 {
		return Error(file, err)
	}
	return fmt.Errorf("%s:%d: %w", prose.Printable(file), line, err)
}
