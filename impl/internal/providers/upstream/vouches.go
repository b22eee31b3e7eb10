package upstream

import (
	"cmp"
	"context"
	"strings"
)

// A provider's name is stored with its people, so that they can be turned away
// once it has left the settings, with no call to any provider.

func oidcName(set OIDCSettings) string {
	return strings.TrimSuffix(strings.TrimSuffix(set.Issuer, "/.well-known/openid-configuration"), "/")
}

func samlName(set SAMLSettings) string {
	if set.Metadata != nil && set.MetadataURL == "" {
		return "saml " + cmp.Or(set.ProviderID, set.Metadata.EntityID)
	}
	return "saml " + cmp.Or(set.ProviderID, set.MetadataURL)
}

// NameOf returns the name of the provider that has just vouched for someone under an issuer.
func (s *Service) NameOf(issuer string) string {
	set := s.Settings.Current()
	if name := oidcName(set.OIDC); name == strings.TrimSuffix(issuer, "/") {
		return name
	}
	return samlName(set.SAML)
}

// StillVouches reports whether the provider with a name is in the settings. For
// someone stored with no name it goes by their id, which begins with their
// issuer. Then it may need the SAML metadata, and can fail with Unavailable.
func (s *Service) StillVouches(ctx context.Context, name, id string) (bool, error) {
	p := s.current()
	switch {
	case name != "":
		return name == oidcName(p.OIDC) || p.SAML.IsSet() && name == samlName(p.SAML), nil
	case p.OIDC.Issuer != "" && strings.HasPrefix(id, oidcName(p.OIDC)+"/"):
		return true, nil
	case !p.SAML.IsSet():
		return false, nil
	}
	metadata, err := s.samlMetadata(ctx, p)
	return err == nil && strings.HasPrefix(id, samlIssuer(metadata.EntityID)+"/"), err
}
