package rehearsal_test

import (
	"crypto/tls"
	"encoding/pem"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/rehearsal"
)

const certificateHeader = "X-Client-Certificate"

var adminEnabled = []string{"ADMIN_ENABLED", "true", "ADMIN_PASSWD_FILE", "{password file}", "LOGIN_RATE_LIMIT", "1000"}

// faultyProxy ends TLS in front of a Postern, and lets a fault come between.
type faultyProxy struct {
	stage   *rehearsal.Stage
	backend http.Handler
	// trusted is a good client certificate, as the header has it.
	trusted string

	mu    sync.Mutex
	fault fault
}

type fault func(*call) reply

type call struct {
	*http.Request
	body  string
	proxy *faultyProxy
}

type reply struct {
	status int
	header http.Header
	body   string
}

func startFaultyProxy(t *testing.T) *faultyProxy {
	t.Helper()
	p := &faultyProxy{}
	front := httptest.NewUnstartedServer(p)
	p.stage = rehearsal.Start(probe.New(t, probe.Target{}), "https", append(adminEnabled,
		"SVC_BASE_URI", "https://"+front.Listener.Addr().String(), "PROTOCOL", "http", "TRUST_PROXY", "loopback", "CLIENT_CERT_HEADER", certificateHeader,
		"LOGIN_TIMEOUT", "1")...)
	p.backend = &httputil.ReverseProxy{Rewrite: func(r *httputil.ProxyRequest) {
		r.Out.URL.Scheme, r.Out.URL.Host, r.Out.URL.RawQuery = "http", p.stage.Addr, r.In.URL.RawQuery
	}}

	trusted, err := os.ReadFile(p.stage.ClientCertFile)
	require.NoError(t, err)
	p.trusted = url.PathEscape(string(trusted))
	dir := filepath.Dir(p.stage.ClientCertFile)
	pair, err := tls.LoadX509KeyPair(filepath.Join(dir, "server.crt"), filepath.Join(dir, "server.key"))
	require.NoError(t, err)
	front.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, ClientAuth: tls.RequestClientCert}
	front.StartTLS()
	t.Cleanup(front.Close)
	return p
}

func (p *faultyProxy) plant(f fault) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.fault = f
}

func (p *faultyProxy) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	for _, certificate := range r.TLS.PeerCertificates {
		r.Header.Set(certificateHeader, url.PathEscape(string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw}))))
	}
	sent, _ := io.ReadAll(r.Body)
	p.mu.Lock()
	answer := p.fault
	p.mu.Unlock()
	if answer == nil {
		answer = (*call).forward
	}
	got := answer(&call{Request: r, body: string(sent), proxy: p})
	maps.Copy(w.Header(), got.header)
	w.Header().Del("Content-Length")
	w.WriteHeader(got.status)
	_, _ = io.WriteString(w, got.body)
}

func (c *call) forward() reply {
	c.Body = io.NopCloser(strings.NewReader(c.body))
	recorded := httptest.NewRecorder()
	c.proxy.backend.ServeHTTP(recorded, c.Request)
	return reply{recorded.Code, recorded.Header(), recorded.Body.String()}
}
