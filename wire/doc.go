// Package wire owns everything that crosses a link: parties and values, blocks, messages and their
// MessagePack encoding, signatures, and the authenticated frames of a TCP channel.
//
// A sender calls [Pack] once for a broadcast, and a receiver calls [Unpack] on whatever arrives.
// Packets, blocks and the byte slices inside them never change once made, so they are shared freely.
package wire
