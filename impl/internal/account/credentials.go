package account

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/access"
	"github.com/postern-id/postern/impl/internal/event"
	"github.com/postern-id/postern/impl/internal/fault"
	"github.com/postern-id/postern/impl/internal/password"
)

// Verdict is the answer to a password.
type Verdict struct {
	// Identity is zero if the id is unknown.
	Identity Identity
	Right    bool
}

// CheckPassword judges a password, for every way to sign in. An unknown id takes
// as long as a wrong password and is throttled alike. It can fail with Throttled.
func (s *Store) CheckPassword(ctx context.Context, id, plain string) (verdict Verdict, err error) {
	if _, err := s.admit(ctx, s.DB, id, Guesses); err != nil {
		return Verdict{}, err
	}
	if verdict.Identity, err = find(ctx, s.DB, id); err != nil && !fault.Is(err, fault.NotFound) {
		return Verdict{}, err
	}
	if verdict.Right, err = s.Hasher.Verify(ctx, verdict.Identity.PasswordHash, plain); err != nil {
		return Verdict{}, err
	}
	switch {
	case !verdict.Right:
		err = s.DB.Tx(ctx, func(tx *db.Tx) error { return s.countWrong(ctx, tx, id, verdict.Identity, "password") })
	case verdict.Identity.HasTOTP():
		// Half a sign-in clears nothing, or the password would buy endless guesses at the code.
		_, err = s.admit(ctx, s.DB, id, Guesses)
	default:
		err = s.countRight(ctx, id)
	}
	if err != nil {
		return Verdict{}, err
	}
	return verdict, nil
}

// Confirm asks again for the password of someone who is signed in. It can fail
// with Forbidden or Throttled.
func (s *Store) Confirm(ctx context.Context, id, plain string) error {
	verdict, err := s.CheckPassword(ctx, id, plain)
	if err == nil && !verdict.Right {
		return fault.New(fault.Forbidden, "The current password is wrong.")
	}
	return err
}

// SetPasswords gives identities new passwords, all or none, and ends their
// other sessions. It can fail with Invalid, Forbidden or Conflict.
func (s *Store) SetPasswords(ctx context.Context, ids, plains []string) (err error) {
	hashes := make([]string, len(ids))
	for i, plain := range plains {
		if hashes[i], err = s.HashPassword(ctx, plain); err != nil {
			return err
		}
	}
	return s.changeCredentials(ctx, ids, func(tx *db.Tx, i int, identity Identity) error {
		return s.savePassword(ctx, tx, identity, hashes[i])
	})
}

// RemovePasswords turns off signing in by password, for all or none. It is
// NotFound for an identity that has none.
func (s *Store) RemovePasswords(ctx context.Context, ids []string) error {
	return s.changeCredentials(ctx, ids, func(tx *db.Tx, _ int, identity Identity) error {
		if identity.PasswordHash == "" {
			return fault.New(fault.NotFound, "%q has no password.", identity.ID)
		}
		return s.savePassword(ctx, tx, identity, "")
	})
}

// HashPassword checks and hashes a new password. It can fail with Invalid.
func (s *Store) HashPassword(ctx context.Context, plain string) (string, error) {
	if err := password.Check(plain); err != nil {
		return "", fault.Field("password", "%s", err)
	}
	return s.Hasher.Hash(ctx, plain)
}

func (s *Store) changeCredentials(ctx context.Context, ids []string, change func(*db.Tx, int, Identity) error) error {
	return s.DB.Tx(ctx, func(tx *db.Tx) error {
		for i, id := range ids {
			identity, err := getHeld(ctx, tx, id)
			if err != nil {
				return err
			}
			if err := identity.CheckLocal(); err != nil {
				return err
			}
			if err := checkProtected(ctx, tx, identity); err != nil {
				return err
			}
			if err := change(tx, i, identity); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Store) savePassword(ctx context.Context, tx *db.Tx, identity Identity, hash string) error {
	if _, err := tx.Exec(ctx, `UPDATE identities SET password_hash = $2, epoch = epoch + 1 WHERE key = $1`, identity.Key, hash); err != nil {
		return err
	}
	if err := s.Sessions.EndAll(ctx, tx, identity.Key, access.From(ctx).SessionKey); err != nil {
		return err
	}
	if err := s.forgive(ctx, tx, identity.ID); err != nil {
		return err
	}
	return s.record(ctx, tx, event.IdentityPasswordChanged, identity, "")
}

// Recover gives a held identity a new password, and ends all its sessions and tokens. TOTP stays on.
func (s *Store) Recover(ctx context.Context, tx *db.Tx, identity Identity, hash string) error {
	if err := s.savePassword(ctx, tx, identity, hash); err != nil {
		return err
	}
	return s.revoke(ctx, tx, identity)
}

// Reset is Recover by an administrator. It can fail with Invalid, Forbidden or Conflict.
func (s *Store) Reset(ctx context.Context, id, plain string) error {
	hash, err := s.HashPassword(ctx, plain)
	if err != nil {
		return err
	}
	return s.changeCredentials(ctx, []string{id}, func(tx *db.Tx, _ int, identity Identity) error {
		return s.Recover(ctx, tx, identity, hash)
	})
}
