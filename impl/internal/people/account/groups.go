package account

import (
	"context"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Admins is the group whose members manage Postern.
const Admins = "admins"

// IsAdmin reports whether a list of held groups makes an administrator.
func IsAdmin(groups []string) bool { return slices.Contains(groups, Admins) }

// heldBy is a subquery for a db.List of the groups that the identity with a key
// holds, directly or through nesting. UNION ends a cycle.
func heldBy(key string) string {
	return `(WITH RECURSIVE held (name) AS (
			SELECT group_name FROM memberships WHERE identity_key = ` + key + `
			UNION SELECT parent FROM group_parents JOIN held ON child = held.name)
		SELECT string_agg(held.name, ` + db.Newline + `) FROM held)`
}

// Groups lists the groups that an identity holds, directly or through nesting, by name.
func (s *Store) Groups(ctx context.Context, key string) ([]string, error) {
	return heldGroups(ctx, s.DB, key)
}

func heldGroups(ctx context.Context, q db.Querier, key string) ([]string, error) {
	var groups db.List
	err := q.Get(ctx, &groups, `SELECT `+heldBy("$1"), key)
	slices.Sort(groups)
	return groups, err
}

// findGroup returns a group's name as it was first written.
func findGroup(ctx context.Context, q db.Querier, name string) (found string, err error) {
	err = q.Get(ctx, &found, `SELECT name FROM groups WHERE folded_name = $1`, Fold(name))
	return found, fault.IfMissing(err, fault.NotFound, "There is no group %q.", name)
}

// ListGroups returns the named groups, or all if none is named. It can fail with NotFound.
func (s *Store) ListGroups(ctx context.Context, names []string) (groups []string, err error) {
	if len(names) == 0 {
		err = s.DB.Select(ctx, &groups, `SELECT name FROM groups ORDER BY folded_name`)
		return groups, err
	}
	return each(names, func(name string) (string, error) { return findGroup(ctx, s.DB, name) })
}

// each does something for each name, and returns the results without repeats.
func each(names []string, do func(name string) (string, error)) ([]string, error) {
	var results []string
	seen := map[string]bool{}
	for _, name := range names {
		if seen[Fold(name)] {
			continue
		}
		seen[Fold(name)] = true
		result, err := do(name)
		if err != nil {
			return nil, err
		}
		results = append(results, result)
	}
	return results, nil
}

// eachInTx is each for a change: all of it happens or none, and an administrator remains.
func (s *Store) eachInTx(
	ctx context.Context, names []string, do func(tx *db.Tx, name string) (string, error),
) (results []string, err error) {
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		return keepAnAdmin(ctx, tx, func() error {
			results, err = each(names, func(name string) (string, error) { return do(tx, name) })
			return err
		})
	})
	return results, err
}

// keepAnAdmin makes a change a Conflict if it leaves admins with no member.
func keepAnAdmin(ctx context.Context, tx *db.Tx, change func() error) error {
	if err := tx.Lock(ctx, namesLock); err != nil {
		return err
	}
	before, err := anyAdmin(ctx, tx)
	if err != nil {
		return err
	}
	if err := change(); err != nil {
		return err
	}
	after, err := anyAdmin(ctx, tx)
	if err == nil && before && !after {
		return fault.New(fault.Conflict, "The last member of %s cannot be removed.", Admins)
	}
	return err
}

func anyAdmin(ctx context.Context, q db.Querier) (exists bool, err error) {
	err = q.Get(ctx, &exists, `
		WITH RECURSIVE granting (name) AS (
			SELECT name FROM groups WHERE name = $1
			UNION SELECT child FROM group_parents JOIN granting ON parent = granting.name)
		SELECT EXISTS (
			SELECT 1 FROM granting WHERE EXISTS (SELECT 1 FROM memberships WHERE group_name = granting.name))`, Admins)
	return exists, err
}

// EnsureGroups makes those of the groups that do not exist. It can fail with Invalid or Conflict.
func (s *Store) EnsureGroups(ctx context.Context, names []string) ([]string, error) {
	return s.eachInTx(ctx, names, func(tx *db.Tx, name string) (string, error) { return s.ensureGroup(ctx, tx, name) })
}

func (s *Store) ensureGroup(ctx context.Context, tx *db.Tx, name string) (string, error) {
	if found, err := findGroup(ctx, tx, name); !fault.Is(err, fault.NotFound) {
		return found, err
	}
	name = strings.TrimSpace(name)
	var problems fault.Problems
	if CheckName(&problems, "name", name); len(problems) > 0 {
		return "", problems.Err()
	}
	if _, err := find(ctx, tx, name); err == nil {
		return "", fault.New(fault.Conflict, "The group name %q is the id of an identity.", name)
	} else if !fault.Is(err, fault.NotFound) {
		return "", err
	}
	if _, err := tx.Exec(ctx, `INSERT INTO groups (name, folded_name) VALUES ($1, $2)`, name, Fold(name)); err != nil {
		return "", err
	}
	return name, s.Events.Record(ctx, tx, event.GroupCreated, event.Facts{ID: name})
}

// DeleteGroups removes groups with their memberships and nesting. It can fail with NotFound or Conflict.
func (s *Store) DeleteGroups(ctx context.Context, names []string) error {
	_, err := s.eachInTx(ctx, names, func(tx *db.Tx, name string) (string, error) {
		name, err := findGroup(ctx, tx, name)
		if err != nil {
			return "", err
		}
		if name == Admins {
			return "", fault.New(fault.Conflict, "The group %s cannot be deleted.", Admins)
		}
		if _, err := tx.Exec(ctx, `DELETE FROM groups WHERE name = $1`, name); err != nil {
			return "", err
		}
		return name, s.Events.Record(ctx, tx, event.GroupDeleted, event.Facts{ID: name})
	})
	return err
}
