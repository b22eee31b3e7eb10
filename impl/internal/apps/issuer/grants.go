package issuer

import (
	"context"
	"encoding/hex"
	"errors"
	"slices"
	"time"

	"github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// grant is one authorization of a client by a person. Deleting it revokes its
// code and the whole family of tokens that came from it.
type grant struct {
	Key             string           `db:"key"`
	ClientKey       string           `db:"client_key"`
	IdentityKey     string           `db:"identity_key"`
	SessionKey      string           `db:"session_key"`
	Scopes          db.List          `db:"scopes"`
	Methods         db.List          `db:"methods"`
	Request         db.JSON[Request] `db:"request"`
	CodeUsed        bool             `db:"code_used"`
	AuthenticatedAt db.Time          `db:"authenticated_at"`
	CreatedAt       db.Time          `db:"created_at"`
}

const grantColumns = `key, client_key, identity_key, session_key, scopes, methods, request, code_used, authenticated_at, created_at`

func (g grant) hookSubject(c *client.Client, p person) hook.Subject {
	return hook.Subject{HookIDs: c.HookIDs, ClientID: c.ID, UserID: p.ID, Context: g.Request.V.HookContext}
}

// limited cuts a refresh token's expiry to the client's limit on a whole authorization.
func (g grant) limited(c *client.Client, expires time.Time) time.Time {
	if limit := c.RefreshLimit.After(g.CreatedAt.Time); c.RefreshLimit != 0 && limit.Before(expires) {
		return limit
	}
	return expires
}

// errSpent rolls back a transaction that lost the race for a code or refresh token.
var errSpent = errors.New("already spent")

func invalidGrant(message string) error { return refuse("invalid_grant", "%s", message) }

// ClientCredentials issues a token to a client for itself.
func (i *Issuer) ClientCredentials(ctx context.Context, c *client.Client, asked []string) (Tokens, error) {
	scopes, err := chooseScopes(c, asked, func(scope string) bool { return scope == scopeOpenID || scope == scopeOffline })
	if err != nil {
		return Tokens{}, err
	}
	shaped, err := i.Hooks.ShapeToken(ctx, hook.Subject{HookIDs: c.HookIDs, ClientID: c.ID}, scopes, nil)
	if err != nil {
		return Tokens{}, err
	}
	claims := i.newAccessClaims(c, c.Subject(), shaped.Scopes)
	if c.TokenFormat == client.JWT {
		claims.ClientKey = c.TokenKey()
	}
	m, err := i.mintAccess(ctx, c, claims, shaped.Added)
	if err == nil && c.TokenFormat == client.Opaque {
		err = i.DB.InsertGrouped(ctx, insertAccessToken, i.Vault.Hash(accessLabel, m.Access), c.TokenKey(), nil, string(m.claims), m.accessExpires)
	}
	return i.counted(m.Tokens, err)
}

// CodeExchange is a request to trade a code for tokens.
type CodeExchange struct {
	Code, RedirectURI, Verifier string
}

// Exchange spends a code. A second use revokes what the first gave (RFC 6749, section 4.1.2).
func (i *Issuer) Exchange(ctx context.Context, c *client.Client, exchange CodeExchange) (Tokens, error) {
	var g grant
	err := i.DB.Get(ctx, &g, `SELECT `+grantColumns+` FROM grants WHERE code_hash = $1 AND client_key = $2 AND expires_at > $3`,
		i.Vault.Hash(codeLabel, exchange.Code), c.Key, i.Now())
	if err == nil {
		err = i.checkAdmitted(ctx, g.IdentityKey, g.Methods)
	}
	request := g.Request.V
	challenge := &oidc.CodeChallenge{Challenge: request.CodeChallenge, Method: oidc.CodeChallengeMethodS256}
	switch {
	case errors.Is(err, db.ErrNoRows):
		return Tokens{}, invalidGrant("The code is unknown or has expired.")
	case err != nil:
		return Tokens{}, err
	// A verifier with no challenge is a downgrade (RFC 9700, section 2.1.1).
	case (request.CodeChallenge != "" || exchange.Verifier != "" || c.IsPublic()) && !oidc.VerifyCodeChallenge(challenge, exchange.Verifier):
		return Tokens{}, invalidGrant("code_verifier is missing, or does not fit the code_challenge.")
	// After the verifier, so that someone who has only seen the code cannot revoke anything.
	case g.CodeUsed:
		return Tokens{}, i.replayed(ctx, c, g, "code")
	case exchange.RedirectURI != request.RedirectURI:
		return Tokens{}, invalidGrant("redirect_uri is not the one in the authorization request.")
	}
	return i.redeem(ctx, c, g, redemption{
		what: "code", scopes: c.StillHas(g.Scopes), nonce: request.Nonce, refresh: newOpaqueToken(),
		spend: func(tx *db.Tx, m minted) (int64, error) {
			// What a hook withheld now cannot come back at a refresh.
			return tx.Exec(ctx, `UPDATE grants SET code_used = TRUE, scopes = $2, expires_at = $3 WHERE key = $1 AND NOT code_used`,
				g.Key, db.List(m.Scopes), m.lastExpiry())
		},
	})
}

type refreshToken struct {
	grant
	UsedAt    db.Time `db:"used_at"`
	ExpiresAt db.Time `db:"expires_at"`
}

// findRefreshToken returns a token with the expiry and the scopes that the client allows it now, or db.ErrNoRows.
func (i *Issuer) findRefreshToken(ctx context.Context, c *client.Client, token string) (found refreshToken, err error) {
	err = i.DB.Get(ctx, &found, `
		SELECT `+grantColumns+`, used_at, token.expires_at FROM refresh_tokens token JOIN grants ON key = grant_key
		WHERE hash = $1 AND client_key = $2 AND token.expires_at > $3`, i.Vault.Hash(refreshLabel, token), c.Key, i.Now())
	if err != nil {
		return found, err
	}
	found.ExpiresAt.Time, found.Scopes = found.limited(c, found.ExpiresAt.Time), c.StillHas(found.Scopes)
	if !found.ExpiresAt.After(i.Now()) || !c.RefreshEnabled || !c.HasGrant(client.AuthorizationCode) {
		return found, db.ErrNoRows
	}
	return found, i.checkAdmitted(ctx, found.IdentityKey, found.Methods)
}

// checkAdmitted is db.ErrNoRows for a provider's person whom the settings no longer let in.
func (i *Issuer) checkAdmitted(ctx context.Context, identityKey string, methods []string) error {
	if !slices.Contains(methods, session.ByProvider) {
		return nil
	}
	admitted, err := i.Logins.Admits(ctx, identityKey)
	if err == nil && !admitted {
		return db.ErrNoRows
	}
	return err
}

// Refresh rotates a refresh token. Sending it again within the grace period
// gives the same successor, so that there is only ever one chain. After the
// grace, it revokes the family (RFC 9700, section 4.14.2).
func (i *Issuer) Refresh(ctx context.Context, c *client.Client, token string, asked []string) (Tokens, error) {
	now := i.Now()
	graceBegan := now.Add(-i.RefreshGrace)
	found, err := i.findRefreshToken(ctx, c, token)
	switch {
	case errors.Is(err, db.ErrNoRows):
		return Tokens{}, invalidGrant("The refresh token is unknown, expired or revoked.")
	case err != nil:
		return Tokens{}, err
	case !found.UsedAt.IsZero() && !found.UsedAt.After(graceBegan):
		return Tokens{}, i.replayed(ctx, c, found.grant, "refresh token")
	}
	scopes := found.Scopes
	for _, scope := range asked {
		if !slices.Contains(scopes, scope) {
			return Tokens{}, refuse("invalid_scope", "The scope %s was not granted.", scope)
		}
	}
	if len(asked) > 0 {
		scopes = client.Distinct(asked)
	}
	return i.redeem(ctx, c, found.grant, redemption{
		what: "refresh token", scopes: scopes, refresh: hex.EncodeToString(i.Vault.Hash(successorLabel, token)),
		spend: func(tx *db.Tx, m minted) (int64, error) {
			// The grant is locked before its token, in the order that revoking it takes.
			if _, err := tx.Exec(ctx, `UPDATE grants SET expires_at = CASE WHEN expires_at < $2 THEN $2 ELSE expires_at END WHERE key = $1`,
				found.Key, m.lastExpiry()); err != nil {
				return 0, err
			}
			return tx.Exec(ctx, `
				UPDATE refresh_tokens SET used_at = COALESCE(used_at, $2) WHERE hash = $1 AND (used_at IS NULL OR $3 AND used_at > $4)`,
				i.Vault.Hash(refreshLabel, token), now, i.RefreshGrace > 0, graceBegan)
		},
	})
}

// redemption is the use of a code or a refresh token.
type redemption struct {
	what, nonce string
	scopes      []string
	// refresh is the refresh token to give, if the client gets one.
	refresh string
	// spend is the conditional write that decides a race. It returns the rows that it changed.
	spend func(*db.Tx, minted) (int64, error)
}

func (i *Issuer) redeem(ctx context.Context, c *client.Client, g grant, r redemption) (Tokens, error) {
	if len(r.scopes) == 0 {
		return Tokens{}, invalidGrant("The client no longer has any of the granted scopes.")
	}
	m, err := i.mintForPerson(ctx, c, g, r)
	if fault.Is(err, fault.NotFound) {
		return Tokens{}, invalidGrant("The identity has been deleted.")
	}
	if err != nil {
		return Tokens{}, err
	}
	err = i.DB.Tx(ctx, func(tx *db.Tx) error {
		spent, err := r.spend(tx, m)
		if err != nil {
			return err
		}
		if spent == 0 {
			return errSpent
		}
		return i.store(ctx, tx, g, m)
	})
	if errors.Is(err, errSpent) {
		return Tokens{}, i.replayed(ctx, c, g, r.what)
	}
	return i.counted(m.Tokens, err)
}

func (i *Issuer) counted(tokens Tokens, err error) (Tokens, error) {
	if err == nil {
		i.Stats.Tokens.Add(1)
	}
	return tokens, err
}

// replayed revokes a family whose code or refresh token may be in other hands.
func (i *Issuer) replayed(ctx context.Context, c *client.Client, g grant, what string) error {
	revoked, err := i.DB.Exec(ctx, `DELETE FROM grants WHERE key = $1`, g.Key)
	if err != nil {
		return err
	}
	if revoked > 0 {
		i.Log.WarnContext(ctx, "revoked the tokens of a replayed "+what, "client", c.ID)
	}
	return invalidGrant("The " + what + " has been used or revoked. Every token of its authorization is now revoked.")
}
