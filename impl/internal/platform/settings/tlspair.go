package settings

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/pki"
)

// maxPKCS12 is far above a key with any chain.
const maxPKCS12 = 1 << 20

// Path is a file, and the setting that names it.
type Path struct{ Setting, File string }

// HasOwnPair reports whether the operator has given the listener a certificate.
func (s *Server) HasOwnPair() bool { return s.PFXFile != "" || s.CertFile != "" }

// OwnPair loads that certificate and its key. The files are read anew each time, since a renewal changes them.
func (s *Server) OwnPair() (tls.Certificate, error) {
	if s.PFXFile == "" {
		return s.PEMPair(Path{"CERT_FILE", s.CertFile}, Path{"KEY_FILE", s.KeyFile})
	}
	file, err := os.Open(s.PFXFile)
	if err != nil {
		return tls.Certificate{}, blame("PFX_FILE", Unreadable(err))
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxPKCS12+1))
	switch {
	case err != nil:
		return tls.Certificate{}, blame("PFX_FILE", Unreadable(err))
	case len(content) > maxPKCS12:
		return tls.Certificate{}, Wrong("PFX_FILE", "is larger than 1 MiB")
	}
	pair, err := pki.ParsePKCS12(content, s.readPassphrase)
	return pair, blame("PFX_FILE", err)
}

// OwnChain is OwnPair's certificates, its own first. With PEM files it needs no access to the key.
func (s *Server) OwnChain() (chain []*x509.Certificate, err error) {
	if s.PFXFile == "" {
		err = CertificateFile(&chain)(s.CertFile)
		return chain, blame("CERT_FILE", err)
	}
	pair, err := s.OwnPair()
	if err != nil {
		return nil, err
	}
	return x509.ParseCertificates(slices.Concat(pair.Certificate...))
}

// PEMPair loads a certificate and a key, which the passphrase opens if it is encrypted.
func (s *Server) PEMPair(certificate, key Path) (tls.Certificate, error) {
	chain, err := ReadText(certificate.File)
	if err != nil {
		return tls.Certificate{}, blame(certificate.Setting, err)
	}
	private, err := ReadText(key.File)
	if err == nil {
		private, err = pki.PlainKey(private, s.readPassphrase)
	}
	if err != nil {
		return tls.Certificate{}, blame(key.Setting, err)
	}
	pair, err := tls.X509KeyPair(chain, private)
	if err != nil {
		return pair, Wrong(certificate.Setting, "and %s are not a usable pair: %v", key.Setting, err)
	}
	return pair, nil
}

func (s *Server) readPassphrase() (string, error) {
	if s.passphraseFile == "" {
		return s.passphrase, nil
	}
	content, err := ReadText(s.passphraseFile)
	return strings.TrimSpace(string(content)), blame("KEY_PASSPHRASE_FILE", err)
}

// blame puts a setting's name before an error that has none yet.
func blame(name string, err error) error {
	if _, named := errors.AsType[*Error](err); named || err == nil {
		return err
	}
	if errors.Is(err, pki.ErrPassphrase) {
		return Wrong(name, "%v: set KEY_PASSPHRASE, or KEY_PASSPHRASE_FILE, which wins", err)
	}
	return Wrong(name, "%v", err)
}
