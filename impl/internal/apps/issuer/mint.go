package issuer

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"
	"time"

	oidccrypto "github.com/zitadel/oidc/v3/pkg/crypto"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/signing"
)

// Tokens is the answer to a token request. Refresh and ID may be empty.
type Tokens struct {
	Access, Refresh, ID string
	Scopes              []string
	ExpiresIn           client.Seconds
}

// minted is a set of tokens that is made but not yet stored.
type minted struct {
	Tokens
	// claims is what introspection will show.
	claims                        []byte
	accessExpires, refreshExpires time.Time
}

// lastExpiry is how long the tokens' grant must be kept.
func (m minted) lastExpiry() time.Time {
	return slices.MaxFunc([]time.Time{m.accessExpires, m.refreshExpires}, time.Time.Compare)
}

func newOpaqueToken() string {
	var secret [32]byte
	_, _ = rand.Read(secret[:])
	return hex.EncodeToString(secret[:])
}

func (i *Issuer) mintAccess(
	ctx context.Context, c *client.Client, claims accessClaims, added hook.Claims,
) (m minted, err error) {
	m = minted{Tokens: Tokens{Scopes: claims.Scopes, ExpiresIn: c.AccessLifetime}, accessExpires: claims.expiry()}
	if m.claims, err = join(claims, added); err != nil {
		return minted{}, err
	}
	if c.TokenFormat == client.JWT {
		m.Access, err = i.Keys.Sign(ctx, signing.AccessToken, m.claims, m.accessExpires)
	} else {
		m.Access = newOpaqueToken()
	}
	return m, err
}

// mintForPerson runs the client's hooks and makes the tokens of a grant.
func (i *Issuer) mintForPerson(ctx context.Context, c *client.Client, g grant, r redemption) (minted, error) {
	scopes := r.scopes
	p, err := i.loadPerson(ctx, g.IdentityKey, scopes)
	if err != nil {
		return minted{}, err
	}
	subject := g.hookSubject(c, p)
	shaped, err := i.Hooks.ShapeToken(ctx, subject, scopes, p.claims(scopes))
	if err != nil {
		return minted{}, err
	}
	report, err := i.Hooks.Report(ctx, subject)
	if err != nil {
		return minted{}, err
	}

	added := hook.Claims{}
	if slices.Contains(shaped.Scopes, scopeGroups) {
		added["groups"] = encode(p.groups)
	}
	maps.Copy(added, shaped.Added)
	claims := i.newAccessClaims(c, p.ID, shaped.Scopes)
	claims.AuthTime, claims.Methods = g.AuthenticatedAt.Unix(), g.Methods
	m, err := i.mintAccess(ctx, c, claims, added)
	if err == nil && report != nil {
		// A report can be large, so it stays out of the token itself.
		m.claims, err = join(json.RawMessage(m.claims), hook.Claims{hook.ReportClaim: report})
	}
	if err != nil {
		return minted{}, err
	}

	if slices.Contains(shaped.Scopes, scopeOpenID) {
		details, err := i.userClaims(ctx, subject, p, shaped.Scopes, report)
		if err != nil {
			return minted{}, err
		}
		if m.ID, err = i.signIDToken(ctx, c, g, p, details, r.nonce, m.Access); err != nil {
			return minted{}, err
		}
	}
	offlineWithheld := slices.Contains(scopes, scopeOffline) && !slices.Contains(shaped.Scopes, scopeOffline)
	if c.RefreshEnabled && !offlineWithheld {
		m.Refresh, m.refreshExpires = r.refresh, g.limited(c, c.RefreshLifetime.After(i.Now()))
	}
	return m, nil
}

// userClaims is what an ID token and userinfo say about a person.
func (i *Issuer) userClaims(
	ctx context.Context,
	subject hook.Subject,
	p person,
	scopes []string,
	report json.RawMessage,
) (hook.Claims, error) {
	claims := p.claims(scopes)
	if report != nil {
		claims[hook.ReportClaim] = report
	}
	return i.Hooks.ShapeUser(ctx, subject, scopes, claims)
}

func (i *Issuer) signIDToken(
	ctx context.Context,
	c *client.Client,
	g grant,
	p person,
	details hook.Claims,
	nonce, accessToken string,
) (string, error) {
	now := i.Now()
	expires := c.OIDC.IDTokenLifetime.After(now)
	delete(details, "sub")
	payload, err := join(
		idClaims{
			Issuer:          i.URL(),
			Subject:         p.ID,
			AuthorizedParty: c.ID,
			Audience:        client.Distinct(append([]string{c.ID}, c.OIDC.AdditionalAudiences...)),
			IssuedAt:        now.Unix(),
			Expires:         expires.Unix(),
			AuthTime:        g.AuthenticatedAt.Unix(),
			Methods:         g.Methods,
			SessionID:       g.SessionKey,
			Nonce:           nonce,
			AccessTokenHash: oidccrypto.HashString(sha256.New(), accessToken, true),
		},
		details,
	)
	if err != nil {
		return "", err
	}
	return i.Keys.Sign(ctx, signing.Plain, payload, expires)
}

const insertAccessToken = `INSERT INTO access_tokens (hash, client_key, grant_key, claims, expires_at)`

func (i *Issuer) store(ctx context.Context, tx *db.Tx, g grant, m minted) error {
	_, err := tx.Exec(ctx, insertAccessToken+` VALUES ($1, $2, $3, $4, $5)`,
		i.Vault.Hash(accessLabel, m.Access), g.ClientKey, g.Key, string(m.claims), m.accessExpires)
	if err == nil && m.Refresh != "" {
		// A refresh that is repeated finds its successor stored, and leaves that as it is.
		_, err = tx.Exec(ctx,
			`INSERT INTO refresh_tokens (hash, grant_key, expires_at) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING`,
			i.Vault.Hash(refreshLabel, m.Refresh), g.Key, m.refreshExpires)
	}
	return err
}
