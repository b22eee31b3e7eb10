package broker

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"os"
	"path"
	"path/filepath"
	"strings"

	"golang.org/x/net/http/httpguts"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

var errEmptyList = errors.New("is a list with nothing in it")

// CertificateSettings say which programs may collect profiles from the broker.
type CertificateSettings struct {
	// Authorities is empty if Postern's own CA is to be used.
	Authorities []*x509.Certificate
	// Names are patterns for path.Match.
	Names        []string
	Fingerprints [][sha256.Size]byte
	Header       string
	Unchecked    bool
}

// Table has the rows that fill s.
func (s *CertificateSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "CA_CERT_FILE",
		Unset:   "`tls/ca.crt`, generated",
		Example: "certs/ca.crt",
		Parse:   s.parseFiles,
		Meaning: "The CAs of client certificates, as PEM. It may be a pattern such as `certs/*.crt`.",
	}, {
		Name:    "CA_CERT_PATH",
		Unset:   "none",
		Example: "certs/authorities",
		Parse:   s.parseFolder,
		Meaning: "A folder of further such files.",
	}, {
		Name:    "CLIENT_CERT_CN",
		Unset:   "any",
		Example: "[LoginExtension,*.example.com]",
		Parse:   s.parseNames,
		Meaning: "The common names that are let in. `*` stands for any text, and case counts.",
	}, {
		Name:    "CLIENT_CERT_FP",
		Unset:   "any",
		Example: "<the output of: openssl x509 -noout -fingerprint -sha256, after the =>",
		Parse:   s.parseFingerprints,
		Meaning: "The SHA-256 fingerprints that are let in.",
	}, {
		Name:    "CLIENT_CERT_HEADER",
		Unset:   "none",
		Example: "X-Client-Cert",
		Parse:   s.parseHeader,
		Meaning: "The header in which a proxy in `TRUST_PROXY` passes the certificate on. " +
			"The proxy must overwrite it on every request.",
	}, {
		Name:    "ASSUME_CLIENT_AUTHORIZED",
		Default: "false",
		Parse:   settings.OnOff(&s.Unchecked),
		Meaning: "`true` gives a profile to anyone who knows the request's id.",
	}}
}

func (s *CertificateSettings) parseFiles(pattern string) error {
	files, _ := filepath.Glob(pattern)
	if len(files) == 0 {
		return errors.New("matches no file")
	}
	return s.addAuthorities(files)
}

func (s *CertificateSettings) parseFolder(folder string) error {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return settings.Unreadable(err)
	}
	var files []string
	for _, entry := range entries {
		files = append(files, filepath.Join(folder, entry.Name()))
	}
	return s.addAuthorities(files)
}

// addAuthorities passes over keys and whatever else lies beside the certificates.
func (s *CertificateSettings) addAuthorities(files []string) error {
	before, err := len(s.Authorities), settings.ErrNoCertificate
	for _, file := range files {
		var found []*x509.Certificate
		if err = settings.CertificateFile(&found)(file); err == nil {
			s.Authorities = append(s.Authorities, found...)
		}
	}
	if len(s.Authorities) == before {
		return err
	}
	return nil
}

func (s *CertificateSettings) parseNames(value string) error {
	if s.Names = settings.Phrases(value); len(s.Names) == 0 {
		return errEmptyList
	}
	for _, name := range s.Names {
		if _, err := path.Match(name, ""); err != nil {
			return errors.New("has a malformed pattern")
		}
	}
	return nil
}

func (s *CertificateSettings) parseFingerprints(value string) error {
	for _, item := range settings.Items(value) {
		sum, err := hex.DecodeString(strings.ReplaceAll(item, ":", ""))
		if err != nil || len(sum) != sha256.Size {
			return errors.New("must be SHA-256 fingerprints: 32 pairs of hexadecimal digits each")
		}
		s.Fingerprints = append(s.Fingerprints, [sha256.Size]byte(sum))
	}
	if len(s.Fingerprints) == 0 {
		return errEmptyList
	}
	return nil
}

func (s *CertificateSettings) parseHeader(value string) error {
	if s.Header = value; !httpguts.ValidHeaderFieldName(value) {
		return errors.New("must be the name of an HTTP header")
	}
	return nil
}

// Complete checks that the header can come only from a trusted proxy.
func (s *CertificateSettings) Complete(server settings.Server) error {
	if s.Header != "" && len(server.TrustedProxies) == 0 {
		return settings.Wrong("TRUST_PROXY", "must name the proxy that sets CLIENT_CERT_HEADER")
	}
	return nil
}
