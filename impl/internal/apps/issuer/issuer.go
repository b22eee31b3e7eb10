// Package issuer decides who gets which tokens: the rules of OAuth 2.0, OpenID
// Connect and RFC 9700, apart from their wire format.
//
// Hooks run before anything is written, and a code or refresh token is spent
// only in the transaction that stores what it gave. So a hook may call back
// into Postern, and a failed hook costs the client nothing.
package issuer

import (
	"log/slog"
	"slices"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/signin"
)

// Path is where the issuer is, under the base address.
const Path = "/oauth"

// The scopes that the issuer itself acts on.
const (
	scopeOpenID  = "openid"
	scopeProfile = "profile"
	scopeEmail   = "email"
	scopeGroups  = "groups"
	scopeOffline = "offline_access"
)

const (
	codeLabel      vault.Label = "authorization code"
	accessLabel    vault.Label = "access token"
	refreshLabel   vault.Label = "refresh token"
	successorLabel vault.Label = "next refresh token"
	promptLabel    vault.Label = "prompt challenge"
)

// Issuer issues and checks tokens. Its faults carry OAuth's error codes.
type Issuer struct {
	DB       *db.DB
	Vault    *vault.Vault
	Now      func() time.Time
	Log      *slog.Logger
	Base     weburl.Base
	Keys     *signing.Keys
	Clients  *client.Store
	Accounts *account.Store
	Sessions *session.Store
	Logins   *signin.Service
	Hooks    *hook.Runner
	Stats    *stats.Counters
	// Hydra is nil unless Postern also answers an Ory Hydra's consents and logouts.
	Hydra *hydra.Admin
	// LogoutURL is the page that confirms a logout, as a path or an address.
	LogoutURL string
	// RefreshGrace is how long a used refresh token may be sent again.
	RefreshGrace time.Duration
}

// URL is the iss of every token.
func (i *Issuer) URL() string { return i.Base.URL(Path) }

// AssertionAudiences lists what a client may put in an assertion's aud, the issuer first.
func AssertionAudiences(base weburl.Base) []string {
	audiences := []string{base.URL(Path), base.String()}
	for _, endpoint := range []string{"/v1/token", "/token", "/v1/revoke", "/revoke", "/api/v2/token/introspect"} {
		audiences = append(audiences, base.URL(Path+endpoint))
	}
	return audiences
}

func refuse(code, format string, args ...any) error {
	return fault.New(fault.Invalid, format, args...).WithCode(code)
}

// chooseScopes returns what a request asks for, or the client's defaults,
// without the scopes that mean nothing in this grant.
func chooseScopes(c *client.Client, asked []string, meaningless func(scope string) bool) ([]string, error) {
	scopes := client.Distinct(asked)
	for _, scope := range scopes {
		if !c.HasScope(scope) {
			return nil, refuse("invalid_scope", "The client may not ask for the scope %s.", scope)
		}
	}
	if len(scopes) == 0 {
		scopes = slices.Clone(c.DefaultScopes)
	}
	// An API client's rights in namespaces need no scope.
	if scopes = slices.DeleteFunc(scopes, meaningless); len(scopes) == 0 && c.Kind == client.Web {
		return nil, refuse("invalid_scope",
			"Neither the request nor the client's default_scopes has a scope for this grant.")
	}
	return scopes, nil
}
