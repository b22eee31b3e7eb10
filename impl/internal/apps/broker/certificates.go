package broker

import (
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Certificates decides which programs may collect profiles.
type Certificates struct {
	Settings *settings.Live[Settings]
	Now      func() time.Time
	// OwnCA is trusted when the settings name no other. The system's roots never are.
	OwnCA *x509.Certificate
}

// Ask makes a listener ask for a certificate and take any or none, so that a
// refusal can be an HTTP status. It names the trusted CAs, which keeps browsers
// from offering their users a choice of unrelated certificates.
func (c *Certificates) Ask(config *tls.Config) *tls.Config {
	config.NextProtos = []string{"h2", "http/1.1"}
	asking := config.Clone()
	asking.GetConfigForClient = func(*tls.ClientHelloInfo) (*tls.Config, error) {
		own := config.Clone()
		if set := c.Settings.Current().ClientCerts; !set.Unchecked {
			own.ClientAuth, own.ClientCAs = tls.RequestClientCert, c.authorities(set)
		}
		return own, nil
	}
	return asking
}

func (c *Certificates) authorities(set CertificateSettings) *x509.CertPool {
	if len(set.Authorities) == 0 {
		return poolOf(c.OwnCA)
	}
	return poolOf(set.Authorities...)
}

func poolOf(certificates ...*x509.Certificate) *x509.CertPool {
	pool := x509.NewCertPool()
	for _, certificate := range certificates {
		pool.AddCert(certificate)
	}
	return pool
}

// AreCurrent reports whether any trusted CA has yet to expire.
func (c *Certificates) AreCurrent() bool {
	authorities := c.Settings.Current().ClientCerts.Authorities
	return len(authorities) == 0 || slices.ContainsFunc(authorities, func(ca *x509.Certificate) bool {
		return c.Now().Before(ca.NotAfter)
	})
}

// Check judges a request's certificate. It can fail with Unauthenticated, Forbidden or Invalid.
func (c *Certificates) Check(r *http.Request) error {
	all := c.Settings.Current()
	set := all.ClientCerts
	if set.Unchecked {
		return nil
	}
	chain, err := chainOf(r, all)
	if err != nil {
		return err
	}
	if len(chain) == 0 {
		return fault.New(fault.Unauthenticated, "A client certificate is required.")
	}
	leaf, name := chain[0], chain[0].Subject.CommonName
	_, err = leaf.Verify(x509.VerifyOptions{
		Roots:         c.authorities(set),
		Intermediates: poolOf(chain[1:]...),
		CurrentTime:   c.Now(),
		KeyUsages:     []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	})
	matches := func(pattern string) bool {
		matched, _ := path.Match(pattern, name) // The settings have checked the pattern.
		return matched
	}
	switch {
	case err != nil:
		return fault.New(fault.Forbidden, "The client certificate is not authorized: "+
			"it must be current, for clients, and from a trusted CA.").Because(err)
	case len(set.Names) > 0 && !slices.ContainsFunc(set.Names, matches):
		return fault.New(fault.Forbidden, "The client certificate %q is not permitted by CLIENT_CERT_CN.", name)
	case len(set.Fingerprints) > 0 && !slices.Contains(set.Fingerprints, sha256.Sum256(leaf.Raw)):
		return fault.New(fault.Forbidden, "The client certificate does not match a fingerprint in CLIENT_CERT_FP.")
	}
	return nil
}

// chainOf never takes the certificate of a proxy that speaks for others as theirs.
func chainOf(r *http.Request, set *Settings) ([]*x509.Certificate, error) {
	name := set.ClientCerts.Header
	switch {
	case name != "" && set.TrustedProxies.Forwarded(r):
		chain, err := parseForwarded(r.Header.Get(name))
		if err != nil || len(r.Header.Values(name)) > 1 {
			return nil, fault.Field(name, "must be sent once, with a certificate as PEM, URL-encoded PEM or base64")
		}
		return chain, nil
	case r.TLS != nil:
		return r.TLS.PeerCertificates, nil
	}
	return nil, nil
}

// parseForwarded reads a chain as proxies write it: with or without PEM's
// markers, and with its line breaks escaped, turned into spaces or dropped.
func parseForwarded(header string) (chain []*x509.Certificate, err error) {
	if header, err = url.PathUnescape(header); err != nil {
		return nil, err
	}
	bare := strings.NewReplacer(
		"-----BEGINCERTIFICATE-----", "",
		"-----BEGIN+CERTIFICATE-----", "",
		"-----ENDCERTIFICATE-----", ",",
		"-----END+CERTIFICATE-----", ",",
	)
	for encoded := range strings.SplitSeq(bare.Replace(strings.Join(strings.Fields(header), "")), ",") {
		der, err := base64.StdEncoding.DecodeString(encoded)
		if err != nil {
			return nil, err
		}
		certificates, err := x509.ParseCertificates(der)
		if err != nil {
			return nil, err
		}
		chain = append(chain, certificates...)
	}
	return chain, nil
}
