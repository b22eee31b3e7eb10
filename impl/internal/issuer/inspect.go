package issuer

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	oidchttp "github.com/zitadel/oidc/v3/pkg/http"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/access"
	"github.com/postern-id/postern/impl/internal/client"
	"github.com/postern-id/postern/impl/internal/fault"
	"github.com/postern-id/postern/impl/internal/hook"
	"github.com/postern-id/postern/impl/internal/signing"
)

// activeToken is an access token that is good now.
type activeToken struct {
	db.Match
	ClientKey   string `db:"client_key"`
	GrantKey    db.Ref `db:"grant_key"`
	IdentityKey db.Ref `db:"identity_key"`
	SessionKey  db.Ref `db:"session_key"`
	// Payload is all of its claims as JSON.
	Payload string `db:"claims"`

	claims accessClaims
	client *client.Client
}

type unverified struct {
	Issuer    string `json:"iss"`
	ClientKey string `json:"client_key"`
}

// peek reads a JWT's claims without checking them, only to choose how to check it.
func peek(token string) (claims unverified) {
	if parts := strings.Split(token, "."); len(parts) == 3 {
		payload, _ := base64.RawURLEncoding.DecodeString(parts[1])
		_ = json.Unmarshal(payload, &claims)
	}
	return claims
}

// findAccessToken returns nil for anything but an active access token.
func (i *Issuer) findAccessToken(ctx context.Context, token string) (*activeToken, error) {
	find := i.findStored
	if peek(token).ClientKey != "" {
		find = i.findMachineJWT
	}
	found, err := find(ctx, token)
	if errors.Is(err, db.ErrNoRows) || errors.Is(err, signing.ErrInvalid) {
		return nil, nil
	}
	if err != nil || !found.claims.expiry().After(i.Now()) {
		return nil, err
	}
	if found.client, err = i.clientByKey(ctx, found.claims.ClientID, found.ClientKey); found.client == nil {
		return nil, err
	}
	return &found, nil
}

func (i *Issuer) findStored(ctx context.Context, token string) (activeToken, error) {
	found, err := db.GetGrouped[activeToken](ctx, i.DB, `
		SELECT hash AS matched, token.client_key, grant_key, claims, identity_key, session_key
		FROM access_tokens token LEFT JOIN grants ON key = grant_key WHERE hash`, i.Vault.Hash(accessLabel, token))
	if err != nil {
		return found, err
	}
	if err := i.Keys.CheckKey(ctx, token); err != nil {
		return found, err
	}
	err = json.Unmarshal([]byte(found.Payload), &found.claims)
	return found, err
}

func (i *Issuer) findMachineJWT(ctx context.Context, token string) (found activeToken, err error) {
	payload, err := i.Keys.Verify(ctx, signing.AccessToken, token)
	if err != nil {
		return found, err
	}
	if err := json.Unmarshal(payload, &found.claims); err != nil {
		return found, err
	}
	found.Payload, found.ClientKey = string(payload), found.claims.ClientKey
	_, err = db.GetGrouped[db.Match](ctx, i.DB, `SELECT jti AS matched FROM revoked_tokens WHERE jti`, found.claims.ID)
	if errors.Is(err, db.ErrNoRows) {
		return found, nil
	}
	return found, cmp.Or(err, signing.ErrInvalid)
}

func invalidToken() error {
	return fault.New(fault.Unauthenticated, "The access token is unknown, expired or revoked.").WithCode("invalid_token")
}

// Bearer authenticates the caller of an API by an access token, or by an API
// client's own assertion. It can fail with Unauthenticated.
func (i *Issuer) Bearer(ctx context.Context, token string) (access.Caller, error) {
	if issuer := peek(token).Issuer; issuer != "" && issuer != i.URL() {
		c, err := i.Clients.ByAssertion(ctx, token, false)
		return apiCaller(c, access.ClientAssertion, err)
	}
	return i.AccessToken(ctx, token)
}

// AccessToken is Bearer for an access token alone.
func (i *Issuer) AccessToken(ctx context.Context, token string) (access.Caller, error) {
	found, err := i.findAccessToken(ctx, token)
	if found == nil {
		return access.Caller{}, cmp.Or(err, invalidToken())
	}
	// A scope that is taken from a client is gone from its tokens at once.
	scopes := found.client.StillHas(found.claims.Scopes)
	if found.GrantKey == "" {
		return found.client.Caller(access.MachineToken, scopes), nil
	}
	return access.Caller{
		Scheme: access.PersonToken, Subject: found.claims.Subject, Scopes: scopes,
		IdentityKey: string(found.IdentityKey), SessionKey: string(found.SessionKey), GrantKey: string(found.GrantKey),
		Since: time.Unix(found.claims.AuthTime, 0), Until: found.claims.expiry(),
	}, nil
}

// Basic authenticates an API client by the pair in a Basic header. It can fail with Unauthenticated.
func (i *Issuer) Basic(ctx context.Context, id, secret string) (access.Caller, error) {
	c, err := i.Clients.ByBasic(ctx, id, secret)
	return apiCaller(c, access.ClientSecret, err)
}

// apiCaller makes a web client get a token first, so that its hooks have their say.
func apiCaller(c *client.Client, scheme access.Scheme, err error) (access.Caller, error) {
	if err != nil {
		return access.Caller{}, err
	}
	if c.Kind != client.API {
		return access.Caller{}, fault.New(fault.Unauthenticated, "These are the credentials of a web client. Use an API client, or an access token.")
	}
	return c.Caller(scheme, c.DefaultScopes), nil
}

// UserInfo returns the claims of an access token's person, as the client's hooks shape them now.
func (i *Issuer) UserInfo(ctx context.Context, token string) (hook.Claims, error) {
	found, err := i.findAccessToken(ctx, token)
	if found == nil {
		return nil, cmp.Or(err, invalidToken())
	}
	scopes := found.client.StillHas(found.claims.Scopes)
	if !slices.Contains(scopes, scopeOpenID) {
		return nil, fault.New(fault.Forbidden, "Userinfo needs a person's token with the scope openid.").WithCode("insufficient_scope")
	}
	var g grant
	var p person
	var stored hook.Claims
	err = i.DB.Get(ctx, &g, `SELECT `+grantColumns+` FROM grants WHERE key = $1`, found.GrantKey)
	if err == nil {
		p, err = i.loadPerson(ctx, g.IdentityKey, scopes)
	}
	if errors.Is(err, db.ErrNoRows) || fault.Is(err, fault.NotFound) {
		return nil, invalidToken()
	}
	if err := cmp.Or(err, json.Unmarshal([]byte(found.Payload), &stored)); err != nil {
		return nil, err
	}
	return i.userClaims(ctx, g.hookSubject(found.client, p), p, scopes, stored[hook.ReportClaim])
}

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

// Introspect describes a token as RFC 7662 does. A token that the client may
// not see is not active.
func (i *Issuer) Introspect(ctx context.Context, c *client.Client, token string) (json.RawMessage, error) {
	found, err := i.findAccessToken(ctx, token)
	if err != nil {
		return nil, err
	}
	if found != nil && (found.ClientKey == c.Key || c.HasScope(access.ScopeIntrospection)) {
		status, err := json.Marshal(introspection{Active: true, TokenType: "bearer", TokenUse: "access_token"})
		if err != nil {
			return nil, err
		}
		return oidchttp.ConcatenateJSON(status, []byte(found.Payload))
	}

	// A refresh token is only ever its own client's business.
	refresh, err := i.findRefreshToken(ctx, c, token)
	if errors.Is(err, db.ErrNoRows) || !refresh.UsedAt.IsZero() {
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
		Issuer:        i.URL(), Subject: identity.ID, ClientID: c.ID, Scope: strings.Join(refresh.Scopes, " "), Expires: refresh.ExpiresAt.Unix(),
	})
}

// Revoke ends one of the client's tokens, and ignores anything else (RFC 7009).
// A refresh token takes its family with it.
func (i *Issuer) Revoke(ctx context.Context, c *client.Client, token string) error {
	found, err := i.findAccessToken(ctx, token)
	switch {
	case err != nil:
	case found == nil:
		_, err = i.DB.Exec(ctx, `DELETE FROM grants WHERE client_key = $2 AND key = (SELECT grant_key FROM refresh_tokens WHERE hash = $1)`,
			i.Vault.Hash(refreshLabel, token), c.Key)
	case found.ClientKey != c.Key:
	case found.claims.ClientKey != "":
		_, err = i.DB.Exec(ctx, `INSERT INTO revoked_tokens (jti, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`, found.claims.ID, found.claims.expiry())
	default:
		_, err = i.DB.Exec(ctx, `DELETE FROM access_tokens WHERE hash = $1`, i.Vault.Hash(accessLabel, token))
	}
	return err
}
