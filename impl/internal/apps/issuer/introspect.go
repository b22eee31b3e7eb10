package issuer

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	oidchttp "github.com/zitadel/oidc/v3/pkg/http"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

type introspection struct {
	Active    bool   `json:"active"`
	TokenType string `json:"token_type,omitempty"`
	TokenUse  string `json:"token_use,omitempty"`
}

type refreshIntrospection struct {
	introspection
	Issuer   string `json:"iss"`
	Subject  string `json:"sub"`
	ClientID string `json:"client_id"`
	Scope    string `json:"scope"`
	Expires  int64  `json:"exp"`
}

// Introspect describes a token as RFC 7662 does, by what it is allowed now. A
// token that the client may not see, or that has lost all its scopes, is not active.
func (i *Issuer) Introspect(ctx context.Context, c *client.Client, token string) (json.RawMessage, error) {
	found, err := i.findAccessToken(ctx, token)
	if err != nil {
		return nil, err
	}
	if found != nil && (found.client.Key == c.Key || c.HasScope(access.ScopeIntrospection)) {
		return found.describe()
	}
	// A refresh token is only ever its own client's business.
	return i.describeRefreshToken(ctx, c, token)
}

func (t *activeToken) describe() (json.RawMessage, error) {
	status := introspection{Active: true, TokenType: "bearer", TokenUse: "access_token"}
	if len(t.scopes) == len(t.claims.Scopes) {
		encoded, err := json.Marshal(status)
		if err != nil {
			return nil, err
		}
		return oidchttp.ConcatenateJSON(encoded, []byte(t.Payload))
	}
	if len(t.scopes) == 0 {
		return json.Marshal(introspection{})
	}
	var claims hook.Claims
	if err := json.Unmarshal([]byte(t.Payload), &claims); err != nil {
		return nil, err
	}
	claims["scope"], claims["scp"] = encode(strings.Join(t.scopes, " ")), encode(t.scopes)
	if slices.Contains(t.claims.Scopes, scopeGroups) && !slices.Contains(t.scopes, scopeGroups) {
		delete(claims, "groups")
	}
	return join(status, claims)
}

func (i *Issuer) describeRefreshToken(ctx context.Context, c *client.Client, token string) (json.RawMessage, error) {
	refresh, err := i.findRefreshToken(ctx, c, token)
	if errors.Is(err, db.ErrNoRows) || err == nil && (!refresh.UsedAt.IsZero() || len(refresh.Scopes) == 0) {
		return json.Marshal(introspection{})
	}
	if err != nil {
		return nil, err
	}
	identity, err := i.Accounts.ByKey(ctx, refresh.IdentityKey)
	if fault.Is(err, fault.NotFound) {
		return json.Marshal(introspection{})
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(refreshIntrospection{
		introspection: introspection{Active: true, TokenUse: "refresh_token"},
		Issuer:        i.URL(),
		Subject:       identity.ID,
		ClientID:      c.ID,
		Scope:         strings.Join(refresh.Scopes, " "),
		Expires:       refresh.ExpiresAt.Unix(),
	})
}
