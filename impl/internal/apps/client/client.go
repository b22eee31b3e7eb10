// Package client keeps the applications and machines that get tokens, the
// scopes that they may ask for, and checks their credentials.
package client

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Kind tells the two kinds of client apart. They share one space of ids.
type Kind string

// The kinds of client.
const (
	// Web clients are applications. They may act for people, and run hooks.
	Web Kind = "web"
	// API clients are machines that call Postern's own APIs.
	API Kind = "API"
)

// Method is how a client authenticates.
type Method string

// The methods. PKCE and Public mean the same: the client has no credentials.
const (
	Secret        Method = "CLIENT_SECRET_BASIC"
	PrivateKeyJWT Method = "PRIVATE_KEY_JWT"
	PKCE          Method = "PKCE"
	Public        Method = "PUBLIC"
)

// Grant is a way to get a token.
type Grant string

// The grants. Refreshing is an option of the code grant.
const (
	AuthorizationCode Grant = "AUTHORIZATION_CODE"
	ClientCredentials Grant = "CLIENT_CREDENTIALS"
)

// TokenFormat is the form of a client's access tokens.
type TokenFormat string

// The formats.
const (
	Opaque TokenFormat = "OPAQUE"
	JWT    TokenFormat = "JWT"
)

// Seconds is a lifetime, as the API states it.
type Seconds int

// After returns the end of a lifetime that starts at start.
func (s Seconds) After(start time.Time) time.Time { return start.Add(time.Duration(s) * time.Second) }

// Client is an application or a machine.
type Client struct {
	// Key is what tokens are bound to. Unlike an ID it is never reused.
	Key  string
	ID   string
	Kind Kind
	Name string
	// DefaultScopes are granted when none is asked for. An API client has only these.
	DefaultScopes    []string
	AdditionalScopes []string
	HookIDs          []string
	Options
	// ShortSecret says that the secret is short enough to be guessed. One from
	// before this was recorded shows at its next use.
	ShortSecret bool

	secretHash []byte
	tokenKey   string
}

// Options are stored as one JSON document: its keys are a released format.
type Options struct {
	Method    Method  `json:"method"`
	PublicKey string  `json:"public_key,omitempty"`
	JWKSURI   string  `json:"jwks_uri,omitempty"`
	Grants    []Grant `json:"grants"`

	RedirectURL            string   `json:"redirect_url,omitempty"`
	AdditionalRedirectURLs []string `json:"additional_redirect_urls,omitempty"`
	ConsentDisabled        bool     `json:"consent_disabled,omitempty"`
	CodeLifetime           Seconds  `json:"code_lifetime"`

	TokenFormat         TokenFormat `json:"token_format"`
	AccessLifetime      Seconds     `json:"access_lifetime"`
	ResourceGatewayIDs  []string    `json:"resource_gateway_ids,omitempty"`
	AdditionalAudiences []string    `json:"additional_audiences,omitempty"`

	RefreshEnabled  bool    `json:"refresh_enabled,omitempty"`
	RefreshLifetime Seconds `json:"refresh_lifetime,omitempty"`
	// RefreshLimit counts from the authorization. Zero means none.
	RefreshLimit Seconds `json:"refresh_limit,omitempty"`

	OIDC   OIDC          `json:"oidc"`
	Rights access.Rights `json:"rights,omitempty"`
}

// OIDC holds the options for ID tokens and logout.
type OIDC struct {
	IDTokenLifetime          Seconds  `json:"id_token_lifetime"`
	AdditionalAudiences      []string `json:"additional_audiences,omitempty"`
	DeleteTokensOnLogout     bool     `json:"delete_tokens_on_logout,omitempty"`
	PostLogoutURL            string   `json:"post_logout_url,omitempty"`
	AdditionalPostLogoutURLs []string `json:"additional_post_logout_urls,omitempty"`
}

// TokenKey is what the tokens that the client gets for itself are bound to. It changes with its credentials.
func (c *Client) TokenKey() string { return cmp.Or(c.tokenKey, c.Key) }

// IsPublic reports whether the client has no credentials.
func (c *Client) IsPublic() bool { return c.Method == PKCE || c.Method == Public }

// HasGrant reports whether the client may use a grant.
func (c *Client) HasGrant(grant Grant) bool { return slices.Contains(c.Grants, grant) }

// HasScope reports whether the client may ask for a scope.
func (c *Client) HasScope(scope string) bool {
	return slices.Contains(c.DefaultScopes, scope) || slices.Contains(c.AdditionalScopes, scope)
}

// StillHas returns those of the scopes that the client may ask for now.
func (c *Client) StillHas(scopes []string) []string {
	return slices.DeleteFunc(slices.Clone(scopes), func(scope string) bool { return !c.HasScope(scope) })
}

// Subject is the sub of the tokens that the client gets for itself.
func (c *Client) Subject() string { return access.MachinePrefix + c.ID }

// Audiences is the aud of the client's access tokens.
func (c *Client) Audiences() []string {
	return Distinct(slices.Concat([]string{c.ID}, c.ResourceGatewayIDs, c.AdditionalAudiences))
}

// RedirectURLs lists where codes may be sent.
func (c *Client) RedirectURLs() []string {
	return Distinct(append([]string{c.RedirectURL}, c.AdditionalRedirectURLs...))
}

// PostLogoutURLs lists where a person may be sent after signing out.
func (c *Client) PostLogoutURLs() []string {
	return Distinct(append([]string{c.OIDC.PostLogoutURL}, c.OIDC.AdditionalPostLogoutURLs...))
}

// AllowsRedirect compares exactly, but a native app on loopback may choose its
// port (RFC 9700, section 2.1).
func (c *Client) AllowsRedirect(address string) bool {
	return slices.ContainsFunc(c.RedirectURLs(), func(registered string) bool {
		return registered == address || c.IsPublic() && withoutLoopbackPort(registered) == withoutLoopbackPort(address)
	})
}

func withoutLoopbackPort(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme != "http" || !weburl.IsLoopbackHost(parsed.Hostname()) {
		return address
	}
	// Cut from the text: printing the parsed address would tidy other differences away.
	if rest, ok := strings.CutPrefix(address, "http://"+parsed.Host); ok && parsed.User == nil {
		return "http://" + strings.TrimSuffix(parsed.Host, ":"+parsed.Port()) + rest
	}
	return address
}

// Distinct returns the values in their order, without repeats or empty ones. It is never nil.
func Distinct[T ~string](values []T) []T {
	distinct := make([]T, 0, len(values))
	seen := make(map[T]bool, len(values))
	for _, value := range values {
		if value != "" && !seen[value] {
			seen[value] = true
			distinct = append(distinct, value)
		}
	}
	return distinct
}
