package db

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/lib/pq"
)

// copyBatch is how many rows are held in memory at once.
const copyBatch = 512

// seeded are the tables that the migrations put rows in.
var seeded = []string{"groups", "scopes"}

// Copy describes the move of a SQLite database to PostgreSQL.
type Copy struct {
	// To is the URL of a database that is empty, or has only Postern's empty tables.
	To       string
	Progress func(done, total int)
	// Finish adds to the transaction that fills the target.
	Finish func(*Tx) error
}

// CopyTo copies every row and every unfinished job, all or none, and returns
// the number of rows. Nothing can write to the source meanwhile.
func (d *DB) CopyTo(ctx context.Context, c Copy) (copied int, err error) {
	tables, err := d.Tables(ctx)
	if err != nil {
		return 0, err
	}
	if err := checkEmpty(ctx, c.To, tables); err != nil {
		return 0, err
	}
	target, err := Open(ctx, Source{URL: c.To})
	if err != nil {
		return 0, err
	}
	defer target.Close()
	err = d.Tx(ctx, func(from *Tx) error {
		total, err := countRows(ctx, from, tables)
		if err != nil {
			return err
		}
		return target.Tx(ctx, func(to *Tx) error {
			for _, table := range tables {
				progress := func(rows int) {
					copied += rows
					c.Progress(copied, total)
				}
				if err := copyTable(ctx, from, to, table, progress); err != nil {
					return fmt.Errorf("copy %s: %w", table.Name, err)
				}
			}
			if err := copyJobs(ctx, from, to); err != nil {
				return fmt.Errorf("copy the job queue: %w", err)
			}
			return c.Finish(to)
		})
	})
	return copied, err
}

// checkEmpty looks before anything is migrated, so that a wrong URL does no harm.
func checkEmpty(ctx context.Context, url string, own []Table) error {
	connector, err := newConnector(url)
	if err != nil {
		return err
	}
	target := sql.OpenDB(connector)
	defer target.Close()
	var names []string
	const tables = `SELECT array_agg(tablename::text) FROM pg_tables WHERE schemaname = current_schema()`
	if err := target.QueryRowContext(ctx, tables).Scan(pq.Array(&names)); err != nil {
		return fmt.Errorf("open PostgreSQL: %w", err)
	}
	for _, name := range names {
		if name == "goose_db_version" || strings.HasPrefix(name, "river_") ||
			slices.Contains(seeded, name) && slices.Contains(names, "vault") {
			continue
		}
		used := true
		if slices.ContainsFunc(own, func(t Table) bool { return t.Name == name }) && slices.Contains(names, "vault") {
			hasRows := `SELECT EXISTS (SELECT 1 FROM ` + pq.QuoteIdentifier(name) + `)`
			if err := target.QueryRowContext(ctx, hasRows).Scan(&used); err != nil {
				return err
			}
		}
		if used {
			return fmt.Errorf("the target is not empty: it has the table %q in use. Create a new database for the copy",
				name)
		}
	}
	return nil
}

func countRows(ctx context.Context, q Querier, tables []Table) (total int, err error) {
	for _, table := range tables {
		var count int
		if err := q.Get(ctx, &count, `SELECT COUNT(*) FROM `+table.Name); err != nil {
			return 0, err
		}
		total += count
	}
	return total, nil
}

func copyTable(ctx context.Context, from, to *Tx, table Table, copied func(rows int)) error {
	if slices.Contains(seeded, table.Name) {
		if _, err := to.Exec(ctx, `DELETE FROM `+table.Name); err != nil {
			return err
		}
	}
	columns := strings.Join(table.Columns, ", ")
	rows, err := from.SQL().QueryContext(ctx, `SELECT `+columns+` FROM `+table.Name)
	if err != nil {
		return err
	}
	defer rows.Close()
	for {
		batch, err := readBatch(rows, len(table.Columns))
		if err != nil || len(batch) == 0 {
			return err
		}
		if err := to.InsertRows(ctx, `INSERT INTO `+table.Name+` (`+columns+`)`, batch); err != nil {
			return err
		}
		copied(len(batch))
	}
}

func readBatch(rows *sql.Rows, width int) (batch [][]any, err error) {
	for len(batch) < copyBatch && rows.Next() {
		row, cells := make([]any, width), make([]any, width)
		for i := range row {
			cells[i] = &row[i]
		}
		if err := rows.Scan(cells...); err != nil {
			return nil, err
		}
		for i, value := range row {
			// SQLite's driver gives an empty BLOB as a nil slice, which would be written as NULL.
			if blob, ok := value.([]byte); ok && blob == nil {
				row[i] = []byte{}
			}
		}
		batch = append(batch, row)
	}
	return batch, rows.Err()
}

// copyJobs queues each job anew, since River's tables differ between the engines.
func copyJobs(ctx context.Context, from, to *Tx) error {
	var jobs []struct {
		Kind        string    `db:"kind"`
		Args        string    `db:"args"`
		Queue       string    `db:"queue"`
		MaxAttempts int       `db:"max_attempts"`
		ScheduledAt time.Time `db:"scheduled_at"`
	}
	if err := from.Select(ctx, &jobs, `
		SELECT kind, json(args) AS args, queue, max_attempts, scheduled_at FROM river_job
		WHERE finalized_at IS NULL ORDER BY id`); err != nil {
		return err
	}
	rows := make([][]any, len(jobs))
	for i, job := range jobs {
		rows[i] = []any{
			job.Kind,
			job.Args,
			job.Queue,
			job.MaxAttempts,
			job.ScheduledAt.Format(time.RFC3339Nano),
			"available",
		}
	}
	return to.InsertRows(ctx, `INSERT INTO river_job (kind, args, queue, max_attempts, scheduled_at, state)`, rows)
}
