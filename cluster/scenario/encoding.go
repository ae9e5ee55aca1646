package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// readText reads a file as an editor or a spreadsheet saved it, into UTF-8 with \n between lines.
func readText(name string, r io.Reader) (string, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxFileSize+1))
	if err != nil {
		return "", fileError(name, err)
	}
	if len(data) > maxFileSize {
		return "", fileError(name, fmt.Errorf("the file is over the limit of %d MiB: shorten it", maxFileSize>>20))
	}
	if wide := wideEncoding(data); wide != nil {
		data, err = wide.NewDecoder().Bytes(data)
	} else if !utf8.Valid(data) {
		if line := mixedEncodingLine(data); line != 0 {
			return "", atLine(name, line, errors.New("this line is not UTF-8, though other text in the file is: save the file as UTF-8"))
		}
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
	}
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", fileError(name, errors.New("this is not a text file: save it as plain text in UTF-8"))
	}
	text := strings.TrimSuffix(strings.TrimLeft(string(data), byteOrderMark), "\x1a") // DOS ends a file with ^Z
	return strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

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

// mixedEncodingLine returns the first line that is not UTF-8 in a file that elsewhere plainly is, or 0.
// Reading such a file as Windows-1252 would garble the rest of it.
func mixedEncodingLine(data []byte) int {
	first, marked := 0, bytes.HasPrefix(data, []byte(byteOrderMark))
	for i, line := range bytes.Split(data, []byte("\n")) {
		if utf8.Valid(line) {
			marked = marked || utf8.RuneCount(line) < len(line)
		} else if first == 0 {
			first = i + 1
		}
	}
	if !marked {
		return 0
	}
	return first
}

// fileError names the file once, and printably.
func fileError(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", Printable(name), err)
}
