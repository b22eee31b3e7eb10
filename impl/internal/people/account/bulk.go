package account

import (
	"context"
	"errors"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Listed is an identity with the groups that it is in directly.
type Listed struct {
	Identity
	Groups db.List `db:"direct_groups"`
}

const listedColumns = identityColumns + `,
	(SELECT string_agg(group_name, ` + db.Newline + `) FROM memberships WHERE identity_key = key) AS direct_groups`

// Page returns up to count identities in the order of their ids: those whose id
// starts with prefix, from after the given id.
func (s *Store) Page(ctx context.Context, prefix, after string, count int) (page []Listed, err error) {
	args := db.Args{Fold(after), count}
	query := `
		SELECT ` + listedColumns + `
		FROM identities WHERE folded_id > $1 AND ` + db.HasPrefix(&args, "folded_id", Fold(prefix)) + `
		ORDER BY folded_id LIMIT $2`
	err = s.DB.Select(ctx, &page, query, args...)
	for _, listed := range page {
		slices.Sort(listed.Groups)
	}
	return page, err
}

// Walk visits every identity in the order of their ids, a page at a time.
func (s *Store) Walk(ctx context.Context, visit func(Listed) error) error {
	for after := ""; ctx.Err() == nil; {
		page, err := s.Page(ctx, "", after, 1000)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, listed := range page {
			if err := visit(listed); err != nil {
				return err
			}
		}
		after = page[len(page)-1].ID
	}
	return ctx.Err()
}

// NameUse says what has a name already.
type NameUse int

// The uses of a name.
const (
	Free NameUse = iota
	ByIdentity
	ByGroup
)

// UseOf says whether a name is an identity's id, a group's name, or neither.
func (s *Store) UseOf(ctx context.Context, name string) (use NameUse, err error) {
	err = s.DB.Get(ctx, &use, `
		SELECT CASE WHEN EXISTS (SELECT 1 FROM identities WHERE folded_id = $1) THEN 1
			WHEN EXISTS (SELECT 1 FROM groups WHERE folded_name = $1) THEN 2 ELSE 0 END`, Fold(name))
	return use, err
}

// AnyUnverified reports whether any identity's address is not its verified one.
func (s *Store) AnyUnverified(ctx context.Context) (exists bool, err error) {
	err = s.DB.Get(ctx, &exists, `SELECT EXISTS (SELECT 1 FROM identities WHERE email <> verified_email)`)
	return exists, err
}

// InsertAll stores checked identities in one transaction, with the groups that
// they need. It reads batches from next until one is empty. It can fail with Conflict.
func (s *Store) InsertAll(ctx context.Context, next func() ([]Listed, error)) error {
	err := s.DB.Tx(ctx, func(tx *db.Tx) error {
		groups := map[string]string{} // as written → as stored
		for ctx.Err() == nil {
			batch, err := next()
			if err != nil || len(batch) == 0 {
				return err
			}
			if err := s.insertBatch(ctx, tx, batch, groups); err != nil {
				return err
			}
		}
		return ctx.Err()
	})
	if errors.Is(err, db.ErrDuplicate) {
		return fault.New(fault.Conflict, "One of the ids was taken while the import ran.")
	}
	if err == nil {
		s.DB.Grown(ctx, "identities", "memberships", "events")
	}
	return err
}

func (s *Store) insertBatch(ctx context.Context, tx *db.Tx, batch []Listed, groups map[string]string) (err error) {
	var identities, memberships [][]any
	var created []event.Facts
	for _, listed := range batch {
		identities, created = append(identities, listed.row()), append(created, event.Facts{ID: listed.ID})
		for _, name := range listed.Groups {
			if groups[name] == "" {
				if groups[name], err = s.ensureGroup(ctx, tx, name); err != nil {
					return err
				}
			}
			memberships = append(memberships, []any{listed.Key, groups[name]})
		}
	}
	if err := tx.InsertRows(ctx, insertIdentities, identities); err != nil {
		return err
	}
	if err := tx.InsertRows(ctx, `INSERT INTO memberships (identity_key, group_name)`, memberships); err != nil {
		return err
	}
	return s.Events.Record(ctx, tx, event.IdentityCreated, created...)
}
