package wire

import (
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// ErrRejected marks a handshake or a frame whose bytes are wrong, as opposed to a failed connection.
var ErrRejected = errors.New("rejected")

// PairKey is the secret that two parties share, and no third.
type PairKey [32]byte

// NewPairKey draws a key from the system's random source.
func NewPairKey() (key PairKey) {
	_, _ = rand.Read(key[:]) // documented never to fail
	return key
}

// Channel is one end of an authenticated connection. It hides nothing: the protocols need to know
// who spoke, and have no secrets. Its two halves may be used at the same time.
//
// The handshake that makes one has three messages:
//
//	initiator → responder   "SPLX", version (1), initiator (2), responder (2), nonce (32)
//	responder → initiator   nonce (32), responder's proof (32)
//	initiator → responder   initiator's proof (32)
//
// HKDF-SHA256 turns the pair's key and everything before the proofs into four independent secrets:
// a proof and a frame key for each side. Each side's own nonce makes a recording of another
// connection useless against it. The names tie the secrets to these parties in these roles, and
// since the two sides' secrets differ, nothing can be reflected to its sender.
type Channel struct {
	Peer Party
	In   *FrameReader
	Out  *FrameSealer
}

const (
	magic      = "SPLX"
	nonceSize  = 32
	secretSize = sha256.Size
	helloSize  = len(magic) + 1 + 2 + 2 + nonceSize
)

// Initiate opens a channel to peer. The caller sets any deadline on the connection.
func Initiate(conn io.ReadWriter, self, peer Party, key PairKey) (*Channel, error) {
	hello := append([]byte(magic), Version)
	hello = binary.BigEndian.AppendUint16(hello, uint16(self))
	hello = binary.BigEndian.AppendUint16(hello, uint16(peer))
	hello = append(hello, newNonce()...)
	reply, err := exchange(conn, hello, nonceSize+secretSize)
	if err != nil {
		return nil, err
	}
	mine, theirs, err := derive(key, hello, reply[:nonceSize])
	if err != nil {
		return nil, err
	}
	if !hmac.Equal(reply[nonceSize:], theirs.proof) {
		return nil, fmt.Errorf("handshake %w: no proof of %s's key", ErrRejected, peer)
	}
	if _, err := conn.Write(mine.proof); err != nil {
		return nil, fmt.Errorf("handshake: %w", err)
	}
	return &Channel{peer, newFrameReader(conn, theirs.frameKey), newFrameSealer(mine.frameKey)}, nil
}

// Respond answers [Initiate]. It asks keyOf for the key that self shares with whoever the other end
// claims to be, which may be any number at all.
func Respond(conn io.ReadWriter, self Party, keyOf func(Party) (PairKey, bool)) (*Channel, error) {
	hello, err := receive(conn, helloSize)
	if err != nil {
		return nil, err
	}
	peer, err := parseHello(hello, self)
	if err != nil {
		return nil, err
	}
	key, known := keyOf(peer)
	if !known {
		return nil, fmt.Errorf("handshake %w: %s may not call %s", ErrRejected, peer, self)
	}
	nonce := newNonce()
	theirs, mine, err := derive(key, hello, nonce)
	if err != nil {
		return nil, err
	}
	proof, err := exchange(conn, append(nonce, mine.proof...), secretSize)
	if err != nil {
		return nil, err
	}
	if !hmac.Equal(proof, theirs.proof) {
		return nil, fmt.Errorf("handshake %w: no proof of %s's key", ErrRejected, peer)
	}
	return &Channel{peer, newFrameReader(conn, theirs.frameKey), newFrameSealer(mine.frameKey)}, nil
}

// parseHello returns the party that a hello claims to come from.
func parseHello(hello []byte, self Party) (Party, error) {
	rest := hello[len(magic):]
	from, to := Party(binary.BigEndian.Uint16(rest[1:])), Party(binary.BigEndian.Uint16(rest[3:]))
	switch {
	case string(hello[:len(magic)]) != magic:
		return 0, fmt.Errorf("handshake %w: another protocol", ErrRejected)
	case rest[0] != Version:
		return 0, fmt.Errorf("handshake %w: version %d, not %d", ErrRejected, rest[0], Version)
	case to != self || from == self:
		return 0, fmt.Errorf("handshake %w: a call from %s to %s reached %s", ErrRejected, from, to, self)
	}
	return from, nil
}

// secrets belong to one side of one connection.
type secrets struct{ proof, frameKey []byte }

func derive(key PairKey, hello, nonce []byte) (initiator, responder secrets, err error) {
	const s = secretSize
	all, err := hkdf.Key(sha256.New, key[:], nonce, string(hello), 4*s)
	if err != nil {
		return secrets{}, secrets{}, fmt.Errorf("handshake: %w", err)
	}
	return secrets{all[:s], all[s : 2*s]}, secrets{all[2*s : 3*s], all[3*s:]}, nil
}

func newNonce() []byte {
	nonce := make([]byte, nonceSize)
	_, _ = rand.Read(nonce) // documented never to fail
	return nonce
}

func exchange(conn io.ReadWriter, message []byte, replySize int) ([]byte, error) {
	if _, err := conn.Write(message); err != nil {
		return nil, fmt.Errorf("handshake: %w", err)
	}
	return receive(conn, replySize)
}

// receive reads no further than size, because frames may follow at once.
func receive(conn io.Reader, size int) ([]byte, error) {
	message := make([]byte, size)
	switch _, err := io.ReadFull(conn, message); {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("handshake %w: cut short", ErrRejected)
	case err != nil:
		return nil, fmt.Errorf("handshake: %w", err)
	}
	return message, nil
}
