// Package challenge has the one-time codes: those that a caller or a login asks
// for, and those that Postern mails. Each is stored hashed, expires, works
// once, and dies after five wrong tries.
package challenge

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/google/uuid"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// TOTP is the code type that is checked against the identity's authenticator.
const TOTP = "TOTP"

const (
	maxAttempts = 5

	detailsLabel vault.Label = "challenge details"
	loginLabel   vault.Label = "challenge login"
)

// Challenge asks one identity for one code.
type Challenge struct {
	ID        string
	Identity  account.Identity
	CreatedAt time.Time
	ExpiresAt time.Time
	Details
}

// Details are stored encrypted: the hash of a short code could be searched, and Login is a secret.
type Details struct {
	Audience   string `json:"audience"`
	RedirectTo string `json:"redirect_to"`
	CodeType   string `json:"code_type"`
	CodeHash   string `json:"code_hash,omitempty"`
	// Login is the challenge of the login whose second step this is, if any.
	Login string `json:"login,omitempty"`
	// SessionKey is the session that the step adds to, and Proofs what else came before it.
	SessionKey string         `json:"session_key,omitempty"`
	Proofs     session.Proofs `json:"proofs,omitempty"`
}

// Store keeps challenges.
type Store struct {
	DB       *db.DB
	Vault    *vault.Vault
	Now      func() time.Time
	Accounts *account.Store
}

// Create makes a challenge for an identity. A login has only its latest. It can fail with Invalid.
func (s *Store) Create(
	ctx context.Context, identity account.Identity, details Details, code string, lifetime time.Duration,
) (c Challenge, err error) {
	if details.CodeType != TOTP {
		if err := password.Check(code); err != nil {
			return Challenge{}, fault.Field("code", "%s", err)
		}
		if details.CodeHash, err = s.Accounts.Hasher.Hash(ctx, code); err != nil {
			return Challenge{}, err
		}
	}
	plain, err := json.Marshal(details)
	if err != nil {
		return Challenge{}, err
	}
	c = Challenge{ID: uuid.NewString(), Identity: identity, CreatedAt: s.Now(), Details: details}
	c.ExpiresAt = c.CreatedAt.Add(lifetime)
	return c, s.DB.Tx(ctx, func(tx *db.Tx) error {
		if _, err := tx.Exec(ctx, `DELETE FROM challenges WHERE login_hash = $1`,
			s.loginHash(details.Login)); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			INSERT INTO challenges (id, identity_key, epoch, login_hash, sealed_details,
				attempts, verified, created_at, expires_at)
			VALUES ($1, $2, $3, $4, $5, 0, FALSE, $6, $7)`,
			c.ID, identity.Key, identity.Epoch, s.loginHash(details.Login), s.Vault.Seal(detailsLabel, plain),
			c.CreatedAt, c.ExpiresAt)
		return err
	})
}

func (s *Store) loginHash(login string) []byte {
	if login == "" {
		return nil
	}
	return s.Vault.Hash(loginLabel, login)
}

// Get returns a challenge that has not expired. It can fail with NotFound.
func (s *Store) Get(ctx context.Context, id string) (Challenge, error) { return s.find(ctx, "id", id) }

// OfLogin returns the second step of a login. It can fail with NotFound.
func (s *Store) OfLogin(ctx context.Context, login string) (Challenge, error) {
	return s.find(ctx, "login_hash", s.loginHash(login))
}

func (s *Store) find(ctx context.Context, column string, value any) (c Challenge, err error) {
	var row struct {
		ID          string  `db:"id"`
		IdentityKey string  `db:"identity_key"`
		Epoch       int     `db:"epoch"`
		Sealed      []byte  `db:"sealed_details"`
		CreatedAt   db.Time `db:"created_at"`
		ExpiresAt   db.Time `db:"expires_at"`
	}
	gone := fault.Expired(fault.NotFound, "The otp_challenge is unknown or has expired.")
	if err := s.DB.Get(ctx, &row, `
		SELECT id, identity_key, epoch, sealed_details, created_at, expires_at FROM challenges
		WHERE `+column+` = $1 AND expires_at > $2`,
		value, s.Now()); errors.Is(err, db.ErrNoRows) {
		return c, gone
	} else if err != nil {
		return c, err
	}
	plain, err := s.Vault.Unseal(detailsLabel, row.Sealed)
	if err != nil {
		return c, err
	}
	c = Challenge{ID: row.ID, CreatedAt: row.CreatedAt.Time, ExpiresAt: row.ExpiresAt.Time}
	if err := json.Unmarshal(plain, &c.Details); err != nil {
		return c, err
	}
	c.Identity, err = s.Accounts.ByKey(ctx, row.IdentityKey)
	if err == nil && c.Login != "" && c.Identity.Epoch != row.Epoch {
		return Challenge{}, gone // The password that passed the first step has been changed.
	}
	return c, err
}

// Verify tries a code. It can fail with Throttled, or NotFound if the challenge
// wants TOTP and the identity has none.
func (s *Store) Verify(ctx context.Context, c Challenge, code string) (right bool, err error) {
	if c.CodeType == TOTP && !c.Identity.HasTOTP() {
		return false, fault.New(fault.NotFound, "The identity does not have TOTP turned on.")
	}
	// The try is counted first, so that many at once get no more than five.
	counted, err := s.DB.Exec(ctx, `
		UPDATE challenges SET attempts = attempts + 1 WHERE id = $1 AND attempts < $2 AND NOT verified`,
		c.ID, maxAttempts)
	if err != nil || counted == 0 {
		return false, err
	}
	var verdict account.CodeVerdict
	if c.CodeType == TOTP {
		verdict, err = s.Accounts.CheckSecondFactor(ctx, c.Identity, code)
	} else {
		verdict.Right, err = s.Accounts.Hasher.Verify(ctx, c.CodeHash, code)
	}
	if err != nil { // The code was not judged, so the try is given back.
		_, undone := s.DB.Exec(ctx, `UPDATE challenges SET attempts = attempts - 1 WHERE id = $1`, c.ID)
		return false, errors.Join(err, undone)
	}
	if !verdict.Right {
		return false, nil
	}
	marked, err := s.DB.Exec(ctx, `
		UPDATE challenges SET verified = TRUE, by_backup_code = $2 WHERE id = $1 AND NOT verified`,
		c.ID, verdict.Backup)
	return marked == 1, err
}

// Spend returns a right verdict, once, if a challenge is the verified second step of the given login.
func (s *Store) Spend(ctx context.Context, c Challenge, login string) (verdict account.CodeVerdict, err error) {
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		return tx.Get(ctx, &verdict.Backup, `
			DELETE FROM challenges WHERE id = $1 AND login_hash = $2 AND verified RETURNING by_backup_code`,
			c.ID, s.loginHash(login))
	})
	if verdict.Right = err == nil; errors.Is(err, db.ErrNoRows) {
		return verdict, nil
	}
	return verdict, err
}

// Revoke drops the challenges that callers have made for an identity and that still wait for
// their code. The second step of a login ends by its epoch. It is an account.Revoker.
func Revoke(ctx context.Context, tx *db.Tx, identity account.Identity, _ account.Spared) error {
	_, err := tx.Exec(ctx, `
		DELETE FROM challenges WHERE identity_key = $1 AND login_hash IS NULL AND NOT verified`, identity.Key)
	return err
}
