package servertest

import (
	"encoding/json"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
)

// OIDCProvider is mockoidc on another site than Postern. It signs in the next
// of its queued users, or its default one, with no question.
type OIDCProvider struct {
	*mockoidc.MockOIDC

	mu      sync.Mutex
	changes map[string]probe.Object
	down    bool
}

// StartOIDCProvider starts a provider that lasts as long as the test.
func StartOIDCProvider(tb testing.TB) *OIDCProvider {
	tb.Helper()
	mock, err := mockoidc.NewServer(nil)
	require.NoError(tb, err)
	p := &OIDCProvider{MockOIDC: mock, changes: map[string]probe.Object{}}
	require.NoError(tb, mock.AddMiddleware(p.intercept))
	require.NoError(tb, mock.Start(listenElsewhere(tb), nil))
	tb.Cleanup(func() { _ = mock.Server.Close() })
	return p
}

// listenElsewhere listens on an address that browsers take for another site than 127.0.0.1.
func listenElsewhere(tb testing.TB) net.Listener {
	tb.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)})
	if err != nil { // macOS has only the one loopback address.
		listener, err = net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv6loopback})
	}
	require.NoError(tb, err)
	return listener
}

// Settings make it Postern's upstream.
func (p *OIDCProvider) Settings() Settings {
	return Settings{
		"OIDC_ISSUER_URI": p.Issuer(), "OIDC_CLIENT_ID": p.ClientID, "OIDC_CLIENT_SECRET": p.ClientSecret,
		"POSTERN_UPSTREAM_SCOPES": "openid profile email groups",
	}
}

// Browser returns a browser that follows redirects to the provider too.
func (p *OIDCProvider) Browser(s *Server) *probe.Browser {
	browser := s.NewBrowser()
	browser.Visits = []string{p.Addr()}
	return browser
}

// Change sets fields in the JSON of one of mockoidc's endpoints, in place of earlier changes to it.
func (p *OIDCProvider) Change(endpoint string, fields probe.Object) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.changes[endpoint] = fields
}

// SetDown makes every endpoint answer 502, or work again.
func (p *OIDCProvider) SetDown(down bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.down = down
}

// UseKey replaces the signing key.
func (p *OIDCProvider) UseKey(pair *mockoidc.Keypair) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.Keypair = pair
}

func (p *OIDCProvider) intercept(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p.mu.Lock()
		defer p.mu.Unlock()
		switch fields := p.changes[r.URL.Path]; {
		case p.down:
			w.WriteHeader(http.StatusBadGateway)
		case fields == nil:
			next.ServeHTTP(w, r)
		default:
			recorded, body := httptest.NewRecorder(), probe.Object{}
			next.ServeHTTP(recorded, r)
			_ = json.Unmarshal(recorded.Body.Bytes(), &body)
			maps.Copy(body, fields)
			w.Header().Set("Content-Type", "application/json")
			w.WriteHeader(recorded.Code)
			_ = json.NewEncoder(w).Encode(body)
		}
	})
}
