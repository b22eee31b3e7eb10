package upstream

import (
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"errors"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// ValidationSettings say which of a provider's tokens /oauth/validate accepts.
type ValidationSettings struct {
	KeysURL, KeyID string
	// Key is nil if the keys are at KeysURL.
	Key                                 crypto.PublicKey
	Algorithm, Audience, Issuer, Tenant string
}

// IsSet reports whether tokens can be checked.
func (s *ValidationSettings) IsSet() bool { return s.KeysURL != "" || s.Key != nil }

// Table has the rows that fill s.
func (s *ValidationSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "OAUTH_JWKS_URI",
		Unset:   "none",
		Example: "https://idp.example.com/keys",
		Parse:   settings.WebURL(&s.KeysURL),
		Meaning: "The keys of the tokens that `/oauth/validate` checks.",
	}, {
		Name:    "OAUTH_JWKS_KEYID",
		Unset:   "any",
		Example: "2026-1",
		Parse:   settings.Text(&s.KeyID),
		Meaning: "The one `kid` that is accepted.",
	}, {
		Name:    "OAUTH_SIGNING_KEY_FILE",
		Unset:   "none",
		Example: "certs/tokens.pub",
		Parse:   s.parseKeyFile,
		Meaning: "A public key or certificate as PEM, used in place of `OAUTH_JWKS_URI`.",
	}, {
		Name:    "OAUTH_ALGORITHM",
		Default: "RS256",
		Parse:   settings.OneOf(&s.Algorithm, signatureAlgorithms()...),
		Meaning: "The tokens' algorithm.",
	}, {
		Name:    "OAUTH_ISSUER",
		Unset:   "none",
		Example: "https://idp.example.com",
		Parse:   settings.Text(&s.Issuer),
		Meaning: "Their `iss`. Required with keys.",
	}, {
		Name:    "OAUTH_AUDIENCE",
		Unset:   "none",
		Example: "api://perforce",
		Parse:   settings.Text(&s.Audience),
		Meaning: "Their `aud`. Required with keys.",
	}, {
		Name:    "OAUTH_TENANT_ID",
		Unset:   "any",
		Example: "719d88f3-f957-44cf-9aa5-0a1a3a44f7b9",
		Parse:   settings.Text(&s.Tenant),
		Meaning: "Their `tid`.",
	}}
}

func (s *ValidationSettings) parseKeyFile(path string) error {
	content, err := settings.ReadText(path)
	if err != nil {
		return err
	}
	if block, _ := pem.Decode(content); block != nil {
		if certificate, err := x509.ParseCertificate(block.Bytes); err == nil {
			s.Key = certificate.PublicKey
		} else if key, err := x509.ParsePKIXPublicKey(block.Bytes); err == nil {
			s.Key = key
		}
	}
	if s.Key == nil {
		return errors.New("holds no PEM public key or certificate")
	}
	return nil
}

// Complete checks that keys come with an issuer and an audience.
func (s *ValidationSettings) Complete() error {
	switch {
	case s.IsSet() && s.Issuer == "":
		return settings.Wrong("OAUTH_ISSUER", "is required with OAUTH_JWKS_URI or OAUTH_SIGNING_KEY_FILE")
	case s.IsSet() && s.Audience == "":
		return settings.Wrong("OAUTH_AUDIENCE", "is required with OAUTH_JWKS_URI or OAUTH_SIGNING_KEY_FILE")
	}
	return nil
}
