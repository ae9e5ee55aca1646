package wire

import (
	"bytes"
	"errors"
	"io"
	"net"
	"slices"
	"sync"
	"testing"
	"testing/iotest"
)

type duplex struct {
	io.Reader
	io.Writer
}

// tap records what one side writes, after flipping the lowest bit of the byte at offset flip.
type tap struct {
	io.Writer
	flip int
	said []byte
}

func (t *tap) Write(b []byte) (int, error) {
	start := len(t.said)
	t.said = append(t.said, b...)
	if start <= t.flip && t.flip < len(t.said) {
		t.said[t.flip] ^= 1
	}
	return t.Writer.Write(t.said[start:])
}

// side is how a handshake went for one party.
type side struct {
	channel *Channel
	err     error
	said    []byte
}

const noFlip = -1

func anyone(key PairKey) func(Party) (PairKey, bool) {
	return func(Party) (PairKey, bool) { return key, true }
}

// shake has p2 call p4, over a pipe that gives one byte for each read.
func shake(callerKey, calleeKey PairKey, callerFlip, calleeFlip int) (caller, callee side) {
	a, b := net.Pipe()
	var wg sync.WaitGroup
	wg.Go(func() {
		out := &tap{Writer: a, flip: callerFlip}
		caller.channel, caller.err = Initiate(duplex{iotest.OneByteReader(a), out}, 2, 4, callerKey)
		caller.said, _ = out.said, a.Close()
	})
	out := &tap{Writer: b, flip: calleeFlip}
	callee.channel, callee.err = Respond(duplex{iotest.OneByteReader(b), out}, 4, anyone(calleeKey))
	callee.said, _ = out.said, b.Close()
	wg.Wait()
	return caller, callee
}

// hear feeds a frame to one side of a channel.
func hear(s side, frame []byte) ([]byte, error) {
	s.channel.In.source.Reset(bytes.NewReader(frame))
	return s.channel.In.Next()
}

func TestAChannelCarriesFramesBothWays(t *testing.T) {
	key := NewPairKey()
	caller, callee := shake(key, key, noFlip, noFlip)
	if err := errors.Join(caller.err, callee.err); err != nil {
		t.Fatal(err)
	}
	if caller.channel.Peer != 4 || callee.channel.Peer != 2 {
		t.Errorf("the peers are %s and %s", caller.channel.Peer, callee.channel.Peer)
	}
	for _, way := range [][2]side{{caller, callee}, {callee, caller}, {caller, callee}} {
		if got, err := hear(way[1], seal(way[0].channel.Out, []byte("hi"))); err != nil || string(got) != "hi" {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func TestAFrameIsGoodInOneDirectionOfOneConnection(t *testing.T) {
	key := NewPairKey()
	caller, callee := shake(key, key, noFlip, noFlip)
	_, later := shake(key, key, noFlip, noFlip)
	frame := seal(caller.channel.Out, []byte("hi"))
	if _, err := hear(caller, frame); !errors.Is(err, ErrRejected) {
		t.Errorf("reflected: %v", err)
	}
	if _, err := hear(later, frame); !errors.Is(err, ErrRejected) {
		t.Errorf("replayed on a later connection: %v", err)
	}
	for secret := range slices.Chunk(slices.Concat(caller.said[helloSize:], callee.said), secretSize) {
		if bytes.Equal(seal(newFrameSealer(secret), []byte("hi")), frame) {
			t.Error("the frame key crossed the wire")
		}
	}
}

func TestAHandshakeNeedsThePairsKey(t *testing.T) {
	caller, callee := shake(NewPairKey(), NewPairKey(), noFlip, noFlip)
	if !errors.Is(caller.err, ErrRejected) || callee.err == nil {
		t.Errorf("got %v and %v", caller.err, callee.err)
	}
}

// The responder here has one key for every caller, so only the derivation can notice a changed name.
func TestEveryByteOfAHandshakeCounts(t *testing.T) {
	key := NewPairKey()
	for i := range helloSize + secretSize {
		caller, callee := shake(key, key, i, noFlip)
		if callee.err == nil || !errors.Is(errors.Join(caller.err, callee.err), ErrRejected) {
			t.Errorf("caller's byte %d: %v and %v", i, caller.err, callee.err)
		}
	}
	for i := range nonceSize + secretSize {
		if caller, callee := shake(key, key, noFlip, i); !errors.Is(caller.err, ErrRejected) || callee.err == nil {
			t.Errorf("callee's byte %d: %v and %v", i, caller.err, callee.err)
		}
	}
}

func TestRecordedAndReflectedHandshakesFail(t *testing.T) {
	key := NewPairKey()
	caller, callee := shake(key, key, noFlip, noFlip)
	playing := func(b []byte) duplex { return duplex{bytes.NewReader(b), io.Discard} }
	failure := func(_ *Channel, err error) error { return err }
	nobody := func(Party) (PairKey, bool) { return PairKey{}, false }
	var reply bytes.Buffer
	echo := duplex{io.MultiReader(bytes.NewReader(caller.said[:helloSize]), &skipper{&reply, nonceSize}), &reply}
	for name, err := range map[string]error{
		"recorded caller":          failure(Respond(playing(caller.said), 4, anyone(key))),
		"recorded callee":          failure(Initiate(playing(callee.said), 2, 4, key)),
		"hello sent back":          failure(Respond(playing(caller.said[:helloSize]), 2, anyone(key))),
		"callee's proof sent back": failure(Respond(echo, 4, anyone(key))),
		"unknown caller":           failure(Respond(playing(caller.said[:helloSize]), 4, nobody)),
		"half a hello":             failure(Respond(playing(caller.said[:10]), 4, anyone(key))),
	} {
		if !errors.Is(err, ErrRejected) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if err := failure(Respond(playing(nil), 4, anyone(key))); !errors.Is(err, io.EOF) || errors.Is(err, ErrRejected) {
		t.Errorf("hanging up without a word: %v", err)
	}
}

// skipper drops the start of a buffer before each read.
type skipper struct {
	buffer *bytes.Buffer
	skip   int
}

func (s *skipper) Read(b []byte) (int, error) {
	s.buffer.Next(s.skip)
	return s.buffer.Read(b)
}
