//go:build !amd64

package wire

// clearVectors has work to do only on amd64.
func clearVectors() {}
