package loopback

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"simplexlab/wire"
)

// Parcel is one encoded message, with its labels. The content of a frame is parcels end to end, each as
//
//	Twin (1), Repair (1), Sent (8), length (4), Bytes
type Parcel struct {
	Twin   bool // it is for the second copy of a twinned party, which shares the sockets of the first
	Repair bool // it waits for the parcels that are not
	Sent   time.Duration
	Bytes  []byte
}

func flag(set bool) byte {
	if set {
		return 1
	}
	return 0
}

const labelSize = 1 + 1 + 8 + 4

var errParcel = fmt.Errorf("frame %w: a parcel is cut short", wire.ErrRejected)

func (p Parcel) size() int { return labelSize + len(p.Bytes) }

func appendParcels(content []byte, parcels []Parcel) []byte {
	for _, p := range parcels {
		content = append(content, flag(p.Twin), flag(p.Repair))
		content = binary.BigEndian.AppendUint64(content, uint64(p.Sent))
		content = binary.BigEndian.AppendUint32(content, uint32(len(p.Bytes)))
		content = append(content, p.Bytes...)
	}
	return content
}

// splitParcels appends the parcels of a frame. Each gets its own copy of its bytes, because the
// frame's buffer is reused, and so that keeping one pins no other.
func splitParcels(parcels []Parcel, content []byte) ([]Parcel, error) {
	for len(content) > 0 {
		if len(content) < labelSize {
			return parcels, errParcel
		}
		label, rest := content[:labelSize], content[labelSize:]
		length := binary.BigEndian.Uint32(label[10:])
		if length > uint32(len(rest)) {
			return parcels, errParcel
		}
		sent := time.Duration(binary.BigEndian.Uint64(label[2:]))
		parcels = append(parcels, Parcel{label[0] != 0, label[1] != 0, sent, bytes.Clone(rest[:length])})
		content = rest[length:]
	}
	return parcels, nil
}
