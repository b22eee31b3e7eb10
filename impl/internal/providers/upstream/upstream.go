// Package upstream signs people in at another identity provider, over OpenID
// Connect or SAML. It says who came back; what that is good for is up to its callers.
//
// Providers are contacted on first use, so one that is down does not stop the start.
package upstream

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/crewjam/saml"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/pki"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Protocol names one of the two providers.
type Protocol string

// The protocols.
const (
	OIDC Protocol = "oidc"
	SAML Protocol = "saml"
)

// Title is the protocol's name for people.
func (p Protocol) Title() string {
	if p == SAML {
		return "SAML"
	}
	return "OpenID Connect"
}

// The addresses that providers know Postern by.
const (
	OIDCCallbackPath = "/oidc/callback"
	SAMLMetadataPath = "/saml/metadata"
	SAMLSignInPath   = "/saml/sso"
	SAMLLogoutPath   = "/saml/slo"
)

// SAMLPostPath is the page that posts a sign-in request to a provider that takes no redirect.
const SAMLPostPath = "/saml/post"

const (
	callTimeout = 15 * time.Second
	// maxReply leaves room for a federation's metadata.
	maxReply = 32 << 20
)

// Service talks to the providers that the settings name at the moment.
type Service struct {
	DB         *db.DB
	Vault      *vault.Vault
	Events     *event.Log
	Now        func() time.Time
	Base       weburl.Base
	Settings   *settings.Live[Settings]
	Authority  *pki.Authority
	Unfinished *throttle.Unfinished

	providers atomic.Pointer[providers]
}

// providers is what has been learnt under one version of the settings.
type providers struct {
	*Settings
	http      *http.Client
	discovery kept[*discovery]
	metadata  kept[*saml.EntityDescriptor]
	pair      kept[*tls.Certificate]
	tokenKeys kept[oidc.KeySet]
}

func (s *Service) current() *providers {
	set, known := s.Settings.Current(), s.providers.Load()
	if known == nil || known.Settings != set {
		known = &providers{Settings: set, http: newClient(set.Upstream.Authorities)}
		s.providers.Store(known)
	}
	return known
}

// Configured lists the protocols that have a provider, the broker's first choice first.
func (s *Service) Configured() (protocols []Protocol) {
	set := s.Settings.Current()
	if set.SAML.IsSet() {
		protocols = append(protocols, SAML)
	}
	if set.OIDC.Issuer != "" {
		protocols = append(protocols, OIDC)
	}
	return protocols
}

// Check reports whether a provider has described itself lately. It can fail with NotFound or Unavailable.
func (s *Service) Check(ctx context.Context, protocol Protocol) (err error) {
	if protocol == OIDC {
		_, err = s.discover(ctx, s.current())
	} else {
		_, err = s.samlMetadata(ctx, s.current())
	}
	return err
}

// newClient is not held to the outbound policy: addresses in settings are trusted.
func newClient(authorities []*x509.Certificate) *http.Client {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if len(authorities) > 0 {
		if config.RootCAs, _ = x509.SystemCertPool(); config.RootCAs == nil {
			config.RootCAs = x509.NewCertPool()
		}
		for _, authority := range authorities {
			config.RootCAs.AddCert(authority)
		}
	}
	return &http.Client{
		Timeout: callTimeout,
		Transport: boundedReplies{&http.Transport{
			Proxy:           http.ProxyFromEnvironment,
			TLSClientConfig: config,
			IdleConnTimeout: time.Minute,
		}},
	}
}

// boundedReplies is for libraries that read a reply whole, however long it is.
type boundedReplies struct{ next http.RoundTripper }

func (b boundedReplies) RoundTrip(request *http.Request) (*http.Response, error) {
	reply, err := b.next.RoundTrip(request)
	if err == nil {
		reply.Body = http.MaxBytesReader(nil, reply.Body, maxReply)
	}
	return reply, err
}

func notConfigured(protocol Protocol) error {
	return fault.New(fault.NotFound, "No %s provider is configured.", protocol.Title())
}

func unreachable(cause error) error {
	return fault.New(fault.Unavailable,
		"The identity provider does not answer as it should. Try again shortly.").Because(cause)
}

// refused keeps the reason for the log: it would help someone who forges answers.
func refused(cause error) error {
	return fault.New(fault.Forbidden,
		"The identity provider's answer could not be accepted. Start the sign-in again.").Because(cause)
}
