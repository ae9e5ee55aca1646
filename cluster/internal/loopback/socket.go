package loopback

import (
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"
)

// listen and dial turn off keep-alives, since no peer on this machine vanishes without a word, and
// multipath TCP, which Go's listeners otherwise try.
func listen() (net.Listener, error) {
	config := net.ListenConfig{KeepAlive: -1}
	config.SetMultipathTCP(false)
	return config.Listen(context.Background(), "tcp4", "127.0.0.1:0")
}

func dial(ctx context.Context, listener net.Listener) (net.Conn, error) {
	dialer := net.Dialer{KeepAlive: -1}
	return dialer.DialContext(ctx, "tcp4", listener.Addr().String())
}

// hangUp closes a connection, perhaps not for the first time. Nobody could act on a failure.
func hangUp(conn net.Conn) { _ = conn.Close() }

func outOfFiles(err error) bool {
	return errors.Is(err, syscall.EMFILE) || errors.Is(err, syscall.ENFILE)
}

// explain words a failure to connect n parties.
func explain(err error, n int) error {
	if !outOfFiles(err) {
		return fmt.Errorf("loopback: %w", err)
	}
	const otherFiles = 64
	return fmt.Errorf("%w: %d parties on loopback need %d sockets; run `ulimit -n %d`, or use fewer parties",
		syscall.EMFILE, n, n*n, n*n+otherFiles)
}
