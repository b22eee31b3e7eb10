package config

import (
	"bytes"
	"crypto/x509"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// IsSample reports whether a certificate is from the CA that comes with the
// Helix Authentication Service, or is that CA. Its key is public.
func IsSample(certificate *x509.Certificate) bool {
	return certificate.Issuer.CommonName == "FakeAuthority"
}

// passOverStalePFX keeps an installation going that has moved to PEM files and left PFX_FILE behind.
func (s *Settings) passOverStalePFX() {
	if s.PFXFile == "" || s.Protocol != "https" || !s.certFileIsPlainlyOwn() {
		return
	}
	if pair, err := s.OwnPair(); err != nil || pair.Leaf.NotAfter.Before(time.Now()) {
		s.PFXFile = ""
	}
}

// certFileIsPlainlyOwn rules out the sample: it is for this host, and another CA has issued it.
func (s *Settings) certFileIsPlainlyOwn() bool {
	var chain []*x509.Certificate
	if settings.CertificateFile(&chain)(s.CertFile) != nil {
		return false
	}
	leaf := chain[0]
	return leaf.VerifyHostname(s.Base.Hostname()) == nil &&
		!IsSample(leaf) &&
		!bytes.Equal(leaf.RawIssuer, leaf.RawSubject)
}
