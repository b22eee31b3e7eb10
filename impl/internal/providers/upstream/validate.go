package upstream

import (
	"context"
	"crypto"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// ValidateToken returns the claims of a JWT that a provider gave to a program.
// It can fail with Unauthenticated.
func (s *Service) ValidateToken(ctx context.Context, text string) (claims Claims, err error) {
	p := s.current()
	want := p.Validation
	withClient := oidc.ClientContext(ctx, p.http)
	keys, err := p.tokenKeys.get(withClient, s.Now(), func(ctx context.Context) (oidc.KeySet, error) {
		if want.Key != nil {
			return &oidc.StaticKeySet{PublicKeys: []crypto.PublicKey{want.Key}}, nil
		}
		return oidc.NewRemoteKeySet(ctx, want.KeysURL), nil
	})
	if err != nil {
		return nil, err
	}

	algorithms := []jose.SignatureAlgorithm{jose.SignatureAlgorithm(want.Algorithm)}
	switch signed, err := jose.ParseSignedCompact(text, algorithms); {
	case err != nil:
		return nil, fault.New(fault.Unauthenticated, "The token is not a JWT that is signed with %s.", want.Algorithm)
	case want.KeyID != "" && signed.Signatures[0].Header.KeyID != want.KeyID:
		return nil, fault.New(fault.Unauthenticated, "The token's kid is not OAUTH_JWKS_KEYID.")
	}
	config := &oidc.Config{ClientID: want.Audience, SupportedSigningAlgs: []string{want.Algorithm}, Now: s.Now}
	token, err := oidc.NewVerifier(want.Issuer, keys, config).Verify(ctx, text)
	if err == nil {
		err = token.Claims(&claims)
	}
	switch {
	case err != nil:
		return nil, fault.New(fault.Unauthenticated,
			"The token has a wrong signature, issuer or audience, or has expired.").Because(err)
	case want.Tenant != "" && claims.text("tid") != want.Tenant:
		return nil, fault.New(fault.Unauthenticated, "The token's tid is not OAUTH_TENANT_ID.")
	}
	return claims, nil
}
