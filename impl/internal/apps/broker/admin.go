package broker

import (
	"context"
	"fmt"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const (
	adminLoginLabel   vault.Label = "broker admin login"
	adminSigningLabel vault.Label = "broker admin signing"
	adminTokenLabel   vault.Label = "broker admin token"
)

// Admin gives out the tokens that open the live settings. They open nothing
// else: the issuer does not know their key.
type Admin struct {
	DB       *db.DB
	Vault    *vault.Vault
	Now      func() time.Time
	Base     weburl.Base
	Settings *settings.Live[Settings]
}

// SignIn returns a token and how long it lasts. It can fail with Unauthenticated or Throttled.
func (a *Admin) SignIn(
	ctx context.Context, username, password string,
) (token string, lifetime time.Duration, err error) {
	set, network := a.Settings.Current().BrokerAdmin, visitor.Of(ctx).Network()
	if err := a.countAttempt(ctx, network); err != nil {
		return "", 0, err
	}
	if !set.Enabled || !a.Vault.Matches(adminLoginLabel, credentials(username, password),
		a.Vault.Hash(adminLoginLabel, credentials(set.Username, set.Password))) {
		return "", 0, fault.New(fault.Unauthenticated, "The username or password is wrong.")
	}
	expires := a.Now().Add(set.TokenLifetime)
	token, err = jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
		"iss": a.Base.String(),
		"aud": uuid.NewString(),
		"iat": a.Now().Unix(),
		"exp": expires.Unix(),
	}).SignedString(a.Vault.Hash(adminSigningLabel, ""))
	if err != nil {
		return "", 0, err
	}
	return token, set.TokenLifetime, a.DB.Tx(ctx, func(tx *db.Tx) error {
		if _, err := tx.Exec(ctx, `DELETE FROM broker_admin_attempts WHERE address = $1`, network); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `INSERT INTO broker_admin_tokens (hash, expires_at) VALUES ($1, $2)`,
			a.hash(token), expires)
		return err
	})
}

// countAttempt runs before the password is looked at, so that guesses sent at once all count.
func (a *Admin) countAttempt(ctx context.Context, network string) error {
	set, now := a.Settings.Current().BrokerAdmin, a.Now()
	var window struct {
		Attempts int     `db:"attempts"`
		Ends     db.Time `db:"expires_at"`
	}
	err := a.DB.Tx(ctx, func(tx *db.Tx) error {
		return tx.Get(ctx, &window, `
			INSERT INTO broker_admin_attempts AS old (address, attempts, expires_at) VALUES ($1, 1, $3)
			ON CONFLICT (address) DO UPDATE SET
				attempts = CASE WHEN old.expires_at > $2 THEN old.attempts + 1 ELSE 1 END,
				expires_at = CASE WHEN old.expires_at > $2 THEN old.expires_at ELSE $3 END
			RETURNING attempts, expires_at`, network, now, now.Add(set.AttemptWindow))
	})
	if err != nil || window.Attempts <= set.MaxAttempts {
		return err
	}
	full := fault.New(fault.Throttled, "Your address has reached the limit of %d wrong passwords. Try again later.",
		set.MaxAttempts)
	full.RetryAfter = window.Ends.Sub(now)
	return full
}

// Check is Unauthenticated for any text but a token that is still good.
func (a *Admin) Check(ctx context.Context, token string) error {
	var found int
	err := a.DB.Get(ctx, &found, `SELECT 1 FROM broker_admin_tokens WHERE hash = $1 AND expires_at > $2`,
		a.hash(token), a.Now())
	return fault.IfMissing(err, fault.Unauthenticated,
		"The token is unknown, removed or expired. Get one from /tokens/create.")
}

// SignOut revokes a token.
func (a *Admin) SignOut(ctx context.Context, token string) error {
	_, err := a.DB.Exec(ctx, `DELETE FROM broker_admin_tokens WHERE hash = $1`, a.hash(token))
	return err
}

// hash covers the credentials too, so that a new password ends the tokens of the old one.
func (a *Admin) hash(token string) []byte {
	set := a.Settings.Current().BrokerAdmin
	return a.Vault.Hash(adminTokenLabel, credentials(set.Username, set.Password)+token)
}

func credentials(username, password string) string { return fmt.Sprintf("%q%q", username, password) }
