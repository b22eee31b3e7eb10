package client

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Scope is something that a client may ask for.
type Scope struct {
	ID      string `db:"id"`
	BuiltIn bool   `db:"built_in"`
	// PersistentConsent means that a person is asked once for each client.
	PersistentConsent bool `db:"persistent_consent"`
	// Descriptions are by language tag.
	Descriptions db.JSON[map[string]string] `db:"descriptions"`
}

const selectScopes = `SELECT id, built_in, persistent_consent, descriptions FROM scopes `

// Describe returns the description that best fits an Accept-Language header, or the id.
func (s Scope) Describe(acceptLanguage string) string {
	names := slices.Sorted(maps.Keys(s.Descriptions.V))
	if len(names) == 0 {
		return s.ID
	}
	offered := make([]language.Tag, len(names))
	for i, name := range names {
		offered[i] = language.Make(name)
	}
	_, best := language.MatchStrings(language.NewMatcher(offered), acceptLanguage, "en")
	return cmp.Or(s.Descriptions.V[names[best]], s.ID)
}

// ListScopes returns one page of scopes by id, the built-in ones among them.
func (s *Store) ListScopes(ctx context.Context, page int) (scopes []Scope, err error) {
	err = s.db.Select(ctx, &scopes, selectScopes+`ORDER BY id LIMIT $1 OFFSET $2`, PageSize, page*PageSize)
	return scopes, err
}

// ScopesOf returns those of the named scopes that a client has, in that order.
func (s *Store) ScopesOf(ctx context.Context, c *Client, ids []string) (scopes []Scope, err error) {
	err = s.db.Select(ctx, &scopes,
		selectScopes+`WHERE id IN (SELECT scope_id FROM client_scopes WHERE client_key = $1)`, c.Key)
	scopes = slices.DeleteFunc(scopes, func(scope Scope) bool { return !slices.Contains(ids, scope.ID) })
	slices.SortFunc(scopes, func(a, b Scope) int { return slices.Index(ids, a.ID) - slices.Index(ids, b.ID) })
	return scopes, err
}

// GetScope returns a scope. It can fail with NotFound.
func (s *Store) GetScope(ctx context.Context, id string) (Scope, error) {
	return loadScope(ctx, s.db, id)
}

func loadScope(ctx context.Context, q db.Querier, id string) (scope Scope, err error) {
	err = q.Get(ctx, &scope, selectScopes+`WHERE id = $1`, id)
	return scope, fault.IfMissing(err, fault.NotFound, "There is no scope with the id %q.", id)
}

// CreateScope stores a scope. It can fail with Invalid or Conflict.
func (s *Store) CreateScope(ctx context.Context, scope Scope) error {
	return s.change(ctx, event.ScopeCreated, scope.ID, func(tx *db.Tx) error {
		_, err := tx.Exec(ctx,
			`INSERT INTO scopes (id, built_in, persistent_consent, descriptions) VALUES ($1, FALSE, $2, $3)`,
			scope.ID, scope.PersistentConsent, scope.Descriptions)
		switch {
		case errors.Is(err, db.ErrDuplicate):
			return fault.New(fault.Conflict, "A scope with the id %q already exists.", scope.ID)
		case err != nil:
			return err
		case access.IsAPIScope(strings.ToLower(scope.ID)):
			return fault.Field("scope_id", "is reserved for Postern's own APIs")
		}
		return nil
	})
}

// ReplaceScope changes a scope. It can fail with NotFound, or Conflict for a built-in one.
func (s *Store) ReplaceScope(ctx context.Context, scope Scope) error {
	return s.changeScope(ctx, event.ScopeUpdated, scope.ID, func(tx *db.Tx) error {
		_, err := tx.Exec(ctx, `UPDATE scopes SET persistent_consent = $2, descriptions = $3 WHERE id = $1`,
			scope.ID, scope.PersistentConsent, scope.Descriptions)
		return err
	})
}

// DeleteScope removes a scope, also from clients. It can fail with NotFound, or
// Conflict for a built-in one.
func (s *Store) DeleteScope(ctx context.Context, id string) error {
	return s.changeScope(ctx, event.ScopeDeleted, id, func(tx *db.Tx) error {
		_, err := tx.Exec(ctx, `DELETE FROM scopes WHERE id = $1`, id)
		return err
	})
}

func (s *Store) changeScope(ctx context.Context, typ event.Type, id string, work func(*db.Tx) error) error {
	return s.change(ctx, typ, id, func(tx *db.Tx) error {
		existing, err := loadScope(ctx, tx, id)
		if err != nil {
			return err
		}
		if existing.BuiltIn {
			return fault.New(fault.Conflict, "The scope %q is built in, and cannot be changed or deleted.", id)
		}
		return work(tx)
	})
}
