package wire

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"
)

var frameKey = []byte("key")

func seal(s *FrameSealer, content []byte) []byte {
	return s.Seal(nil, func(dst []byte) []byte { return append(dst, content...) })
}

func sealAll(contents ...[]byte) (frames [][]byte) {
	s := newFrameSealer(frameKey)
	for _, content := range contents {
		frames = append(frames, seal(s, content))
	}
	return frames
}

func readAll(r *FrameReader) (contents [][]byte, err error) {
	for {
		content, err := r.Next()
		if err != nil {
			return contents, err
		}
		contents = append(contents, bytes.Clone(content))
	}
}

func TestGoldenFrame(t *testing.T) {
	// The tag was computed with Python's hmac module.
	want := unhex(t, "00000002 6869 e2bff7083ca588c503de8d3b71be1270b96ff769ec00fa834dcff29b8404ee5f")
	if got := sealAll(nil, []byte("hi"))[1]; !bytes.Equal(got, want) {
		t.Errorf("got %x", got)
	}
}

func TestFramesSurviveAnyReadSize(t *testing.T) {
	const fits = readAhead - lengthSize - tagSize
	var want [][]byte
	for i, size := range []int{0, 1, fits, 45, fits + 1, MaxFrame, 3 * readAhead, 45} {
		want = append(want, bytes.Repeat([]byte{byte(i)}, size))
	}
	stream := slices.Concat(sealAll(want...)...)
	for i, reads := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
		got, err := readAll(newFrameReader(reads(bytes.NewReader(stream)), frameKey))
		if !errors.Is(err, io.EOF) || !slices.EqualFunc(got, want, bytes.Equal) {
			t.Errorf("reader %d: %d frames, then %v", i, len(got), err)
		}
	}
}

func TestBadFramesEndTheStream(t *testing.T) {
	f := sealAll([]byte("a"), []byte("b"), make([]byte, 2*readAhead))
	for name, c := range map[string]struct {
		stream [][]byte
		good   int
		want   error
	}{
		"replayed":          {[][]byte{f[0], f[0], f[1]}, 1, ErrRejected},
		"reordered":         {[][]byte{f[1], f[0]}, 0, ErrRejected},
		"after a gap":       {[][]byte{f[0], f[2]}, 1, ErrRejected},
		"under another key": {[][]byte{seal(newFrameSealer([]byte("other")), nil), f[0]}, 0, ErrRejected},
		"oversized":         {sealAll(make([]byte, MaxFrame+1)), 0, ErrRejected},
		"claims 4 GiB":      {[][]byte{{0xff, 0xff, 0xff, 0xff}}, 0, ErrRejected},
		"cut in the length": {[][]byte{f[0], f[1][:2]}, 1, io.ErrUnexpectedEOF},
		"cut in the tag":    {[][]byte{f[0], f[1][:20]}, 1, io.ErrUnexpectedEOF},
		"cut when large":    {[][]byte{f[0], f[1], f[2][:readAhead]}, 2, io.ErrUnexpectedEOF},
	} {
		r := newFrameReader(bytes.NewReader(slices.Concat(c.stream...)), frameKey)
		got, err := readAll(r)
		if _, again := r.Next(); len(got) != c.good || !errors.Is(err, c.want) || !errors.Is(again, c.want) {
			t.Errorf("%s: %d frames, then %v, then %v", name, len(got), err, again)
		}
	}
}

func TestEveryBitOfAFrameCounts(t *testing.T) {
	for bit := range 8 * (lengthSize + 4 + tagSize) {
		frame := sealAll([]byte("vote"))[0]
		frame[bit/8] ^= 1 << (bit % 8)
		if _, err := newFrameReader(bytes.NewReader(frame), frameKey).Next(); err == nil {
			t.Errorf("bit %d may be flipped", bit)
		}
	}
}

func TestReadyMeansAWholeFrame(t *testing.T) {
	stream := slices.Concat(sealAll(nil, []byte("b"))...)
	for size := lengthSize + tagSize; size <= len(stream); size++ {
		r := newFrameReader(bytes.NewReader(stream[:size]), frameKey)
		if _, err := r.Next(); err != nil || r.Ready() != (size == len(stream)) {
			t.Errorf("with %d of %d bytes: ready %v, error %v", size, len(stream), r.Ready(), err)
		}
	}
}

// FuzzFrameReader splices noise into a true stream. Exactly the frames before the damage must come out.
func FuzzFrameReader(f *testing.F) {
	f.Add([]byte("one,two,,three"), []byte{}, uint16(0), uint16(0))
	f.Add([]byte("one,two"), []byte{0, 0, 0x30, 0}, uint16(39), uint16(4))
	f.Add([]byte("one,,two"), []byte{1}, uint16(9000), uint16(1))
	f.Fuzz(func(t *testing.T, text, noise []byte, at, cut uint16) {
		contents := bytes.SplitN(text, []byte(","), 8)
		contents = slices.Insert(contents, len(contents)/2, make([]byte, readAhead-64+len(noise)%64))
		frames := sealAll(contents...)
		stream := slices.Concat(frames...)
		stream = slices.Concat(stream[:min(int(at), len(stream))], noise, stream[min(int(at)+int(cut), len(stream)):])
		intact, rest := 0, stream
		for ; intact < len(frames) && bytes.HasPrefix(rest, frames[intact]); intact++ {
			rest = rest[len(frames[intact]):]
		}
		got, err := readAll(newFrameReader(iotest.HalfReader(bytes.NewReader(stream)), frameKey))
		if !slices.EqualFunc(got, contents[:intact], bytes.Equal) || errors.Is(err, io.EOF) != (len(rest) == 0) {
			t.Errorf("%d frames and then %v, from %d intact frames and %d more bytes", len(got), err, intact, len(rest))
		}
	})
}
