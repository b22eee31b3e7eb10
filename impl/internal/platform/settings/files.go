package settings

import (
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/textfile"
)

// A setting that names a file is read when it is parsed, so that a wrong one is found at once.

// ErrNoCertificate is the fault of a file that should hold certificates.
var ErrNoCertificate = errors.New("holds no PEM certificate")

// ReadText returns a file as UTF-8. Its error does not show the path.
func ReadText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, Unreadable(err)
	}
	defer file.Close()
	content, err := io.ReadAll(textfile.Decode(file))
	if err != nil {
		return nil, Unreadable(err)
	}
	return content, nil
}

// Unreadable leaves the path out, in case a secret was set in its place.
func Unreadable(err error) error {
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		err = failed.Err
	}
	return fmt.Errorf("cannot be read: %w", err)
}

// fromFile makes the parser of a path out of one for the file's text.
func fromFile(parse func(content []byte) error) func(string) error {
	return func(path string) error {
		content, err := ReadText(path)
		if err != nil {
			return err
		}
		return parse(content)
	}
}

// SecretFile takes only one line, so that it cannot be made to send a private key somewhere.
func SecretFile(field *string) func(string) error {
	return fromFile(func(content []byte) error {
		if *field = strings.TrimSpace(string(content)); *field == "" || strings.ContainsAny(*field, "\r\n") {
			return errors.New("must name a file with the secret on one line")
		}
		return nil
	})
}

// CertificateFile reads the certificates in a PEM file.
func CertificateFile(field *[]*x509.Certificate) func(string) error {
	return fromFile(func(content []byte) error { return AddCertificates(field, content) })
}

// ProviderCertificateFile is CertificateFile for every form that AddProviderCertificates takes.
func ProviderCertificateFile(field *[]*x509.Certificate) func(string) error {
	return fromFile(func(content []byte) error { return AddProviderCertificates(field, content) })
}

var armour = regexp.MustCompile(`-----(BEGIN|END) CERTIFICATE-----`)

// AddProviderCertificates also takes the forms that people copy from a provider: bare base64
// as in metadata, DER, and PEM that has been indented or put on one line.
func AddProviderCertificates(field *[]*x509.Certificate, content []byte) error {
	if err := AddCertificates(field, content); !errors.Is(err, ErrNoCertificate) {
		return err
	}
	*field, _ = x509.ParseCertificates(content)
	for _, part := range armour.Split(strings.ReplaceAll(string(content), `\n`, "\n"), -1) {
		der, _ := fromBase64(part)
		if certificate, err := x509.ParseCertificate(der); err == nil {
			*field = append(*field, certificate)
		}
	}
	if len(*field) == 0 {
		return errors.New("holds no certificate, as PEM, base64 or DER")
	}
	return nil
}

// AddCertificates appends those in PEM content. It fails if that leaves none.
func AddCertificates(field *[]*x509.Certificate, content []byte) error {
	for block, rest := pem.Decode(content); block != nil; block, rest = pem.Decode(rest) {
		if block.Type != "CERTIFICATE" {
			continue
		}
		certificate, err := x509.ParseCertificate(block.Bytes)
		if err != nil {
			return fmt.Errorf("holds a broken certificate: %w", err)
		}
		*field = append(*field, certificate)
	}
	if len(*field) == 0 {
		return ErrNoCertificate
	}
	return nil
}
