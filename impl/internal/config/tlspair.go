package config

import (
	"bytes"
	"crypto/x509"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// sampleAuthority issued the certificates that come with the Helix Authentication Service.
const sampleAuthority = "FakeAuthority"

// mayServeTheSample is false if the listener's certificate is plainly the operator's own:
// it is for this host, and a CA other than the sample's has issued it.
func (s *Settings) mayServeTheSample() bool {
	if s.Protocol != "https" || s.CertFile == "" {
		return false
	}
	var chain []*x509.Certificate
	if settings.CertificateFile(&chain)(s.CertFile) != nil {
		return true
	}
	leaf := chain[0]
	return leaf.VerifyHostname(s.Base.Hostname()) != nil ||
		leaf.Issuer.CommonName == sampleAuthority ||
		bytes.Equal(leaf.RawIssuer, leaf.RawSubject)
}

func (s *Settings) needsPassphrase() bool {
	key, _ := settings.ReadText(s.KeyFile) // The listener reports one that cannot be read.
	encrypted := bytes.Contains(key, []byte("ENCRYPTED PRIVATE KEY")) || bytes.Contains(key, []byte("4,ENCRYPTED"))
	return encrypted && s.Protocol == "https"
}
