package servertest

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"crypto/x509/pkix"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/crewjam/saml/samlidp"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"github.com/postern-id/postern/conformance/probe"
)

// The one person at a SAMLProvider.
const (
	SAMLUser     = "repoman"
	SAMLPassword = "the provider's password"
	SAMLEmail    = "repoman@example.com"
)

// SAMLProvider is crewjam's samlidp on another site than Postern.
type SAMLProvider struct {
	*samlidp.Server
	URL string
}

// NewSAMLKey returns a key and a certificate for a provider to sign with.
func NewSAMLKey(tb testing.TB) (*rsa.PrivateKey, *x509.Certificate) {
	tb.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(tb, err)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "provider"}, NotAfter: time.Now().Add(24 * time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	require.NoError(tb, err)
	certificate, err := x509.ParseCertificate(der)
	require.NoError(tb, err)
	return key, certificate
}

// StartSAMLProvider starts a provider that lasts as long as the test. It serves a Postern once it Knows it.
func StartSAMLProvider(tb testing.TB) *SAMLProvider {
	tb.Helper()
	listener := listenElsewhere(tb)
	address := url.URL{Scheme: "http", Host: listener.Addr().String()}
	hash, err := bcrypt.GenerateFromPassword([]byte(SAMLPassword), bcrypt.MinCost)
	require.NoError(tb, err)
	store := &samlidp.MemoryStore{}
	require.NoError(tb, store.Put("/users/"+SAMLUser, samlidp.User{
		Name:           SAMLUser,
		HashedPassword: hash,
		Email:          SAMLEmail,
		CommonName:     "Repo Man",
	}))
	key, certificate := NewSAMLKey(tb)
	idp, err := samlidp.New(samlidp.Options{
		URL:         address,
		Key:         key,
		Certificate: certificate,
		Store:       store,
		Logger:      log.New(io.Discard, "", 0),
	})
	require.NoError(tb, err)

	server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: idp}}
	server.Start()
	tb.Cleanup(server.Close)
	return &SAMLProvider{Server: idp, URL: server.URL}
}

// Settings make it Postern's upstream.
func (p *SAMLProvider) Settings() Settings {
	return Settings{"SAML_IDP_METADATA_URL": p.URL + "/metadata"}
}

// Knows registers a server's metadata with the provider.
func (p *SAMLProvider) Knows(s *Server) {
	s.t.Helper()
	metadata, reply := s.Send("GET", "/saml/metadata").Is(200).Body, httptest.NewRecorder()
	// samlidp's password form posts the request again without its signature, so it cannot insist on one.
	metadata = strings.Replace(metadata, `AuthnRequestsSigned="true"`, "", 1)
	p.ServeHTTP(reply, httptest.NewRequest("PUT", "/services/postern", strings.NewReader(metadata)))
	require.Equal(s.t, http.StatusNoContent, reply.Code)
}

// Browser returns a browser that follows redirects to the provider too.
func (p *SAMLProvider) Browser(s *Server) *probe.Browser {
	browser := s.NewBrowser()
	browser.Visits = []string{p.URL}
	return browser
}
