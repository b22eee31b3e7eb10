package issuer

import (
	"context"
	"errors"
	"slices"
	"time"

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

const grantColumns = `key, client_key, identity_key, session_key, scopes, methods, request,
	code_used, authenticated_at, created_at`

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
