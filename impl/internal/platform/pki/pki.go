// Package pki is Postern's own certificate authority. It lets TLS work from the
// first start. Its keys live in the vault, so that replicas share them.
package pki

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/textfile"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	day = 24 * time.Hour
	// Apple's systems refuse a server certificate that lasts over 825 days.
	serverLifetime = 800 * day
	longLifetime   = 20 * 365 * day
	renewBefore    = 60 * day
)

// Authority issues certificates.
type Authority struct {
	vault *vault.Vault
	now   func() time.Time
	root  tls.Certificate
}

// Open loads the authority, or makes it at the first start.
func Open(ctx context.Context, v *vault.Vault, now func() time.Time) (*Authority, error) {
	a := &Authority{vault: v, now: now}
	root, err := a.keep(ctx, "ca", longLifetime, newKey, &x509.Certificate{
		Subject:               pkix.Name{CommonName: "Postern CA " + rand.Text()[:8]},
		KeyUsage:              x509.KeyUsageCertSign,
		IsCA:                  true,
		MaxPathLenZero:        true,
		BasicConstraintsValid: true,
	})
	a.root = root
	return a, err
}

// Certificate is the authority's own certificate.
func (a *Authority) Certificate() *x509.Certificate { return a.root.Leaf }

// Server returns a certificate for host and for loopback, renewed if it is near its end.
func (a *Authority) Server(ctx context.Context, host string) (tls.Certificate, error) {
	template := &x509.Certificate{
		Subject:     pkix.Name{CommonName: "Postern"},
		DNSNames:    []string{"localhost"},
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1), net.IPv6loopback},
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	if ip := net.ParseIP(host); ip != nil {
		template.IPAddresses = append(template.IPAddresses, ip)
	} else if host != "localhost" {
		template.DNSNames = append(template.DNSNames, host)
	}
	return a.keep(ctx, "server/"+host, serverLifetime, newKey, template)
}

// WriteFiles puts ca.crt and the server and client pairs in dir.
func (a *Authority) WriteFiles(ctx context.Context, dir, host string) error {
	server, err := a.Server(ctx, host)
	if err != nil {
		return err
	}
	client, err := a.keep(ctx, "client", longLifetime, newKey, clientTemplate("client"))
	if err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return errors.Join(
		writeIfChanged(filepath.Join(dir, "ca.crt"), certificatePEM(a.root.Leaf.Raw)),
		WritePair(filepath.Join(dir, "server"), server),
		WritePair(filepath.Join(dir, "client"), client),
	)
}

// WritePair writes <stem>.crt and <stem>.key.
func WritePair(stem string, pair tls.Certificate) error {
	key, err := keyPEM(pair.PrivateKey)
	if err != nil {
		return err
	}
	return errors.Join(writeIfChanged(stem+".crt", certificatePEM(pair.Leaf.Raw)), writeIfChanged(stem+".key", key))
}

func clientTemplate(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject:     pkix.Name{CommonName: name},
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}
}

func (a *Authority) keep(
	ctx context.Context,
	name string,
	lifetime time.Duration,
	generate func() (crypto.Signer, error),
	template *x509.Certificate,
) (tls.Certificate, error) {
	usable := func(both []byte) bool {
		pair, err := tls.X509KeyPair(both, both)
		return err == nil && a.now().Add(renewBefore).Before(pair.Leaf.NotAfter)
	}
	both, err := a.vault.Keep(ctx, "tls/"+name, usable, func() ([]byte, error) {
		return a.issue(template, lifetime, generate)
	})
	if err != nil {
		return tls.Certificate{}, err
	}
	return tls.X509KeyPair(both, both)
}

// issue returns a new certificate and its key as PEM.
func (a *Authority) issue(
	template *x509.Certificate, lifetime time.Duration, generate func() (crypto.Signer, error),
) ([]byte, error) {
	key, err := generate()
	if err != nil {
		return nil, err
	}
	template.NotBefore, template.NotAfter = a.now().Add(-time.Hour), a.now().Add(lifetime)
	parent, parentKey := a.root.Leaf, a.root.PrivateKey
	if template.IsCA {
		parent, parentKey = template, key
	}
	der, err := x509.CreateCertificate(rand.Reader, template, parent, key.Public(), parentKey)
	if err != nil {
		return nil, err
	}
	encodedKey, err := keyPEM(key)
	return slices.Concat(certificatePEM(der), encodedKey), err
}

func newKey() (crypto.Signer, error) { return ecdsa.GenerateKey(elliptic.P256(), rand.Reader) }

func certificatePEM(der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
}

func keyPEM(key crypto.PrivateKey) ([]byte, error) {
	der, err := x509.MarshalPKCS8PrivateKey(key)
	return pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: der}), err
}

func writeIfChanged(path string, content []byte) error {
	if existing, err := os.ReadFile(path); err == nil && slices.Equal(existing, content) {
		return nil
	}
	return textfile.Replace(path, content)
}
