package main

import (
	"crypto/tls"
	"crypto/x509"

	"github.com/postern-id/postern/impl"
)

// trustOwnCertificate makes a client of this machine's listener accept the very certificate that the
// settings name, whoever issued it and whatever host it is for. Many from the Helix service name no host.
func trustOwnCertificate(config *tls.Config, s *impl.Settings) error {
	if !s.HasOwnPair() || s.Protocol != "https" {
		return nil
	}
	own, err := s.OwnChain()
	if err != nil {
		return err
	}
	usual := x509.VerifyOptions{DNSName: s.Base.Hostname(), Roots: config.RootCAs}
	for _, certificate := range own {
		usual.Roots.AddCert(certificate)
	}
	config.InsecureSkipVerify = true // VerifyConnection takes its place.
	config.VerifyConnection = func(state tls.ConnectionState) error {
		presented := state.PeerCertificates
		if presented[0].Equal(own[0]) {
			return nil
		}
		// For some seconds after a renewal, the listener still has the last one.
		options := usual
		options.Intermediates = x509.NewCertPool()
		for _, certificate := range presented[1:] {
			options.Intermediates.AddCert(certificate)
		}
		if _, err := presented[0].Verify(options); err != nil {
			return &tls.CertificateVerificationError{UnverifiedCertificates: presented, Err: err}
		}
		return nil
	}
	return nil
}
