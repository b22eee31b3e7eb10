package pki

import (
	"context"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"time"
)

// IssueClient returns a new client certificate with a common name. Its key is not kept.
func (a *Authority) IssueClient(name string, lifetime time.Duration) (tls.Certificate, error) {
	both, err := a.issue(clientTemplate(name), lifetime, newKey)
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(both, both)
}

// SAML returns the pair that Postern signs and decrypts SAML messages with. It
// is RSA, the only kind that providers encrypt to.
func (a *Authority) SAML(ctx context.Context) (tls.Certificate, error) {
	generate := func() (crypto.Signer, error) { return rsa.GenerateKey(rand.Reader, 2048) }
	return a.keep(ctx, "saml", longLifetime, generate, &x509.Certificate{
		Subject:  pkix.Name{CommonName: "Postern SAML"},
		KeyUsage: x509.KeyUsageDigitalSignature | x509.KeyUsageKeyEncipherment,
	})
}
