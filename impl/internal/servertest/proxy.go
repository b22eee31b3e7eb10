package servertest

import (
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"sync"
	"testing"
)

// Proxy is a reverse proxy on loopback that deals requests to plain-HTTP servers in turn.
type Proxy struct {
	// URL is its plain-HTTP address.
	URL string

	mu       sync.Mutex
	backends []string
	turn     int
}

// StartProxy starts a proxy with no servers behind it.
func StartProxy(tb testing.TB) *Proxy {
	tb.Helper()
	p := &Proxy{}
	transport := &http.Transport{DisableKeepAlives: true}
	server := httptest.NewServer(&httputil.ReverseProxy{Transport: transport, Rewrite: func(r *httputil.ProxyRequest) {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.turn++
		r.Out.URL.Scheme, r.Out.URL.Host = "http", p.backends[p.turn%len(p.backends)]
		r.Out.URL.RawQuery = r.In.URL.RawQuery
		r.SetXForwarded()
	}})
	tb.Cleanup(server.Close)
	p.URL = server.URL
	return p
}

// Use replaces the addresses of the servers behind the proxy.
func (p *Proxy) Use(addrs ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.backends = addrs
}
