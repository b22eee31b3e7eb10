// Package probe drives a running server as its users do, over HTTP alone. It
// holds every reply to the OpenAPI specs, and removes what it made.
//
// The conformance cases are written with it, and so are Postern's own tests.
package probe

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"net/http"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/gen/session"
)

// T is the part of *testing.T that a Probe reports to.
type T interface {
	Helper()
	Errorf(format string, args ...any)
	FailNow()
	Skipf(format string, args ...any)
	Cleanup(func())
}

// Target is the server under test.
type Target struct {
	// BaseURL is the server's public address, with no final slash.
	BaseURL string
	// ClientID and ClientSecret belong to an API client with every scope.
	ClientID, ClientSecret string
	// TLS is optional. It says whom to trust.
	TLS *tls.Config
	// ClientCertFile and ClientKeyFile are a pair that the broker accepts. Without them, what needs one is skipped.
	ClientCertFile, ClientKeyFile string
	// BrokerAdmin has the credentials of /tokens/create. Without them, what needs them is skipped.
	BrokerAdmin Person
	// Receivers is where the server can reach this process. Without it, what needs a receiver is skipped.
	Receivers *Host
	// MailDir is the folder that the server writes .eml files to. Without it, what needs mail is skipped.
	MailDir string
	// Now is the server's clock. The default is time.Now.
	Now func() time.Time
	// KeepData skips the removal of what a test made, for a server that is thrown away.
	KeepData bool
	// Disposable allows the requests that would harm a server that does not refuse them,
	// such as deleting the group admins. Never set it for a server that anyone needs.
	Disposable bool
	// ReferenceOnly holds replies to what the specs mark as the reference's, and no more.
	// The next four then stand in for what a case would make through another API.
	ReferenceOnly bool
	// Token, if set, is sent in place of the client's id and secret.
	Token string
	// Person is someone who can sign in with a password alone.
	Person Person
	// Namespace is one in which the caller may do everything.
	Namespace string
	// AuthorizeURL begins a login, and leads to an address with its login_challenge.
	AuthorizeURL string
	// Observe, if set, sees every request and its reply.
	Observe func(Exchange)
}

// Probe is one test's view of the target. The generated clients act as the
// target's API client, unless a call is given other Credentials.
type Probe struct {
	T
	Target
	// Ctx is for the calls of the generated clients.
	Ctx context.Context //nolint:containedctx // It lives as long as the test.
	// HTTP checks replies, follows no redirect and keeps no cookie.
	HTTP *http.Client

	Config   *configuration.Client
	Identity *identity.Client
	OAuth    *oauth.Client
	// Users is the session API, for management. A Browser has its own for the rest.
	Users  *session.Client
	Events *notification.Client
}

// New returns a Probe for one test.
func New(t T, target Target) *Probe {
	if target.Now == nil {
		target.Now = time.Now
	}
	p := &Probe{T: t, Target: target, Ctx: context.Background()}
	p.HTTP = p.NewClient(target.TLS)
	admin := p.Admin()
	p.Config = &configuration.Client{Server: p.URL("/api/v1/configuration/"), Client: p.HTTP, RequestEditors: []configuration.RequestEditorFn{admin}}
	p.Identity = &identity.Client{Server: p.URL("/"), Client: p.HTTP, RequestEditors: []identity.RequestEditorFn{admin}}
	p.Events = &notification.Client{Server: p.URL("/"), Client: p.HTTP, RequestEditors: []notification.RequestEditorFn{admin}}
	p.Users = &session.Client{Server: p.URL("/authn/"), Client: p.HTTP, RequestEditors: []session.RequestEditorFn{admin}}
	p.OAuth = &oauth.Client{Server: p.Issuer() + "/", Client: p.HTTP}
	return p
}

// NewClient returns a client like HTTP with other TLS settings.
func (p *Probe) NewClient(config *tls.Config) *http.Client {
	transport := &http.Transport{TLSClientConfig: config.Clone(), MaxIdleConnsPerHost: 32, ExpectContinueTimeout: 10 * time.Second}
	p.Cleanup(transport.CloseIdleConnections)
	return &http.Client{
		Transport:     &checker{probe: p, next: transport},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       90 * time.Second,
	}
}

// URL returns the address of one of the target's paths. A whole address stays as it is.
func (p *Probe) URL(path string) string {
	if strings.HasPrefix(path, "/") {
		return p.BaseURL + path
	}
	return path
}

// Issuer is the target's issuer.
func (p *Probe) Issuer() string { return p.URL("/oauth") }

// Unique returns a name that no other run uses. With a stem of up to 9
// characters it fits a scope's id.
func Unique(stem string) string { return stem + "-" + strings.ToLower(rand.Text()[:10]) }

// Must ends the test if there is an error.
func (p *Probe) Must(err error) {
	p.Helper()
	require.NoError(p, err)
}

// Eventually waits for something that the server does in the background.
func (p *Probe) Eventually(what string, happened func() bool) {
	p.Helper()
	for deadline := time.Now().Add(30 * time.Second); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			require.FailNow(p, "waited in vain for "+what)
		}
	}
}
