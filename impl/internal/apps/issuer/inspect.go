package issuer

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/platform/fault"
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
	// scopes are those of its scopes that the client still has.
	scopes []string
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
	found.client, err = i.Clients.Find(ctx, found.claims.ClientID)
	if fault.Is(err, fault.NotFound) || err == nil && !found.isBoundTo(found.client) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	// A scope that is taken from a client is gone from its tokens at once.
	found.scopes = found.client.StillHas(found.claims.Scopes)
	return &found, nil
}

// isBoundTo is false for a client that has only taken the id of the token's, and for a machine with new credentials.
func (t *activeToken) isBoundTo(c *client.Client) bool {
	if t.GrantKey == "" {
		return t.ClientKey == c.TokenKey()
	}
	return t.ClientKey == c.Key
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
	if err := json.Unmarshal([]byte(found.Payload), &found.claims); err != nil {
		return found, err
	}
	return found, i.checkAdmitted(ctx, string(found.IdentityKey), found.claims.Methods)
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
	return fault.New(fault.Unauthenticated,
		"The access token is unknown, expired or revoked.").WithCode("invalid_token")
}

// UserInfo returns the claims of an access token's person, as the client's hooks shape them now.
func (i *Issuer) UserInfo(ctx context.Context, token string) (hook.Claims, error) {
	found, err := i.findAccessToken(ctx, token)
	if found == nil {
		return nil, cmp.Or(err, invalidToken())
	}
	scopes := found.scopes
	if !slices.Contains(scopes, scopeOpenID) {
		return nil, fault.New(fault.Forbidden,
			"Userinfo needs a person's token with the scope openid.").WithCode("insufficient_scope")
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

// Revoke ends one of the client's tokens, and ignores anything else (RFC 7009).
// A refresh token takes its family with it.
func (i *Issuer) Revoke(ctx context.Context, c *client.Client, token string) error {
	found, err := i.findAccessToken(ctx, token)
	switch {
	case err != nil:
	case found == nil:
		_, err = i.DB.Exec(ctx, `
			DELETE FROM grants WHERE client_key = $2 AND key = (SELECT grant_key FROM refresh_tokens WHERE hash = $1)`,
			i.Vault.Hash(refreshLabel, token), c.Key)
	case found.client.Key != c.Key:
	case found.claims.ClientKey != "":
		_, err = i.DB.Exec(ctx, `INSERT INTO revoked_tokens (jti, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
			found.claims.ID, found.claims.expiry())
	default:
		_, err = i.DB.Exec(ctx, `DELETE FROM access_tokens WHERE hash = $1`, i.Vault.Hash(accessLabel, token))
	}
	return err
}
