package account

import (
	"context"
	"strings"

	"github.com/postern-id/postern/db"
)

// Search returns up to count identities whose id, name or address starts with
// a text. Each of the three is one short walk along an index.
func (s *Store) Search(ctx context.Context, text string, count int) (found []Listed, err error) {
	text = strings.TrimSpace(text)
	args := db.Args{text, text + "\U0010FFFF", count}
	starting := func(column string) string {
		lower := "lower(" + column + ")"
		if s.DB.Engine() == db.Postgres {
			lower += ` COLLATE "C"`
		}
		return `SELECT ` + identityColumns + `, folded_id FROM identities
			WHERE ` + lower + ` >= lower($1) AND ` + lower + ` < lower($2) ORDER BY ` + lower + ` LIMIT $3`
	}
	query := `
		WITH by_id AS (SELECT ` + identityColumns + `, folded_id FROM identities
			WHERE ` + db.HasPrefix(&args, "folded_id", Fold(text)) + ` ORDER BY folded_id LIMIT $3),
			by_name AS (` + starting("name") + `), by_email AS (` + starting("email") + `)
		SELECT ` + listedColumns + `
		FROM (SELECT * FROM by_id UNION SELECT * FROM by_name UNION SELECT * FROM by_email) found
		ORDER BY folded_id LIMIT $3`
	err = s.DB.Select(ctx, &found, query, args...)
	return found, err
}

// GroupPage returns up to count groups by name, from after the given one.
func (s *Store) GroupPage(ctx context.Context, after string, count int) (groups []string, err error) {
	err = s.DB.Select(ctx, &groups, `SELECT name FROM groups WHERE folded_name > $1 ORDER BY folded_name LIMIT $2`,
		Fold(after), count)
	return groups, err
}

// SomeMembers returns up to count of the identities that are directly in a group.
func (s *Store) SomeMembers(ctx context.Context, group string, count int) (members []Listed, err error) {
	err = s.DB.Select(ctx, &members, `
		SELECT `+listedColumns+` FROM identities
		WHERE key IN (SELECT identity_key FROM memberships WHERE group_name = $1 LIMIT $2) ORDER BY folded_id`,
		group, count)
	return members, err
}
