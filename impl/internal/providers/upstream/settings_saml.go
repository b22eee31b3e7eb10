package upstream

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"regexp"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/samlsp"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// SAMLSettings configure the upstream SAML provider, and Postern as its service provider.
type SAMLSettings struct {
	MetadataURL string
	// Metadata is from SAML_IDP_METADATA_FILE or SAML_IDP_METADATA, or nil.
	Metadata *saml.EntityDescriptor
	// These four override the metadata, or stand in for it.
	ProviderID, SignInURL, LogoutURL string
	ProviderCertificates             []*x509.Certificate

	EntityID, Audience        string
	NameIDFormat, NameIDField string
	// Contexts is empty if none is to be asked for.
	Contexts                                []string
	WantResponseSigned, WantAssertionSigned bool
	ForceAuthn                              bool
	Digest                                  string
	// Pair is nil if the generated one is to be used.
	Pair *tls.Certificate

	metadataFile, certFile, keyFile   string
	inlineMetadata, inlineCertificate string
	disableContext                    bool
}

// IsSet reports whether there is a SAML provider.
func (s *SAMLSettings) IsSet() bool { return s.hasMetadata() || s.SignInURL != "" }

func (s *SAMLSettings) hasMetadata() bool { return s.MetadataURL+s.metadataFile+s.inlineMetadata != "" }

// IsOnlyInline reports whether nothing but SAML_IDP_METADATA names the provider.
func (s *SAMLSettings) IsOnlyInline() bool {
	return s.IsSet() && s.MetadataURL+s.metadataFile+s.SignInURL == ""
}

// Table has the rows that fill s.
func (s *SAMLSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "SAML_IDP_METADATA_URL",
		Unset:   "none",
		Example: "https://idp.example.com/metadata",
		Parse:   settings.WebURL(&s.MetadataURL),
		Meaning: "The provider's metadata, fetched on use and kept for ten minutes.",
	}, {
		Name:    "SAML_IDP_METADATA_FILE",
		Unset:   "none",
		Example: "certs/idp-metadata.xml",
		Parse:   settings.Text(&s.metadataFile),
		Meaning: "The same as a file, used if there is no URL.",
	}, {
		Name:    "SAML_IDP_METADATA",
		Unset:   "none",
		Example: "base64:<the metadata>",
		Parse:   settings.Text(&s.inlineMetadata),
		Meaning: "The XML itself, or `base64:` and the XML encoded, used if there is neither URL nor file.",
	}, {
		Name:    "SAML_IDP_ENTITY_ID",
		Older:   "SAML_IDP_ISSUER",
		Unset:   "from the metadata",
		Example: "https://idp.example.com",
		Parse:   settings.Text(&s.ProviderID),
		Meaning: "The provider's entity id. It also picks one provider from metadata that has several.",
	}, {
		Name:    "SAML_IDP_SSO_URL",
		Unset:   "from the metadata",
		Example: "https://idp.example.com/sso",
		Parse:   settings.WebURL(&s.SignInURL),
		Meaning: "Where the provider takes sign-in requests, by redirect.",
	}, {
		Name:    "SAML_IDP_SLO_URL",
		Unset:   "from the metadata",
		Example: "https://idp.example.com/slo",
		Parse:   settings.WebURL(&s.LogoutURL),
		Meaning: "Where it takes logout requests, by redirect.",
	}, {
		Name:    "IDP_CERT_FILE",
		Unset:   "from the metadata",
		Example: "certs/idp.crt",
		Parse:   settings.ProviderCertificateFile(&s.ProviderCertificates),
		Meaning: "The certificates that it signs with, as PEM, bare base64 or DER.",
	}, {
		Name:    "IDP_CERT",
		Unset:   "from the metadata",
		Example: "<the text of X509Certificate in the metadata>",
		Parse:   settings.Text(&s.inlineCertificate),
		Meaning: "The PEM itself or bare base64, used if there is no file.",
	}, {
		Name:    "SAML_SP_ENTITY_ID",
		Older:   "SAML_SP_ISSUER",
		Default: "https://has.example.com",
		Parse:   settings.Text(&s.EntityID),
		Meaning: "Postern's entity id. The default is the original's: set your own.",
	}, {
		Name:    "SAML_SP_AUDIENCE",
		Unset:   "the entity id",
		Example: "urn:example:postern",
		Parse:   settings.Text(&s.Audience),
		Meaning: "The audience that assertions must name.",
	}, {
		Name:    "SAML_NAMEID_FORMAT",
		Default: string(saml.UnspecifiedNameIDFormat),
		Parse:   settings.Text(&s.NameIDFormat),
		Meaning: "The kind of name to ask for.",
	}, {
		Name:    "SAML_NAMEID_FIELD",
		Unset:   "`email`, then `sub`",
		Example: "uid",
		Parse:   settings.Text(&s.NameIDField),
		Meaning: "The attribute that stands in for a missing `nameID`.",
	}, {
		Name:    "SAML_AUTHN_CONTEXT",
		Default: "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport",
		Parse:   s.parseContexts,
		Meaning: "The authentication context to ask for, or several as `[a,b]`.",
	}, {
		Name:    "SAML_DISABLE_CONTEXT",
		Default: "false",
		Parse:   settings.UnlessOff(&s.disableContext),
		Meaning: "Ask for no context.",
	}, {
		Name:    "SAML_WANT_RESPONSE_SIGNED",
		Default: "true",
		Parse:   settings.UnlessOff(&s.WantResponseSigned),
		Meaning: "Demand a signature on the response.",
	}, {
		Name:    "SAML_WANT_ASSERTION_SIGNED",
		Default: "true",
		Parse:   settings.UnlessOff(&s.WantAssertionSigned),
		Meaning: "Demand one on the assertion. With both off, either will do.",
	}, {
		Name:    "SAML_FORCE_AUTHN",
		Default: "false",
		Parse:   settings.UnlessOff(&s.ForceAuthn),
		Meaning: "`FORCE_AUTHN` for this provider alone.",
	}, {
		Name:    "SP_KEY_ALGO",
		Default: "sha256",
		Parse:   settings.OneOf(&s.Digest, "sha256", "sha512"),
		Meaning: "The digest in Postern's signatures: `sha256` or `sha512`.",
	}, {
		Name:    "SAML_CERT_FILE",
		Unset:   "`CERT_FILE`, else generated",
		Example: "certs/saml.crt",
		Parse:   settings.Text(&s.certFile),
		Meaning: "The certificate that Postern signs and decrypts with.",
	}, {
		Name:    "SAML_KEY_FILE",
		Unset:   "`KEY_FILE`, else generated",
		Example: "certs/saml.key",
		Parse:   settings.Text(&s.keyFile),
		Meaning: "Its private key.",
	}}
}

func (s *SAMLSettings) parseContexts(value string) error {
	s.Contexts = settings.Phrases(value)
	return nil
}

// declaration may name an encoding that the document no longer has, as after PowerShell has saved it.
var declaration = regexp.MustCompile(`^\s*<\?xml\s[^>]*\?>`)

// ParseMetadata finds the provider in a metadata document, which is UTF-8 by now.
func (s *SAMLSettings) ParseMetadata(document []byte) (*saml.EntityDescriptor, error) {
	document = declaration.ReplaceAll(document, nil)
	entity, err := samlsp.ParseMetadata(document)
	if err != nil && s.ProviderID != "" {
		entity, err = samlsp.ParseMetadataByEntityID(document, s.ProviderID)
	}
	if err == nil && len(entity.IDPSSODescriptors) == 0 {
		err = errors.New("it has no IDPSSODescriptor")
	}
	if err != nil {
		return nil, fmt.Errorf("is not the metadata of one provider (SAML_IDP_ENTITY_ID picks among several): %w", err)
	}
	return entity, nil
}

// Complete loads the metadata and the certificates. The listener's pair stands in for a missing one.
func (s *SAMLSettings) Complete(server settings.Server) error {
	s.Audience = cmp.Or(s.Audience, s.EntityID)
	if s.disableContext {
		s.Contexts = nil
	}
	if err := s.loadInlineCertificate(); err != nil {
		return settings.Wrong("IDP_CERT", "%v", err)
	}
	if s.IsSet() && !s.hasMetadata() {
		switch {
		case len(s.ProviderCertificates) == 0:
			return settings.Wrong("IDP_CERT_FILE", "is required with SAML_IDP_SSO_URL, unless there is metadata")
		case s.ProviderID == "":
			return settings.Wrong("SAML_IDP_ENTITY_ID", "is required with SAML_IDP_SSO_URL, unless there is metadata")
		}
	}
	return errors.Join(s.loadMetadata(), s.loadPair(server))
}

func (s *SAMLSettings) loadMetadata() error {
	if !s.hasMetadata() || s.MetadataURL != "" {
		return nil
	}
	name, value, read := "SAML_IDP_METADATA_FILE", s.metadataFile, settings.ReadText
	if value == "" {
		name, value, read = "SAML_IDP_METADATA", s.inlineMetadata, settings.Inline
	}
	document, err := read(value)
	if err == nil {
		s.Metadata, err = s.ParseMetadata(document)
	}
	if err != nil {
		return settings.Wrong(name, "%v", err)
	}
	return nil
}

func (s *SAMLSettings) loadInlineCertificate() error {
	if !s.IsSet() || s.inlineCertificate == "" || len(s.ProviderCertificates) > 0 {
		return nil
	}
	content, err := settings.Inline(s.inlineCertificate)
	if err != nil {
		return err
	}
	return settings.AddProviderCertificates(&s.ProviderCertificates, content)
}

func (s *SAMLSettings) loadPair(server settings.Server) error {
	certificate := settings.Path{Setting: "CERT_FILE", File: server.CertFile}
	key := settings.Path{Setting: "KEY_FILE", File: server.KeyFile}
	if s.certFile != "" {
		certificate = settings.Path{Setting: "SAML_CERT_FILE", File: s.certFile}
	}
	if s.keyFile != "" {
		key = settings.Path{Setting: "SAML_KEY_FILE", File: s.keyFile}
	}
	switch {
	case s.certFile+s.keyFile == "" && (certificate.File == "" || key.File == ""):
		return nil
	case certificate.File == "":
		return settings.Wrong("SAML_CERT_FILE", "is required with SAML_KEY_FILE")
	case key.File == "":
		return settings.Wrong("SAML_CERT_FILE", "needs its key in SAML_KEY_FILE")
	}
	pair, err := server.PEMPair(certificate, key)
	if err == nil {
		s.Pair = &pair
	} else if s.certFile+s.keyFile != "" || s.IsSet() {
		return err
	}
	return nil
}
