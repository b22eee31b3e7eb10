package dbtest

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
)

// Multiply adds copies of a row of a table that meets a condition. Each has a
// new key, and new values in the named text or hash columns.
func Multiply(ctx context.Context, d *db.DB, table, condition string, copies int, unique ...string) error {
	tables, err := d.Tables(ctx)
	if err != nil {
		return err
	}
	var before int
	if err := d.Get(ctx, &before, `SELECT COUNT(*) FROM `+table); err != nil {
		return err
	}
	columns := tables[slices.IndexFunc(tables, func(t db.Table) bool { return t.Name == table })].Columns
	blob := map[db.Engine]string{db.SQLite: "BLOB", db.Postgres: "BYTEA"}[d.Engine()]
	values := slices.Clone(columns)
	for i, column := range columns {
		if column == "key" || slices.Contains(unique, column) {
			if values[i] = "'copy-' || n"; strings.HasSuffix(column, "hash") {
				values[i] = "CAST(" + values[i] + " AS " + blob + ")"
			}
		}
	}
	_, err = d.Pool().ExecContext(ctx, fmt.Sprintf(`
		WITH RECURSIVE numbers (n) AS (SELECT %[6]d UNION ALL SELECT n + 1 FROM numbers WHERE n < %[1]d)
		INSERT INTO %[2]s (%[3]s) SELECT %[4]s FROM numbers, (SELECT * FROM %[2]s WHERE %[5]s LIMIT 1) original`,
		before+copies, table, strings.Join(columns, ", "), strings.Join(values, ", "), condition, before+1))
	return err
}
