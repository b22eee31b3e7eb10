package session

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
)

// HoldOwners makes transactions about an identity run one after another. Ending a session
// takes it, and so does changing the identity. So no change lands after the end of the session that asked.
//
// A transaction must hold all its identities in one call, before it ends anything. They are
// taken in the order of their keys, so that no two transactions wait for each other.
func HoldOwners(ctx context.Context, tx *db.Tx, identityKeys ...string) error {
	for _, key := range slices.Sorted(slices.Values(identityKeys)) {
		if err := tx.Lock(ctx, "identity "+key); err != nil {
			return err
		}
	}
	return nil
}

// HoldForOpen holds all whom Open concerns: the identity, and whoever is signed in to the browser.
func (s *Store) HoldForOpen(ctx context.Context, tx *db.Tx, identityKey string) error {
	previous, err := s.heldSessions(ctx, tx)
	if err != nil {
		return err
	}
	owners := []string{identityKey}
	for _, earlier := range previous {
		owners = append(owners, earlier.IdentityKey)
	}
	return HoldOwners(ctx, tx, owners...)
}

// End is a logout of sessions. What hangs on one ends even if the session has expired. Empty keys are skipped.
func (s *Store) End(ctx context.Context, keys ...string) error {
	keys = slices.Compact(slices.Sorted(slices.Values(keys)))
	if keys = slices.DeleteFunc(keys, func(key string) bool { return key == "" }); len(keys) == 0 {
		return nil
	}
	return s.DB.Tx(ctx, func(tx *db.Tx) error { return s.logOut(ctx, tx, keys...) })
}

func (s *Store) logOut(ctx context.Context, tx *db.Tx, keys ...string) error {
	owners := map[string]string{} // by session
	for _, key := range keys {
		var owner string
		// A session that is gone is known by its grants, which may be in use at this moment.
		if err := tx.Get(ctx, &owner, `
			SELECT identity_key FROM sessions WHERE key = $1
			UNION ALL SELECT identity_key FROM grants WHERE session_key = $1 LIMIT 1`, key); err == nil {
			owners[key] = owner
		} else if !errors.Is(err, db.ErrNoRows) {
			return err
		}
	}
	if err := HoldOwners(ctx, tx, slices.Collect(maps.Values(owners))...); err != nil {
		return err
	}
	for _, key := range keys {
		if err := s.remove(ctx, tx, owners[key], `key = $2`, key); err != nil {
			return err
		}
		if err := s.OnLogout(ctx, tx, key); err != nil {
			return err
		}
	}
	return nil
}

// EndOwn is End for a session that must be the identity's.
func (s *Store) EndOwn(ctx context.Context, identityKey, key string) error {
	found, err := s.find(ctx, s.DB, `key = $1`, key)
	if found == nil || found.IdentityKey != identityKey {
		return err
	}
	return s.End(ctx, key)
}

// EndAll is a logout of all of an identity's sessions.
func (s *Store) EndAll(ctx context.Context, tx *db.Tx, identityKey string) error {
	var keys []string
	if err := tx.Select(ctx, &keys, `SELECT key FROM sessions WHERE identity_key = $1`, identityKey); err != nil {
		return err
	}
	return s.logOut(ctx, tx, keys...)
}

// Revoke removes a held identity's sessions, but for the one with the key spared. The caller ends their grants.
func (s *Store) Revoke(ctx context.Context, tx *db.Tx, identityKey, spared string) error {
	return s.remove(ctx, tx, identityKey, `key <> $2`, spared)
}

// SignOut is End for the sessions with the keys and for all that the visitor's
// cookies name, live or expired. It takes the cookie from the visitor.
func (s *Store) SignOut(ctx context.Context, keys ...string) error {
	live, err := s.heldSessions(ctx, s.DB)
	if err != nil {
		return err
	}
	for _, session := range live {
		keys = append(keys, session.Key)
	}
	for _, cookie := range cookies(ctx) {
		if key := s.keyIn(cookie); key != "" {
			// A cookie that a later sign-in has replaced has no say over that session.
			if going, err := s.find(ctx, s.DB, `key = $1`, key); err != nil {
				return err
			} else if going == nil {
				keys = append(keys, key)
			}
		}
	}
	if err := s.End(ctx, keys...); err != nil || len(cookies(ctx)) == 0 {
		return err
	}
	s.setCookie(ctx, "")
	return nil
}

// remove deletes those of a held identity's sessions that meet a condition on a key.
func (s *Store) remove(ctx context.Context, tx *db.Tx, identityKey, condition, key string) error {
	var ended []Session
	err := tx.Select(ctx, &ended, `DELETE FROM sessions WHERE identity_key = $1 AND `+condition+` RETURNING `+columns,
		identityKey, key)
	for i := 0; err == nil && i < len(ended); i++ {
		err = s.record(ctx, tx, event.SessionEnded, ended[i])
	}
	return err
}
