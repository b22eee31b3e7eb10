package settings

import (
	"crypto"
	"crypto/x509"
	"encoding/pem"
	"errors"
)

// Validation says which of a provider's tokens /oauth/validate accepts.
type Validation struct {
	KeysURL, KeyID string
	// Key is nil if the keys are at KeysURL.
	Key                                 crypto.PublicKey
	Algorithm, Audience, Issuer, Tenant string
}

// IsSet reports whether tokens can be checked.
func (s *Validation) IsSet() bool { return s.KeysURL != "" || s.Key != nil }

func (s *Validation) table() []Setting {
	return []Setting{{
		Name:    "OAUTH_JWKS_URI",
		Unset:   "none",
		Example: "https://idp.example.com/keys",
		parse:   providerURL(&s.KeysURL),
		Meaning: "The keys of the tokens that `/oauth/validate` checks.",
	}, {
		Name:    "OAUTH_JWKS_KEYID",
		Unset:   "any",
		Example: "2026-1",
		parse:   text(&s.KeyID),
		Meaning: "The one `kid` that is accepted.",
	}, {
		Name:    "OAUTH_SIGNING_KEY_FILE",
		Unset:   "none",
		Example: "certs/tokens.pub",
		parse:   s.parseKeyFile,
		Meaning: "A public key or certificate as PEM, used in place of `OAUTH_JWKS_URI`.",
	}, {
		Name:    "OAUTH_ALGORITHM",
		Default: "RS256",
		parse:   oneOf(&s.Algorithm, signatureAlgorithms()...),
		Meaning: "The tokens' algorithm.",
	}, {
		Name:    "OAUTH_ISSUER",
		Unset:   "none",
		Example: "https://idp.example.com",
		parse:   text(&s.Issuer),
		Meaning: "Their `iss`. Required with keys.",
	}, {
		Name:    "OAUTH_AUDIENCE",
		Unset:   "none",
		Example: "api://perforce",
		parse:   text(&s.Audience),
		Meaning: "Their `aud`. Required with keys.",
	}, {
		Name:    "OAUTH_TENANT_ID",
		Unset:   "any",
		Example: "719d88f3-f957-44cf-9aa5-0a1a3a44f7b9",
		parse:   text(&s.Tenant),
		Meaning: "Their `tid`.",
	}}
}

func (s *Validation) parseKeyFile(path string) error {
	content, err := readText(path)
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

func (s *Validation) complete() error {
	switch {
	case s.IsSet() && s.Issuer == "":
		return wrong("OAUTH_ISSUER", "is required with OAUTH_JWKS_URI or OAUTH_SIGNING_KEY_FILE")
	case s.IsSet() && s.Audience == "":
		return wrong("OAUTH_AUDIENCE", "is required with OAUTH_JWKS_URI or OAUTH_SIGNING_KEY_FILE")
	}
	return nil
}
