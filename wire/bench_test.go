package wire

import (
	"bytes"
	"testing"
)

func benchmarkPackets() map[string]Message {
	return map[string]Message{
		"vote":  {Kind: Vote, View: 1000, Value: Value{Digest: Digest{1}}},
		"block": Carrying(Propose, NewBlock(1000, Digest{1}, "", make([]byte, MaxPayload))),
	}
}

func BenchmarkPack(b *testing.B) {
	for name, m := range benchmarkPackets() {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				Pack(m)
			}
		})
	}
}

func BenchmarkUnpack(b *testing.B) {
	for name, m := range benchmarkPackets() {
		b.Run(name, func(b *testing.B) {
			encoded := Pack(m).Bytes
			b.ReportAllocs()
			for b.Loop() {
				Unpack(encoded)
			}
		})
	}
}

func BenchmarkSealAndReadAVote(b *testing.B) {
	var stream bytes.Buffer
	sealer, reader := newFrameSealer([]byte("key")), newFrameReader(&stream, []byte("key"))
	vote := Pack(benchmarkPackets()["vote"]).Bytes
	b.ReportAllocs()
	for b.Loop() {
		stream.Reset()
		stream.Write(sealer.Seal(stream.AvailableBuffer(), func(dst []byte) []byte { return append(dst, vote...) }))
		if _, err := reader.Next(); err != nil {
			b.Fatal(err)
		}
	}
}
