package wire

import "golang.org/x/sys/cpu"

// clearVectors tidies up after ML-DSA. The library's AVX2 code leaves the upper halves of the vector
// registers in use, and on some processors SHA-256 then runs more than ten times slower on that thread.
func clearVectors() {
	if cpu.X86.HasAVX2 {
		zeroUpperHalves()
	}
}

func zeroUpperHalves()
