package dbtest

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
)

// Multiply adds copies of a row of a table that meets a condition. Each has a
// new key, and new values in the named text or hash columns.
func Multiply(ctx context.Context, d *db.DB, table, condition string, copies int, unique ...string) error {
	var before int
	if err := d.Get(ctx, &before, `SELECT COUNT(*) FROM `+table); err != nil {
		return err
	}
	return copyRow(ctx, d, table, condition, before+1, before+copies, unique)
}

// growing has the columns that differ between rows, for each table that grows with use.
// Copies of one number have the same key in every table, and so refer to each other.
var growing = map[string][]string{
	"identities":     {"id", "folded_id", "name", "email", "verified_email"},
	"memberships":    {"identity_key"},
	"sessions":       {"cookie_hash", "identity_key"},
	"grants":         {"code_hash", "identity_key", "session_key"},
	"access_tokens":  {"hash", "grant_key"},
	"refresh_tokens": {"hash", "grant_key"},
	"events":         {},
	"deliveries":     {"event_key"},
	"attempts":       {"event_key"},
}

// Grow adds that many copies of a row to each table, as if people had long used
// the installation. Name a table after those that it refers to, and grow it only once.
func Grow(ctx context.Context, d *db.DB, rows int, tables ...string) error {
	const step = 20_000 // Postern's connections give a statement five seconds.
	for _, table := range tables {
		for done := 0; done < rows; done += step {
			if err := copyRow(ctx, d, table, "TRUE", done+1, min(done+step, rows), growing[table]); err != nil {
				return fmt.Errorf("grow %s: %w", table, err)
			}
		}
	}
	return nil
}

// Settle does for grown tables what PostgreSQL would have done over time. SQLite needs nothing.
func Settle(ctx context.Context, source db.Source) error {
	if source.URL == "" {
		return nil
	}
	patient, err := sql.Open("postgres", source.URL)
	if err != nil {
		return err
	}
	defer patient.Close()
	_, err = patient.ExecContext(ctx, `VACUUM ANALYZE`)
	return err
}

func copyRow(ctx context.Context, d *db.DB, table, condition string, first, last int, unique []string) error {
	tables, err := d.Tables(ctx)
	if err != nil {
		return err
	}
	columns := tables[slices.IndexFunc(tables, func(t db.Table) bool { return t.Name == table })].Columns
	// Real hashes are spread over their whole index, which costs more than keys that are close together.
	hash := map[db.Engine]string{
		db.SQLite:   "randomblob(32)",
		db.Postgres: "sha256(CAST('copy-' || n AS BYTEA))",
	}[d.Engine()]
	values := slices.Clone(columns)
	for i, column := range columns {
		if column == "key" || slices.Contains(unique, column) {
			values[i] = "'0-copy-' || (n + 1000000000)" // Older than any real key.
			if strings.HasSuffix(column, "hash") {
				values[i] = hash
			}
		}
	}
	_, err = d.Pool().ExecContext(ctx, fmt.Sprintf(`
		WITH RECURSIVE numbers (n) AS (SELECT %[6]d UNION ALL SELECT n + 1 FROM numbers WHERE n < %[1]d)
		INSERT INTO %[2]s (%[3]s) SELECT %[4]s FROM numbers, (SELECT * FROM %[2]s WHERE %[5]s LIMIT 1) original`,
		last, table, strings.Join(columns, ", "), strings.Join(values, ", "), condition, first))
	return err
}
