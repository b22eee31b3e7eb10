package account

import (
	"context"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Member is an identity or a group, as something that can be put in groups.
type Member struct {
	table, ownColumn, groupColumn string
	// find returns the member's name, and its value in ownColumn.
	find func(ctx context.Context, q db.Querier) (name, key string, err error)
}

// Person is the identity with an id.
func Person(id string) Member {
	return Member{
		table:       "memberships",
		ownColumn:   "identity_key",
		groupColumn: "group_name",
		find: func(ctx context.Context, q db.Querier) (string, string, error) {
			identity, err := get(ctx, q, id)
			return identity.ID, identity.Key, err
		},
	}
}

// Subgroup is the group with a name. Whoever holds it also holds the groups that it is in.
func Subgroup(name string) Member {
	return Member{
		table:       "group_parents",
		ownColumn:   "child",
		groupColumn: "parent",
		find: func(ctx context.Context, q db.Querier) (string, string, error) {
			found, err := findGroup(ctx, q, name)
			return found, found, err
		},
	}
}

// DirectGroups returns the groups that a member is in directly: the named ones,
// or all if none is named. It can fail with NotFound.
func (s *Store) DirectGroups(ctx context.Context, m Member, names []string) (direct []string, err error) {
	member, key, err := m.find(ctx, s.DB)
	if err != nil {
		return nil, err
	}
	err = s.DB.Select(ctx, &direct, `SELECT `+m.groupColumn+` FROM `+m.table+` WHERE `+m.ownColumn+` = $1 ORDER BY 1`,
		key)
	if err != nil || len(names) == 0 {
		return direct, err
	}
	return each(names, func(name string) (string, error) {
		if i := slices.IndexFunc(direct, func(group string) bool { return Fold(group) == Fold(name) }); i >= 0 {
			return direct[i], nil
		}
		return "", notIn(member, name)
	})
}

func notIn(member, group string) error {
	return fault.New(fault.NotFound, "%q is not directly in the group %q.", member, group)
}

// Join puts a member in groups, all or none, and returns their names. It can fail with NotFound.
func (s *Store) Join(ctx context.Context, m Member, names []string) ([]string, error) {
	return s.changeMembership(ctx, m, names, "member_added",
		`INSERT INTO `+m.table+` (`+m.ownColumn+`, `+m.groupColumn+`) VALUES ($1, $2) ON CONFLICT DO NOTHING`, nil)
}

// Leave takes a member out of groups, all or none. It can fail with NotFound or Conflict.
func (s *Store) Leave(ctx context.Context, m Member, names []string) error {
	_, err := s.changeMembership(ctx, m, names, "member_removed",
		`DELETE FROM `+m.table+` WHERE `+m.ownColumn+` = $1 AND `+m.groupColumn+` = $2`, notIn)
	return err
}

// changeMembership runs a statement for each group. Where it changes no row, unchanged, if set, gives the error.
func (s *Store) changeMembership(
	ctx context.Context,
	m Member,
	names []string,
	change, statement string,
	unchanged func(member, group string) error,
) ([]string, error) {
	member, key, err := m.find(ctx, s.DB)
	if err != nil {
		return nil, err
	}
	return s.eachInTx(ctx, names, func(tx *db.Tx, name string) (string, error) {
		group, err := findGroup(ctx, tx, name)
		if err != nil {
			return "", err
		}
		changed, err := tx.Exec(ctx, statement, key, group)
		switch {
		case err == nil && changed > 0:
			err = s.Events.Record(ctx, tx, event.GroupUpdated, event.Facts{ID: group, Change: change, Member: member})
		case err == nil && unchanged != nil:
			err = unchanged(member, group)
		}
		return group, err
	})
}

// ListIDs returns the named identities' ids, or all if none is named. It can fail with NotFound or Forbidden.
func (s *Store) ListIDs(ctx context.Context, ids []string) (found []string, err error) {
	if len(ids) > 0 {
		return each(ids, func(id string) (string, error) {
			identity, err := s.Get(ctx, id)
			return identity.ID, err
		})
	}
	err = s.Walk(ctx, func(listed Listed) error {
		found = append(found, listed.ID)
		return nil
	})
	return found, err
}

// EnsureIDs makes an identity with no password for each id that has none, all
// or none. It can fail with Invalid or Conflict.
func (s *Store) EnsureIDs(ctx context.Context, ids []string) ([]string, error) {
	return s.eachInTx(ctx, ids, func(tx *db.Tx, id string) (string, error) {
		identity, err := find(ctx, tx, id)
		if !fault.Is(err, fault.NotFound) {
			return identity.ID, err
		}
		if identity, err = s.Prepare(ctx, Draft{ID: id}); err != nil {
			return "", err
		}
		return identity.ID, s.Insert(ctx, tx, identity)
	})
}

// Delete removes identities, all or none. It can fail with NotFound or Conflict.
func (s *Store) Delete(ctx context.Context, ids []string) error {
	return s.DB.Tx(ctx, func(tx *db.Tx) error {
		identities, err := holdAll(ctx, tx, ids)
		if err != nil {
			return err
		}
		removed := map[string]bool{}
		for _, identity := range identities {
			if removed[identity.Key] {
				continue
			}
			removed[identity.Key] = true
			if err := s.Remove(ctx, tx, identity); err != nil {
				return err
			}
		}
		return nil
	})
}
