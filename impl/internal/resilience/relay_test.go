package resilience

import (
	"io"
	"net"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
)

// relay passes TCP on to an address. While it hangs, connections stay open and nothing moves.
type relay struct {
	addr    string
	flowing sync.RWMutex
}

func startRelay(t *testing.T, to string) *relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	r := &relay{addr: listener.Addr().String()}
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial("tcp", to)
			if err != nil {
				_ = near.Close()
				continue
			}
			go r.pass(near, far)
			go r.pass(far, near)
		}
	}()
	return r
}

func (r *relay) pass(from, to net.Conn) {
	_, _ = io.Copy(gated{to, &r.flowing}, from)
	r.flowing.RLock()
	defer r.flowing.RUnlock()
	_ = to.Close()
}

// hang stops the flow until resume is called or the test ends.
func (r *relay) hang(t *testing.T) (resume func()) {
	r.flowing.Lock()
	resume = sync.OnceFunc(r.flowing.Unlock)
	t.Cleanup(resume)
	return resume
}

type gated struct {
	to   io.Writer
	gate *sync.RWMutex
}

func (g gated) Write(p []byte) (int, error) {
	g.gate.RLock()
	defer g.gate.RUnlock()
	return g.to.Write(p)
}
