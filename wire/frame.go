package wire

import (
	"bufio"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"hash"
	"io"
	"slices"
	"sync"
)

// MaxFrame is the most content that a frame may hold: the largest message, and room to label it.
const MaxFrame = MaxMessage + 1<<10

const (
	lengthSize = 4
	tagSize    = sha256.Size
	// readAhead is small because a cluster has thousands of readers. Larger frames borrow a buffer.
	readAhead = 8 << 10
)

// tagger computes the tags of one direction's frames, in order.
type tagger struct {
	mac     hash.Hash
	count   uint64
	scratch [tagSize]byte // a field, since whatever a hash.Hash is handed escapes to the heap
}

// next returns the tag of the next frame's length and content. It is good until the next call.
func (t *tagger) next(frame []byte) []byte {
	t.mac.Reset()
	t.mac.Write(binary.BigEndian.AppendUint64(t.scratch[:0], t.count))
	t.mac.Write(frame)
	t.count++
	return t.mac.Sum(t.scratch[:0])
}

// FrameSealer makes the frames of one direction of a [Channel], for one goroutine at a time:
//
//	length (4, big-endian), content, HMAC-SHA256(key, counter (8), length, content)
//
// The counter numbers the frames from 0 and never travels, so a frame is good in one place in one
// stream only: not replayed, not reordered, and not after a gap. The content is the caller's own,
// and may be many messages, which then share one tag and one write.
type FrameSealer struct{ tags tagger }

func newFrameSealer(key []byte) *FrameSealer {
	return &FrameSealer{tagger{mac: hmac.New(sha256.New, key)}}
}

// Seal appends the next frame to dst. Its content is what fill appends in place, which must not
// exceed [MaxFrame] bytes. The caller writes every frame, in order, or gives up the channel.
func (s *FrameSealer) Seal(dst []byte, fill func([]byte) []byte) []byte {
	start := len(dst)
	dst = fill(binary.BigEndian.AppendUint32(dst, 0))
	binary.BigEndian.PutUint32(dst[start:], uint32(len(dst)-start-lengthSize))
	return append(dst, s.tags.next(dst[start:])...)
}

// FrameReader reads and checks what a [FrameSealer] made, for one goroutine at a time.
type FrameReader struct {
	source   *bufio.Reader
	tags     tagger
	borrowed *[]byte // holds the last frame, if that was larger than readAhead
	err      error
}

var largeBuffers = sync.Pool{New: func() any { return new([]byte) }}

func newFrameReader(source io.Reader, key []byte) *FrameReader {
	return &FrameReader{source: bufio.NewReaderSize(source, readAhead), tags: tagger{mac: hmac.New(sha256.New, key)}}
}

// Next returns the content of the next frame, which is good until the next call. The error is
// [io.EOF] if the stream ends between frames, [io.ErrUnexpectedEOF] if it ends inside one, and wraps
// [ErrRejected] for a bad frame. Any error is final, since no later length could be trusted.
func (r *FrameReader) Next() (content []byte, err error) {
	if r.borrowed != nil {
		largeBuffers.Put(r.borrowed)
		r.borrowed = nil
	}
	if r.err == nil {
		content, r.err = r.next()
	}
	return content, r.err
}

// Ready reports whether a whole frame has been read ahead, so that Next will not wait.
func (r *FrameReader) Ready() bool {
	ahead, _ := r.source.Peek(r.source.Buffered()) // never fails for what is buffered
	return len(ahead) >= lengthSize+tagSize &&
		binary.BigEndian.Uint32(ahead) <= uint32(len(ahead)-lengthSize-tagSize)
}

func (r *FrameReader) next() ([]byte, error) {
	header, err := r.source.Peek(lengthSize)
	if err != nil {
		if len(header) > 0 {
			err = midFrame(err)
		}
		return nil, err
	}
	length := binary.BigEndian.Uint32(header)
	if length > MaxFrame {
		return nil, fmt.Errorf("frame %w: %d bytes, and the limit is %d", ErrRejected, length, MaxFrame)
	}
	end := lengthSize + int(length)
	frame, err := r.take(end + tagSize)
	if err != nil {
		return nil, midFrame(err)
	}
	if !hmac.Equal(r.tags.next(frame[:end]), frame[end:]) {
		return nil, fmt.Errorf("frame %w: forged, replayed or out of order", ErrRejected)
	}
	return frame[lengthSize:end:end], nil
}

// take consumes size bytes of the stream.
func (r *FrameReader) take(size int) ([]byte, error) {
	if size <= readAhead {
		frame, err := r.source.Peek(size)
		_, _ = r.source.Discard(len(frame)) // never fails for what is buffered
		return frame, err
	}
	r.borrowed = largeBuffers.Get().(*[]byte)
	*r.borrowed = slices.Grow((*r.borrowed)[:0], size)[:size]
	_, err := io.ReadFull(r.source, *r.borrowed)
	return *r.borrowed, err
}

func midFrame(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
