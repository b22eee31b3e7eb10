package resilience

import (
	"crypto/tls"
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/servertest"
)

const certificateHeader = "X-Client-Certificate"

// balancer ends TLS and deals each request to the next replica that is in service.
type balancer struct {
	server   *httptest.Server
	replicas []*replica
	turn     atomic.Int64
	t        *testing.T
}

type replica struct {
	addr        string
	restart     func()
	connections *http.Transport
	// inService is read-locked by each request, so that locking it drains the replica.
	inService sync.RWMutex
	served    atomic.Int64
}

func newBalancer(t *testing.T) *balancer {
	b := &balancer{t: t}
	b.server = httptest.NewUnstartedServer(b)
	t.Cleanup(b.server.Close)
	return b
}

func (b *balancer) add(addr string, restart func()) {
	connections := &http.Transport{
		MaxIdleConnsPerHost: 16,
		// A replica closes a spare connection that has carried no request for 10 seconds, and a POST could meet that.
		IdleConnTimeout: 2 * time.Second,
		// A body that is too large must be held back, or its refusal could be lost in a reset.
		ExpectContinueTimeout: 30 * time.Second,
	}
	b.t.Cleanup(connections.CloseIdleConnections)
	b.replicas = append(b.replicas, &replica{addr: addr, restart: restart, connections: connections})
}

func (b *balancer) settings() servertest.Settings {
	return servertest.Settings{
		"SVC_BASE_URI": "https://" + b.server.Listener.Addr().String(), "PROTOCOL": "http", "BIND_ADDRESS": "127.0.0.1",
		"TRUST_PROXY": "loopback", "CLIENT_CERT_HEADER": certificateHeader,
	}
}

// start serves with the certificate that the replicas have written.
func (b *balancer) start(tlsDir string) {
	pair, err := tls.LoadX509KeyPair(filepath.Join(tlsDir, "server.crt"), filepath.Join(tlsDir, "server.key"))
	require.NoError(b.t, err)
	b.server.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequestClientCert}
	b.server.StartTLS()
}

func (b *balancer) next() *replica {
	for {
		if r := b.replicas[int(b.turn.Add(1))%len(b.replicas)]; r.inService.TryRLock() {
			return r
		}
	}
}

func (b *balancer) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	chosen := b.next()
	defer chosen.inService.RUnlock()
	chosen.served.Add(1)
	proxy := httputil.ReverseProxy{Transport: chosen.connections, Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.URL.Scheme, r.Out.URL.Host, r.Out.URL.RawQuery = "http", chosen.addr, r.In.URL.RawQuery
		r.SetXForwarded()
		r.Out.Header.Del(certificateHeader)
		if shown := r.In.TLS.PeerCertificates; len(shown) > 0 {
			r.Out.Header.Set(certificateHeader, base64.StdEncoding.EncodeToString(shown[0].Raw))
		}
	}}
	proxy.ErrorHandler = func(w http.ResponseWriter, r *http.Request, err error) {
		if r.Context().Err() == nil {
			b.t.Errorf("%s did not answer %s %s: %v", chosen.addr, r.Method, r.URL.Path, err)
		}
		w.WriteHeader(http.StatusBadGateway)
	}
	proxy.ServeHTTP(w, request)
}

// roll restarts a replica as a deployment does: out of service first, and back in once it is ready.
func (r *replica) roll() {
	r.inService.Lock()
	defer r.inService.Unlock()
	r.connections.CloseIdleConnections()
	r.restart()
}
