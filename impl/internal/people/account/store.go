package account

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// Store reads and changes identities. Where a method takes an id, a person who
// is not an administrator is Forbidden any but their own, and an unknown one is NotFound.
type Store struct {
	DB       *db.DB
	Vault    *vault.Vault
	Events   *event.Log
	Sessions *session.Store
	Hasher   *password.Hasher
	Now      func() time.Time
	Throttle *throttle.Store
	Outbox   *mail.Outbox
	// GuessesPerAddress is how many wrong guesses one network address gets in an hour, or 0 for no limit.
	GuessesPerAddress int
	// Revokers run when an identity's access ends.
	Revokers []Revoker
}

// Draft is an identity that is yet to be made. Only the ID is required.
type Draft struct {
	ID, Name, Email, Password string
}

// Check reports everything that is wrong with a draft.
func (d Draft) Check() (problems fault.Problems) {
	CheckName(&problems, "id", strings.TrimSpace(d.ID))
	problems.Line("name", d.Name)
	CheckEmail(&problems, "email", strings.TrimSpace(d.Email))
	if d.Password != "" {
		problems.Check("password", password.Check(d.Password))
	}
	return problems
}

// Create makes an identity. It can fail with Invalid or Conflict.
func (s *Store) Create(ctx context.Context, draft Draft) (Identity, error) {
	identity, err := s.Prepare(ctx, draft)
	if err != nil {
		return Identity{}, err
	}
	return identity, s.DB.Tx(ctx, func(tx *db.Tx) error { return s.Insert(ctx, tx, identity) })
}

// Prepare does the part of Create that needs no transaction: it checks and hashes.
func (s *Store) Prepare(ctx context.Context, draft Draft) (identity Identity, err error) {
	if err := draft.Check().Err(); err != nil {
		return Identity{}, err
	}
	identity = Identity{
		Key:       db.NewKey(),
		ID:        strings.TrimSpace(draft.ID),
		Name:      draft.Name,
		Email:     strings.TrimSpace(draft.Email),
		CreatedAt: db.Time{Time: s.Now()},
	}
	if vouchesForAddresses(access.From(ctx)) {
		identity.VerifiedEmail = identity.Email
	}
	if draft.Password != "" {
		identity.PasswordHash, err = s.Hasher.Hash(ctx, draft.Password)
	}
	return identity, err
}

func vouchesForAddresses(caller access.Caller) bool {
	return caller.Holds(access.ScopeAdmin) || !caller.IsPerson() && caller.Holds(access.ScopeAuthenticate)
}

// namesLock is held while an id or a group's name is taken, since the two share one space.
const namesLock = "identity and group names"

const insertIdentities = `INSERT INTO identities (` + identityColumns + `, folded_id)`

func (i Identity) row() []any {
	return []any{
		i.Key, i.ID, i.Name, i.Email, i.VerifiedEmail, i.PendingEmail, i.Provider, i.PasswordHash,
		i.CreatedAt, i.Epoch, i.SealedTOTP, i.RevokedAt, Fold(i.ID),
	}
}

// Insert stores a prepared identity as a member of some groups. It can fail with Conflict.
func (s *Store) Insert(ctx context.Context, tx *db.Tx, identity Identity, groups ...string) error {
	if err := tx.Lock(ctx, namesLock); err != nil {
		return err
	}
	if _, err := findGroup(ctx, tx, identity.ID); err == nil {
		return fault.New(fault.Conflict, "The id %q is the name of a group.", identity.ID)
	} else if !fault.Is(err, fault.NotFound) {
		return err
	}
	if err := tx.InsertRows(ctx, insertIdentities, [][]any{identity.row()}); errors.Is(err, db.ErrDuplicate) {
		return fault.New(fault.Conflict, "The id %q is taken.", identity.ID)
	} else if err != nil {
		return err
	}
	for _, group := range groups {
		if _, err := tx.Exec(ctx, `INSERT INTO memberships (identity_key, group_name) VALUES ($1, $2)`,
			identity.Key, group); err != nil {
			return err
		}
	}
	if err := s.forgivePasswords(ctx, tx, identity); err != nil {
		return err
	}
	return s.record(ctx, tx, event.IdentityCreated, identity, "")
}

// record names the person as the actor, unless the request has an authenticated caller.
func (s *Store) record(ctx context.Context, tx *db.Tx, typ event.Type, identity Identity, change string) error {
	return s.Events.Record(ctx, tx, typ, event.Facts{ID: identity.ID, Actor: identity.ID, Change: change})
}

// Get returns an identity for the caller.
func (s *Store) Get(ctx context.Context, id string) (Identity, error) { return get(ctx, s.DB, id) }

func get(ctx context.Context, q db.Querier, id string) (Identity, error) {
	caller := access.From(ctx)
	own := caller.IsPerson() && Fold(caller.Subject) == Fold(id)
	if caller.IsPerson() && !caller.Admin && !own {
		return Identity{}, fault.New(fault.Forbidden, "A person can act only on their own identity.")
	}
	identity, err := find(ctx, q, id)
	if own && fault.Is(err, fault.NotFound) {
		err = fault.New(fault.Unauthenticated, "Your account has just been deleted.")
	}
	return identity, err
}

func find(ctx context.Context, q db.Querier, id string) (identity Identity, err error) {
	err = q.Get(ctx, &identity, `SELECT `+identityColumns+` FROM identities WHERE folded_id = $1`, Fold(id))
	return identity, fault.IfMissing(err, fault.NotFound, "There is no identity with the id %q.", id)
}

// ByKey returns the identity behind a session or token. It can fail with NotFound.
func (s *Store) ByKey(ctx context.Context, key string) (Identity, error) {
	return byKey(ctx, s.DB, key)
}

func byKey(ctx context.Context, q db.Querier, key string) (identity Identity, err error) {
	err = q.Get(ctx, &identity, `SELECT `+identityColumns+` FROM identities WHERE key = $1`, key)
	return identity, fault.IfMissing(err, fault.NotFound, "The identity has been deleted.")
}

// Hold returns an identity as it is now, and keeps others from changing it
// until the transaction ends. It can fail with NotFound.
func Hold(ctx context.Context, tx *db.Tx, key string) (Identity, error) {
	if err := session.HoldOwners(ctx, tx, key); err != nil {
		return Identity{}, err
	}
	return byKey(ctx, tx, key)
}

func getHeld(ctx context.Context, tx *db.Tx, id string) (Identity, error) {
	identity, err := get(ctx, tx, id)
	if err != nil {
		return Identity{}, err
	}
	return Hold(ctx, tx, identity.Key)
}

// holdAll is getHeld for several ids.
func holdAll(ctx context.Context, tx *db.Tx, ids []string) (identities []Identity, err error) {
	keys := make([]string, len(ids))
	for i, id := range ids {
		identity, err := get(ctx, tx, id)
		if err != nil {
			return nil, err
		}
		keys[i] = identity.Key
	}
	err = session.HoldOwners(ctx, tx, keys...)
	identities = make([]Identity, len(ids))
	for i := 0; err == nil && i < len(keys); i++ {
		identities[i], err = byKey(ctx, tx, keys[i])
	}
	return identities, err
}

// CheckProtected is Forbidden if the identity is an administrator whom the caller
// may not change. An application that could would have the console, even one with that person's token.
func CheckProtected(ctx context.Context, q db.Querier, identity Identity) error {
	caller := access.From(ctx)
	if caller.ByCookie() && caller.IdentityKey == identity.Key || caller.Holds(access.ScopeAdmin) {
		return nil
	}
	groups, err := heldGroups(ctx, q, identity.Key)
	if err == nil && IsAdmin(groups) {
		return fault.New(fault.Forbidden,
			"Changing or deleting a member of %s takes that person by cookie, another member, or %s.",
			Admins, access.ScopeAdmin)
	}
	return err
}

const retiredLabel vault.Label = "retired id"

// Remove deletes a held identity and all that hangs on it. It is a Conflict for the last administrator.
func (s *Store) Remove(ctx context.Context, tx *db.Tx, identity Identity) error {
	return keepAnAdmin(ctx, tx, func() error {
		if _, err := s.endAccess(ctx, tx, identity, Spared{}); err != nil {
			return err
		}
		if err := s.forgiveSecondFactors(ctx, tx, identity); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, `DELETE FROM identities WHERE key = $1`, identity.Key); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, `INSERT INTO retired_ids (hash) VALUES ($1) ON CONFLICT DO NOTHING`,
			s.Vault.Hash(retiredLabel, Fold(identity.ID))); err != nil {
			return err
		}
		return s.record(ctx, tx, event.IdentityDeleted, identity, "")
	})
}

// WasDeleted reports whether an identity with this id has ever been deleted.
func (s *Store) WasDeleted(ctx context.Context, q db.Querier, id string) (retired bool, err error) {
	err = q.Get(ctx, &retired, `SELECT EXISTS (SELECT 1 FROM retired_ids WHERE hash = $1)`,
		s.Vault.Hash(retiredLabel, Fold(id)))
	return retired, err
}
