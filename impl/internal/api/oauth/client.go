package oauth

import (
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/postern-id/postern/impl/internal/apps/client"
)

// libraryClient shows a client to the library. op.Server asks it only about
// redirects, grants and scopes; the other methods serve op.Provider.
type libraryClient struct{ *client.Client }

var _ op.Client = libraryClient{}

func unwrap(c op.Client) *client.Client {
	return c.(libraryClient).Client //nolint:forcetypeassert // The library hands back what it was given.
}

func (c libraryClient) GetID() string                    { return c.ID }
func (c libraryClient) RedirectURIs() []string           { return c.RedirectURLs() }
func (c libraryClient) PostLogoutRedirectURIs() []string { return c.PostLogoutURLs() }

func (c libraryClient) ApplicationType() op.ApplicationType {
	if c.IsPublic() {
		return op.ApplicationTypeNative
	}
	return op.ApplicationTypeWeb
}

func (c libraryClient) AuthMethod() oidc.AuthMethod {
	switch {
	case c.IsPublic():
		return oidc.AuthMethodNone
	case c.Method == client.PrivateKeyJWT:
		return oidc.AuthMethodPrivateKeyJWT
	}
	return oidc.AuthMethodBasic
}

func (c libraryClient) GrantTypes() (grants []oidc.GrantType) {
	if c.HasGrant(client.AuthorizationCode) {
		grants = append(grants, oidc.GrantTypeCode)
	}
	if c.HasGrant(client.AuthorizationCode) && c.RefreshEnabled {
		grants = append(grants, oidc.GrantTypeRefreshToken)
	}
	if c.HasGrant(client.ClientCredentials) {
		grants = append(grants, oidc.GrantTypeClientCredentials)
	}
	return grants
}

func (libraryClient) ResponseTypes() []oidc.ResponseType {
	return []oidc.ResponseType{oidc.ResponseTypeCode}
}

// IsScopeAllowed leaves scopes to the issuer: the library would drop a wrong one silently.
func (libraryClient) IsScopeAllowed(string) bool { return true }

// DevMode turns off the library's rules on schemes. Stricter ones held at registration.
func (libraryClient) DevMode() bool { return true }

func (libraryClient) LoginURL(string) string                                       { return "" }
func (libraryClient) AccessTokenType() op.AccessTokenType                          { return op.AccessTokenTypeBearer }
func (libraryClient) IDTokenLifetime() time.Duration                               { return 0 }
func (libraryClient) IDTokenUserinfoClaimsAssertion() bool                         { return false }
func (libraryClient) ClockSkew() time.Duration                                     { return 0 }
func (libraryClient) RestrictAdditionalAccessTokenScopes() func([]string) []string { return nil }

//nolint:revive // The library's spelling.
func (libraryClient) RestrictAdditionalIdTokenScopes() func([]string) []string { return nil }
