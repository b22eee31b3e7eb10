package probe

import (
	"encoding/base64"
	"net/http"
	"slices"
	"strings"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"github.com/postern-id/postern/gen/oauth"
)

// Client is an OAuth client of the target. Its methods take further parameters
// as name and value pairs, which replace its own; an empty value removes one.
type Client struct {
	ID, Secret string

	probe *Probe
}

// Client returns a client that already exists. A nil secret makes it public.
func (p *Probe) Client(id string, secret *string) Client {
	c := Client{ID: id, probe: p}
	if secret != nil {
		c.Secret = *secret
	}
	return c
}

// Basic is the client's id and secret.
func (c Client) Basic() Credentials { return Basic(c.ID, c.Secret) }

// Bearer gets the client a token of its own.
func (c Client) Bearer() Credentials {
	c.probe.Helper()
	return Bearer(c.ClientCredentials().Tokens().Access)
}

func encode(pairs ...string) string {
	values := Values(pairs...)
	for name, all := range values {
		if last := all[len(all)-1]; last == "" {
			delete(values, name)
		} else if !strings.HasPrefix(name, "hook_context_custom_param.") {
			values.Set(name, last)
		}
	}
	return values.Encode()
}

func (c Client) form(pairs ...string) []oauth.RequestEditorFn {
	if c.Secret == "" {
		return []oauth.RequestEditorFn{Body("application/x-www-form-urlencoded", encode(append([]string{"client_id", c.ID}, pairs...)...))}
	}
	return []oauth.RequestEditorFn{Body("application/x-www-form-urlencoded", encode(pairs...)), c.Basic()}
}

// Token calls the token endpoint.
func (c Client) Token(pairs ...string) Reply {
	c.probe.Helper()
	return c.probe.Got(c.probe.OAuth.GetTokenWithBody(c.probe.Ctx, "", nil, c.form(pairs...)...))
}

// ClientCredentials asks for a token for the client itself.
func (c Client) ClientCredentials(pairs ...string) Reply {
	c.probe.Helper()
	return c.Token(append([]string{"grant_type", "client_credentials"}, pairs...)...)
}

// Refresh sends a refresh token.
func (c Client) Refresh(token string, pairs ...string) Reply {
	c.probe.Helper()
	return c.Token(append([]string{"grant_type", "refresh_token", "refresh_token", token}, pairs...)...)
}

// Introspect asks about a token.
func (c Client) Introspect(token string) Object {
	c.probe.Helper()
	return c.probe.Got(c.probe.OAuth.IntrospectWithBody(c.probe.Ctx, "", nil, c.form("token", token)...)).Is(http.StatusOK).Object()
}

// Active reports whether introspection calls a token active.
func (c Client) Active(token string) bool {
	c.probe.Helper()
	return c.Introspect(token)["active"] == true
}

// Revoke revokes a token.
func (c Client) Revoke(token string) Reply {
	c.probe.Helper()
	return c.probe.Got(c.probe.OAuth.RevokeWithBody(c.probe.Ctx, "", nil, c.form("token", token)...))
}

// Flow is one run of the code grant, with PKCE.
type Flow struct {
	// URL is where the browser starts.
	URL             string
	State, Verifier string

	client Client
}

// NewFlow prepares an authorization request.
func (c Client) NewFlow(pairs ...string) Flow {
	f := Flow{State: Unique("state"), Verifier: oauth2.GenerateVerifier(), client: c}
	f.URL = c.probe.Issuer() + "/v1/authorize?" + encode(append([]string{
		"client_id", c.ID, "response_type", "code", "redirect_uri", RedirectURL, "state", f.State,
		"code_challenge", oauth2.S256ChallengeFromVerifier(f.Verifier), "code_challenge_method", "S256",
	}, pairs...)...)
	return f
}

// Code returns the code that a browser was sent back with.
func (f Flow) Code(page Page) string {
	p := f.client.probe
	p.Helper()
	require.NotNil(p, page.Left, "a redirect to the client, not this page (%d): %.2000s", page.Status, page.Body)
	require.Equal(p, f.State, page.Param("state"))
	require.NotEmpty(p, page.Param("code"), "a code in %s", page.Left)
	return page.Param("code")
}

// Exchange trades a code for tokens.
func (f Flow) Exchange(code string, pairs ...string) Reply {
	f.client.probe.Helper()
	return f.client.Token(slices.Concat([]string{
		"grant_type", "authorization_code", "code", code, "redirect_uri", RedirectURL, "code_verifier", f.Verifier,
	}, pairs)...)
}

// Finish trades the code that a browser was sent back with.
func (f Flow) Finish(page Page) Tokens {
	f.client.probe.Helper()
	return f.Exchange(f.Code(page)).Tokens()
}

// SignIn runs the whole code grant in a new browser.
func (c Client) SignIn(person Person, pairs ...string) Tokens {
	c.probe.Helper()
	f := c.NewFlow(pairs...)
	return f.Finish(c.probe.NewBrowser().Open(f.URL).SignIn(person))
}

// Tokens is the token endpoint's answer.
type Tokens struct {
	Access    string `json:"access_token"`
	Refresh   string `json:"refresh_token"`
	ID        string `json:"id_token"`
	Scope     string `json:"scope"`
	Type      string `json:"token_type"`
	ExpiresIn int    `json:"expires_in"`
}

// Tokens reads a reply that must hold tokens.
func (r Reply) Tokens() Tokens {
	r.t.Helper()
	return Decode[Tokens](r.Is(http.StatusOK))
}

// UserInfo calls the userinfo endpoint.
func (p *Probe) UserInfo(accessToken string) Reply {
	p.Helper()
	return p.Got(p.OAuth.GetUserInfo(p.Ctx, Bearer(accessToken)))
}

// Claims checks a JWT's signature against the published keys and returns its claims.
func (p *Probe) Claims(token string) (claims Object) {
	p.Helper()
	payload, err := oidc.NewRemoteKeySet(oidc.ClientContext(p.Ctx, p.HTTP), p.Issuer()+"/v1/keys").VerifySignature(p.Ctx, token)
	p.Must(err)
	p.Must(decode(payload, &claims))
	return claims
}

// JWTHeader returns a JWT's header.
func (p *Probe) JWTHeader(token string) (header Object) {
	p.Helper()
	encoded, _, _ := strings.Cut(token, ".")
	text, err := base64.RawURLEncoding.DecodeString(encoded)
	p.Must(err)
	p.Must(decode(text, &header))
	return header
}
