package upstream

import (
	"cmp"
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/tls"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"

	"github.com/crewjam/saml"
	dsig "github.com/russellhaering/goxmldsig"

	"github.com/postern-id/postern/impl/internal/platform/textfile"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// By itself the library allows for only 90 seconds of a clock that is behind, and it has no other way to be told.
func init() { saml.MaxIssueDelay = clockSkew + rounding }

// samlMetadata returns the provider's metadata with the single settings laid over it.
func (s *Service) samlMetadata(ctx context.Context, p *providers) (*saml.EntityDescriptor, error) {
	if !p.SAML.IsSet() {
		return nil, notConfigured(SAML)
	}
	return p.metadata.get(ctx, s.Now(), func(ctx context.Context) (_ *saml.EntityDescriptor, err error) {
		published := p.SAML.Metadata
		if p.SAML.MetadataURL != "" {
			if published, err = fetchMetadata(ctx, p); err != nil {
				return nil, unreachable(fmt.Errorf("SAML_IDP_METADATA_URL: %w", err))
			}
		}
		return withOverrides(published, p.SAML), nil
	})
}

func fetchMetadata(ctx context.Context, p *providers) (*saml.EntityDescriptor, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, p.SAML.MetadataURL, nil)
	if err != nil {
		return nil, err
	}
	reply, err := p.http.Do(request)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, errors.New(reply.Status)
	}
	document, err := io.ReadAll(textfile.Decode(reply.Body))
	if err != nil {
		return nil, err
	}
	return p.SAML.ParseMetadata(document)
}

func withOverrides(published *saml.EntityDescriptor, set SAMLSettings) *saml.EntityDescriptor {
	published = cmp.Or(published, &saml.EntityDescriptor{IDPSSODescriptors: make([]saml.IDPSSODescriptor, 1)})
	role := published.IDPSSODescriptors[0]
	if set.SignInURL != "" {
		role.SingleSignOnServices = []saml.Endpoint{{Binding: saml.HTTPRedirectBinding, Location: set.SignInURL}}
	}
	if set.LogoutURL != "" {
		role.SingleLogoutServices = []saml.Endpoint{{Binding: saml.HTTPRedirectBinding, Location: set.LogoutURL}}
	}
	if len(set.ProviderCertificates) > 0 {
		role.KeyDescriptors = make([]saml.KeyDescriptor, len(set.ProviderCertificates))
		for i, certificate := range set.ProviderCertificates {
			role.KeyDescriptors[i].Use = "signing"
			role.KeyDescriptors[i].KeyInfo.X509Data.X509Certificates = []saml.X509Certificate{{
				Data: base64.StdEncoding.EncodeToString(certificate.Raw),
			}}
		}
	}
	return &saml.EntityDescriptor{
		EntityID:          cmp.Or(set.ProviderID, published.EntityID),
		IDPSSODescriptors: []saml.IDPSSODescriptor{role},
	}
}

// ownSide is Postern as a service provider, for one request. It knows no provider yet.
func (s *Service) ownSide(ctx context.Context, p *providers) (*saml.ServiceProvider, error) {
	pair, err := p.pair.get(ctx, s.Now(), func(ctx context.Context) (*tls.Certificate, error) {
		if p.SAML.Pair != nil {
			return p.SAML.Pair, nil
		}
		generated, err := s.Authority.SAML(ctx)
		return &generated, err
	})
	if err != nil {
		return nil, err
	}
	own := func(path string) url.URL {
		address, _ := url.Parse(s.Base.URL(path)) // The base has been parsed before.
		return *address
	}
	key, _ := pair.PrivateKey.(crypto.Signer)
	return &saml.ServiceProvider{
		EntityID:                         p.SAML.EntityID,
		Key:                              key,
		Certificate:                      pair.Leaf,
		SignatureMethod:                  signatureMethod(key, p.SAML.Digest),
		MetadataURL:                      own(SAMLMetadataPath),
		AcsURL:                           own(SAMLSignInPath),
		SloURL:                           own(SAMLLogoutPath),
		AssertionConsumerServiceBindings: []string{saml.HTTPPostBinding},
		LogoutBindings:                   []string{saml.HTTPRedirectBinding, saml.HTTPPostBinding},
		AuthnNameIDFormat:                saml.NameIDFormat(p.SAML.NameIDFormat),
		SendUnspecifiedNameIDFormat:      true,
		// Metadata is uploaded to a provider once, and must not run out there.
		MetadataOmitValidUntil: true,
		Clock:                  dsig.NewFakeClockAt(s.Now()),
		// A certificate in metadata only carries a key, which is trusted for being there.
		IgnoreCertificateExpiry:     true,
		RejectSHA1Signatures:        true,
		RequireSignedResponseForCBC: true,
		ValidateAudienceRestriction: func(assertion *saml.Assertion) error {
			return checkAudience(assertion, p.SAML)
		},
	}, nil
}

// serviceProvider is ownSide with the provider's metadata.
func (s *Service) serviceProvider(ctx context.Context, p *providers) (*saml.ServiceProvider, error) {
	metadata, err := s.samlMetadata(ctx, p)
	if err != nil {
		return nil, err
	}
	sp, err := s.ownSide(ctx, p)
	if err == nil {
		sp.IDPMetadata = metadata
	}
	return sp, err
}

func signatureMethod(key crypto.Signer, digest string) string {
	if _, ok := key.(*ecdsa.PrivateKey); ok {
		return map[string]string{
			"sha256": dsig.ECDSASHA256SignatureMethod,
			"sha512": dsig.ECDSASHA512SignatureMethod,
		}[digest]
	}
	return map[string]string{"sha256": dsig.RSASHA256SignatureMethod, "sha512": dsig.RSASHA512SignatureMethod}[digest]
}

// checkAudience wants at least one restriction, and the audience in each (SAML Core, 2.5.1.4).
func checkAudience(assertion *saml.Assertion, set SAMLSettings) error {
	ours := func(named saml.Audience) bool {
		// Entra puts spn: before an entity id that is not a URI.
		return named.Value == set.Audience || set.Audience == set.EntityID && named.Value == "spn:"+set.EntityID
	}
	restrictions := assertion.Conditions.AudienceRestrictions
	if len(restrictions) == 0 || slices.ContainsFunc(restrictions, func(restriction saml.AudienceRestriction) bool {
		return !slices.ContainsFunc(restriction.AllAudiences(), ours)
	}) {
		return fmt.Errorf("the assertion is not for %q: check SAML_SP_ENTITY_ID and SAML_SP_AUDIENCE", set.Audience)
	}
	return nil
}

// OwnMetadata describes Postern to a SAML provider. It works before there is one.
func (s *Service) OwnMetadata(ctx context.Context) ([]byte, error) {
	p := s.current()
	sp, err := s.ownSide(ctx, p)
	if err != nil {
		return nil, err
	}
	metadata := sp.Metadata()
	metadata.SPSSODescriptors[0].WantAssertionsSigned = &p.SAML.WantAssertionSigned
	document, err := xml.MarshalIndent(metadata, "", "  ")
	return append([]byte(xml.Header), document...), err
}

func (s *Service) samlRequest(ctx context.Context, a *attempt, relayState string) (string, error) {
	p := s.current()
	sp, err := s.serviceProvider(ctx, p)
	if err != nil {
		return "", err
	}
	// SAML cannot ask for an age, so any limit takes a new sign-in.
	if a.demand(p.SAML.ForceAuthn, nil); a.MaxAge != nil || a.Switch {
		sp.ForceAuthn = new(true)
	}
	if len(p.SAML.Contexts) > 0 {
		sp.RequestedAuthnContext = &saml.RequestedAuthnContext{
			Comparison:            "exact",
			AuthnContextClassRefs: p.SAML.Contexts,
		}
	}
	binding, destination := pickBinding(sp.GetSSOBindingLocation)
	if destination == "" {
		return "", unreachable(errors.New("the SAML metadata has no sign-in address for HTTP-Redirect or HTTP-POST: " +
			"set SAML_IDP_SSO_URL"))
	}
	request, err := sp.MakeAuthenticationRequest(destination, binding, saml.HTTPPostBinding)
	if err != nil {
		return "", err
	}
	a.Nonce = request.ID
	if binding == saml.HTTPPostBinding {
		trip, err := byPost(destination, "SAMLRequest", request.Element(), relayState)
		a.Waiting = &trip
		return weburl.WithQuery(SAMLPostPath, "state", relayState), err
	}
	trip, err := byRedirect(request.Redirect(relayState, sp))
	return trip.URL, err
}
