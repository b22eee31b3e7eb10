package servertest

import (
	"context"
	"database/sql"
	"fmt"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
)

// DB opens the server's database, for a look at what it stores.
func (s *Server) DB() *db.DB {
	s.t.Helper()
	if s.db == nil {
		d, err := db.Open(context.Background(), s.Parsed().Database())
		require.NoError(s.t, err)
		s.t.Cleanup(func() { _ = d.Close() })
		s.db = d
	}
	return s.db
}

// Count returns the number of rows in a table. A WHERE clause may follow its name.
func (s *Server) Count(table string, args ...any) (count int) {
	s.t.Helper()
	require.NoError(s.t, s.DB().Get(context.Background(), &count, `SELECT COUNT(*) FROM `+table, args...))
	return count
}

// Dump returns every value in the database, the job queue's too, as a thief would get it.
func (s *Server) Dump() string {
	s.t.Helper()
	tables, err := s.DB().Tables(context.Background())
	require.NoError(s.t, err)
	var dump strings.Builder
	for _, table := range append(tables, db.Table{Name: "river_job"}) {
		require.NoError(s.t, dumpTable(&dump, s.DB().Pool(), table.Name))
	}
	return dump.String()
}

func dumpTable(dump *strings.Builder, pool *sql.DB, table string) error {
	rows, err := pool.QueryContext(context.Background(), `SELECT * FROM `+table)
	if err != nil {
		return err
	}
	defer rows.Close()
	columns, err := rows.Columns()
	for err == nil && rows.Next() {
		cells := make([]any, len(columns))
		for i := range cells {
			cells[i] = new(any)
		}
		err = rows.Scan(cells...)
		for _, cell := range cells {
			fmt.Fprintf(dump, "%s\n", *cell.(*any)) //nolint:forcetypeassert // Made above.
		}
	}
	if err != nil {
		return err
	}
	return rows.Err()
}

// Multiply adds copies of one of a table's rows. Each has a new key, and new
// values in the named text or hash columns.
func (s *Server) Multiply(table string, copies int, unique ...string) {
	s.t.Helper()
	require.NoError(s.t, dbtest.Multiply(context.Background(), s.DB(), table, "TRUE", copies, unique...))
}
