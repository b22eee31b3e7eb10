// Package hook keeps the web hooks that shape tokens, and calls them.
package hook

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"strings"

	"github.com/google/uuid"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// Topic is signalled when a hook changes or goes.
const Topic db.Topic = "web_hooks"

const passwordLabel vault.Label = "hook password"

// Type says when a hook is called and what it may change.
type Type string

// The types of hook.
const (
	CustomizeToken Type = "CUSTOMIZE_TOKEN"
	UserDetails    Type = "USER_DETAILS_CUSTOMIZATION"
	DABP           Type = "DABP"
)

// Authentication is how Postern proves itself to a hook.
type Authentication string

// The methods of authentication. The third, NONE, needs no code.
const (
	JWT   Authentication = "JWT"
	Basic Authentication = "BASIC"
)

// Hook is a service that Postern asks before it issues a token.
type Hook struct {
	ID             string         `db:"id"`
	Type           Type           `db:"type"`
	Name           string         `db:"name"`
	BaseURI        string         `db:"base_uri"`
	Authentication Authentication `db:"authentication"`
	Username       string         `db:"username"`
	// Password is empty in the results of List.
	Password string `db:"-"`
}

type row struct {
	Hook
	SealedPassword []byte `db:"sealed_password"`
	// Revision is new after each change.
	Revision string `db:"revision"`
}

const columns = `id, type, name, base_uri, authentication, username, sealed_password, revision`

// Store reads and changes hooks.
type Store struct {
	DB       *db.DB
	Vault    *vault.Vault
	Events   *event.Log
	Outbound outbound.Policy
}

// Check reports everything that is wrong with a hook, as Invalid.
func (s *Store) Check(hook Hook) error {
	var problems fault.Problems
	if hook.ID != "" {
		problems.ID("id", hook.ID)
	}
	problems.Name("name", hook.Name)
	problems.Check("base_uri", s.Outbound.CheckURL(hook.BaseURI))
	if strings.Contains(hook.BaseURI, "?") {
		problems.Add("base_uri", "must not have a query, because Postern adds a path to it")
	}
	problems.Line("username", hook.Username)
	if hook.Password != "" {
		problems.Check("password", password.Check(hook.Password))
	}
	if hook.Authentication == Basic {
		if hook.Username == "" {
			problems.Add("username", "is required with BASIC")
		}
		if strings.Contains(hook.Username, ":") {
			problems.Add("username", "must not have a colon, which Basic authentication cannot carry")
		}
		if hook.Password == "" {
			problems.Add("password", "is required with BASIC")
		}
	}
	return problems.Err()
}

// List returns all hooks by id.
func (s *Store) List(ctx context.Context) (hooks []Hook, err error) {
	err = s.DB.Select(ctx, &hooks,
		`SELECT id, type, name, base_uri, authentication, username FROM web_hooks ORDER BY id`)
	return hooks, err
}

// Get returns a hook. It can fail with NotFound.
func (s *Store) Get(ctx context.Context, id string) (Hook, error) {
	found, err := s.load(ctx, s.DB, id)
	return found.Hook, err
}

func (s *Store) load(ctx context.Context, q db.Querier, id string) (found row, err error) {
	if err := q.Get(ctx, &found, `SELECT `+columns+` FROM web_hooks WHERE id = $1`, id); err != nil {
		return row{}, fault.IfMissing(err, fault.NotFound, "%s", notFound(id))
	}
	plain, err := s.Vault.Unseal(passwordLabel, found.SealedPassword)
	found.Password = string(plain)
	return found, err
}

func notFound(id string) error {
	return fault.New(fault.NotFound, "There is no web hook with the id %q.", id)
}

// Create stores a hook and returns its id, which is a new UUID if it had none.
// It can fail with Invalid or Conflict.
func (s *Store) Create(ctx context.Context, hook Hook) (string, error) {
	if err := s.Check(hook); err != nil {
		return "", err
	}
	hook.ID = cmp.Or(hook.ID, uuid.NewString())
	return hook.ID, s.change(ctx, event.HookCreated, hook.ID, func(tx *db.Tx) error {
		_, err := tx.Exec(ctx, `INSERT INTO web_hooks (`+columns+`) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
			s.values(hook)...)
		if errors.Is(err, db.ErrDuplicate) {
			return fault.New(fault.Conflict, "A web hook with the id %q already exists.", hook.ID)
		}
		return err
	})
}

// Update lets edit change a hook, and checks the result. It can fail with NotFound or Invalid.
func (s *Store) Update(ctx context.Context, id string, edit func(*Hook)) error {
	return s.change(ctx, event.HookUpdated, id, func(tx *db.Tx) error {
		found, err := s.load(ctx, tx, id)
		if err != nil {
			return err
		}
		if edit(&found.Hook); found.ID != id {
			return fault.Field("id", "cannot be changed")
		}
		if err := s.Check(found.Hook); err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `
			UPDATE web_hooks SET type = $2, name = $3, base_uri = $4, authentication = $5, username = $6,
				sealed_password = $7, revision = $8
			WHERE id = $1`, s.values(found.Hook)...)
		return err
	})
}

// Delete removes a hook and its links to clients. It can fail with NotFound.
func (s *Store) Delete(ctx context.Context, id string) error {
	return s.change(ctx, event.HookDeleted, id, func(tx *db.Tx) error {
		deleted, err := tx.Exec(ctx, `DELETE FROM web_hooks WHERE id = $1`, id)
		if err == nil && deleted == 0 {
			return notFound(id)
		}
		return err
	})
}

func (s *Store) change(ctx context.Context, typ event.Type, id string, work func(*db.Tx) error) error {
	return s.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, string(Topic)); err != nil {
			return err
		}
		if err := work(tx); err != nil {
			return err
		}
		if err := s.Events.Record(ctx, tx, typ, event.Facts{ID: id}); err != nil {
			return err
		}
		return tx.Signal(ctx, Topic, "")
	})
}

func (s *Store) values(hook Hook) []any {
	return []any{
		hook.ID, hook.Type, hook.Name, hook.BaseURI, hook.Authentication, hook.Username,
		s.Vault.Seal(passwordLabel, []byte(hook.Password)), rand.Text(),
	}
}
