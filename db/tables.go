package db

import (
	"context"
	"regexp"
	"slices"
)

// Table is one of Postern's own tables.
type Table struct {
	Name    string
	Columns []string
}

// Has reports whether the table has a column.
func (t Table) Has(column string) bool { return slices.Contains(t.Columns, column) }

// Tables lists the tables that the migrations make, each after those that it
// refers to. Other tables that share the database are left out.
func (d *DB) Tables(ctx context.Context) ([]Table, error) {
	columnsOf := `
		SELECT attname FROM pg_attribute
		WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`
	if d.engine == SQLite {
		columnsOf = `SELECT name FROM pragma_table_info($1) ORDER BY cid`
	}
	entries, err := migrations.ReadDir("migrations")
	if err != nil {
		return nil, err
	}
	created := regexp.MustCompile(`CREATE TABLE (\w+)`)
	var tables []Table
	for _, entry := range entries {
		source, err := migrations.ReadFile("migrations/" + entry.Name())
		if err != nil {
			return nil, err
		}
		for _, match := range created.FindAllSubmatch(source, -1) {
			table := Table{Name: string(match[1])}
			if err := d.Select(ctx, &table.Columns, columnsOf, table.Name); err != nil {
				return nil, err
			}
			if len(table.Columns) > 0 {
				tables = append(tables, table)
			}
		}
	}
	return tables, nil
}
