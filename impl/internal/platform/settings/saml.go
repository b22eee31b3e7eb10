package settings

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/samlsp"
)

// SAML configures the upstream SAML provider, and Postern as its service provider.
type SAML struct {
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
func (s *SAML) IsSet() bool { return s.hasMetadata() || s.SignInURL != "" }

func (s *SAML) hasMetadata() bool { return s.MetadataURL+s.metadataFile+s.inlineMetadata != "" }

func (s *SAML) isOnlyInline() bool {
	return s.IsSet() && s.MetadataURL+s.metadataFile+s.SignInURL == ""
}

func (s *SAML) table() []Setting {
	return []Setting{{
		Name:    "SAML_IDP_METADATA_URL",
		Unset:   "none",
		Example: "https://idp.example.com/metadata",
		parse:   providerURL(&s.MetadataURL),
		Meaning: "The provider's metadata, fetched on use and kept for ten minutes.",
	}, {
		Name:    "SAML_IDP_METADATA_FILE",
		Unset:   "none",
		Example: "certs/idp-metadata.xml",
		parse:   text(&s.metadataFile),
		Meaning: "The same as a file, used if there is no URL.",
	}, {
		Name:    "SAML_IDP_METADATA",
		Unset:   "none",
		Example: "base64:<the metadata>",
		parse:   text(&s.inlineMetadata),
		Meaning: "The XML itself, or `base64:` and the XML encoded, used if there is neither URL nor file.",
	}, {
		Name:    "SAML_IDP_ENTITY_ID",
		Unset:   "from the metadata",
		Example: "https://idp.example.com",
		parse:   text(&s.ProviderID),
		Meaning: "The provider's entity id. It also picks one provider from metadata that has several.",
	}, {
		Name:    "SAML_IDP_SSO_URL",
		Unset:   "from the metadata",
		Example: "https://idp.example.com/sso",
		parse:   providerURL(&s.SignInURL),
		Meaning: "Where the provider takes sign-in requests, by redirect.",
	}, {
		Name:    "SAML_IDP_SLO_URL",
		Unset:   "from the metadata",
		Example: "https://idp.example.com/slo",
		parse:   providerURL(&s.LogoutURL),
		Meaning: "Where it takes logout requests, by redirect.",
	}, {
		Name:    "IDP_CERT_FILE",
		Unset:   "from the metadata",
		Example: "certs/idp.crt",
		parse:   certificateFile(&s.ProviderCertificates),
		Meaning: "The certificates that it signs with, as PEM.",
	}, {
		Name:    "IDP_CERT",
		Unset:   "from the metadata",
		Example: "base64:<the PEM>",
		parse:   text(&s.inlineCertificate),
		Meaning: "That PEM itself, or `base64:` and the PEM encoded, used if there is no file.",
	}, {
		Name:    "SAML_SP_ENTITY_ID",
		Default: "https://has.example.com",
		parse:   text(&s.EntityID),
		Meaning: "Postern's entity id. The default is the original's: set your own.",
	}, {
		Name:    "SAML_SP_AUDIENCE",
		Unset:   "the entity id",
		Example: "urn:example:postern",
		parse:   text(&s.Audience),
		Meaning: "The audience that assertions must name.",
	}, {
		Name:    "SAML_NAMEID_FORMAT",
		Default: string(saml.UnspecifiedNameIDFormat),
		parse:   text(&s.NameIDFormat),
		Meaning: "The kind of name to ask for.",
	}, {
		Name:    "SAML_NAMEID_FIELD",
		Unset:   "`email`, then `sub`",
		Example: "uid",
		parse:   text(&s.NameIDField),
		Meaning: "The attribute that stands in for a missing `nameID`.",
	}, {
		Name:    "SAML_AUTHN_CONTEXT",
		Default: "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport",
		parse:   s.parseContexts,
		Meaning: "The authentication context to ask for, or several as `[a,b]`.",
	}, {
		Name:    "SAML_DISABLE_CONTEXT",
		Default: "false",
		parse:   unlessOff(&s.disableContext),
		Meaning: "Ask for no context.",
	}, {
		Name:    "SAML_WANT_RESPONSE_SIGNED",
		Default: "true",
		parse:   unlessOff(&s.WantResponseSigned),
		Meaning: "Demand a signature on the response.",
	}, {
		Name:    "SAML_WANT_ASSERTION_SIGNED",
		Default: "true",
		parse:   unlessOff(&s.WantAssertionSigned),
		Meaning: "Demand one on the assertion. With both off, either will do.",
	}, {
		Name:    "SAML_FORCE_AUTHN",
		Default: "false",
		parse:   unlessOff(&s.ForceAuthn),
		Meaning: "`FORCE_AUTHN` for this provider alone.",
	}, {
		Name:    "SP_KEY_ALGO",
		Default: "sha256",
		parse:   oneOf(&s.Digest, "sha256", "sha512"),
		Meaning: "The digest in Postern's signatures: `sha256` or `sha512`.",
	}, {
		Name:    "SAML_CERT_FILE",
		Unset:   "`CERT_FILE`, else generated",
		Example: "certs/saml.crt",
		parse:   text(&s.certFile),
		Meaning: "The certificate that Postern signs and decrypts with.",
	}, {
		Name:    "SAML_KEY_FILE",
		Unset:   "`KEY_FILE`, else generated",
		Example: "certs/saml.key",
		parse:   text(&s.keyFile),
		Meaning: "Its private key.",
	}}
}

func (s *SAML) parseContexts(value string) error {
	s.Contexts = phrases(value)
	return nil
}

// ParseMetadata finds the provider in a metadata document.
func (s *SAML) ParseMetadata(document []byte) (*saml.EntityDescriptor, error) {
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

func (s *SAML) complete(server Server) error {
	s.Audience = cmp.Or(s.Audience, s.EntityID)
	if s.disableContext {
		s.Contexts = nil
	}
	if err := s.loadInlineCertificate(); err != nil {
		return wrong("IDP_CERT", "%v", err)
	}
	if s.IsSet() && !s.hasMetadata() {
		switch {
		case len(s.ProviderCertificates) == 0:
			return wrong("IDP_CERT_FILE", "is required with SAML_IDP_SSO_URL, unless there is metadata")
		case s.ProviderID == "":
			return wrong("SAML_IDP_ENTITY_ID", "is required with SAML_IDP_SSO_URL, unless there is metadata")
		}
	}
	return errors.Join(s.loadMetadata(), s.loadPair(server))
}

func (s *SAML) loadMetadata() error {
	if !s.hasMetadata() || s.MetadataURL != "" {
		return nil
	}
	name, value, read := "SAML_IDP_METADATA_FILE", s.metadataFile, readText
	if value == "" {
		name, value, read = "SAML_IDP_METADATA", s.inlineMetadata, inline
	}
	document, err := read(value)
	if err == nil {
		s.Metadata, err = s.ParseMetadata(document)
	}
	if err != nil {
		return wrong(name, "%v", err)
	}
	return nil
}

func (s *SAML) loadInlineCertificate() error {
	if !s.IsSet() || s.inlineCertificate == "" || len(s.ProviderCertificates) > 0 {
		return nil
	}
	content, err := inline(s.inlineCertificate)
	if err != nil {
		return err
	}
	// Metadata has a certificate as bare base64, and people copy it from there.
	if bare, err := x509.ParseCertificate(content); err == nil {
		s.ProviderCertificates = []*x509.Certificate{bare}
		return nil
	}
	return addCertificates(&s.ProviderCertificates, content)
}

func (s *SAML) loadPair(server Server) error {
	certFile, keyFile := cmp.Or(s.certFile, server.CertFile), cmp.Or(s.keyFile, server.KeyFile)
	if certFile+keyFile == "" {
		return nil
	}
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	switch {
	case err == nil:
		s.Pair = &pair
	case s.certFile+s.keyFile != "":
		return wrong("SAML_CERT_FILE", "and SAML_KEY_FILE are not a usable pair: %v", err)
	case s.IsSet():
		return wrong("CERT_FILE", "and KEY_FILE are not a usable pair: %v", err)
	}
	return nil
}
