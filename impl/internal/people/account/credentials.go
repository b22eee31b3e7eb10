package account

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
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
	if verdict.Identity, err = find(ctx, s.DB, id); err != nil && !fault.Is(err, fault.NotFound) {
		return Verdict{}, err
	}
	counters := s.passwordCounters(ctx, id, verdict.Identity)
	if err := s.Throttle.Check(ctx, counters...); err != nil {
		return Verdict{}, err
	}
	if verdict.Right, err = s.Hasher.Verify(ctx, verdict.Identity.PasswordHash, plain); err != nil {
		return Verdict{}, err
	}
	if verdict.Right {
		err = s.Throttle.Pass(ctx, counters...)
	} else {
		err = s.DB.Tx(ctx, func(tx *db.Tx) error {
			if err := s.Throttle.Count(ctx, tx, counters...); err != nil {
				return err
			}
			return s.recordFailure(ctx, tx, verdict.Identity, "password")
		})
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
// access, but for an owner's session or grant that asks. It can fail with Invalid, Forbidden or Conflict.
func (s *Store) SetPasswords(ctx context.Context, ids, plains []string) (err error) {
	hashes := make([]string, len(ids))
	for i, plain := range plains {
		if hashes[i], err = s.HashPassword(ctx, plain); err != nil {
			return err
		}
	}
	return s.changeCredentials(ctx, ids, func(tx *db.Tx, i int, identity Identity) error {
		return s.changePassword(ctx, tx, identity, hashes[i])
	})
}

// RemovePasswords turns off signing in by password, for all or none. It is
// NotFound for an identity that has none.
func (s *Store) RemovePasswords(ctx context.Context, ids []string) error {
	return s.changeCredentials(ctx, ids, func(tx *db.Tx, _ int, identity Identity) error {
		if identity.PasswordHash == "" {
			return fault.New(fault.NotFound, "%q has no password.", identity.ID)
		}
		return s.changePassword(ctx, tx, identity, "")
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
		identities, err := holdAll(ctx, tx, ids)
		if err != nil {
			return err
		}
		for i, identity := range identities {
			if err := identity.CheckLocal(); err != nil {
				return err
			}
			if err := CheckProtected(ctx, tx, identity); err != nil {
				return err
			}
			if err := change(tx, i, identity); err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *Store) changePassword(ctx context.Context, tx *db.Tx, identity Identity, hash string) error {
	switch caller := access.From(ctx); {
	case caller.IdentityKey != identity.Key:
		return s.resetPassword(ctx, tx, identity, hash)
	case caller.ByCookie():
		return s.keepBrowser(ctx, tx, identity, hash, Spared{SessionKey: caller.SessionKey})
	default:
		_, err := s.savePassword(ctx, tx, identity, hash, Spared{GrantKey: caller.GrantKey})
		return err
	}
}

// resetPassword spares nothing. An administrator's also reopens a second factor that guesses have closed.
func (s *Store) resetPassword(ctx context.Context, tx *db.Tx, identity Identity, hash string) error {
	_, err := s.savePassword(ctx, tx, identity, hash, Spared{})
	if err != nil || !access.From(ctx).Holds(access.ScopeAdmin) {
		return err
	}
	return s.forgiveSecondFactors(ctx, tx, identity)
}

// keepBrowser is savePassword by the owner, whose browser strangers then cannot lock out.
func (s *Store) keepBrowser(ctx context.Context, tx *db.Tx, identity Identity, hash string, spared Spared) error {
	identity, err := s.savePassword(ctx, tx, identity, hash, spared)
	s.markBrowser(ctx, tx, identity)
	return err
}

func (s *Store) savePassword(
	ctx context.Context, tx *db.Tx, identity Identity, hash string, spared Spared,
) (Identity, error) {
	if _, err := tx.Exec(ctx, `UPDATE identities SET password_hash = $2 WHERE key = $1`,
		identity.Key, hash); err != nil {
		return identity, err
	}
	identity, err := s.endAccess(ctx, tx, identity, spared)
	if err != nil {
		return identity, err
	}
	return identity, s.record(ctx, tx, event.IdentityPasswordChanged, identity, "")
}

// Recover gives a held identity a new password, and ends all its access. TOTP stays on, and so does its count.
func (s *Store) Recover(ctx context.Context, tx *db.Tx, identity Identity, hash string) error {
	return s.keepBrowser(ctx, tx, identity, hash, Spared{})
}

// Reset is an administrator's SetPasswords. It ends all access, even if the
// identity is their own. It can fail with Invalid, Forbidden or Conflict.
func (s *Store) Reset(ctx context.Context, id, plain string) error {
	hash, err := s.HashPassword(ctx, plain)
	if err != nil {
		return err
	}
	return s.changeCredentials(ctx, []string{id}, func(tx *db.Tx, _ int, identity Identity) error {
		return s.resetPassword(ctx, tx, identity, hash)
	})
}
