package db

import (
	"context"
	"fmt"
	"time"
)

// sweepBatch keeps each delete short, so that other writers get their turn.
const sweepBatch = 500

// Sweep deletes the rows that expired before now, from every table of
// Postern's that has an expires_at column. Each such table indexes it.
func (d *DB) Sweep(ctx context.Context, now time.Time) error {
	tables, err := d.Tables(ctx)
	if err != nil {
		return err
	}
	match := "ctid = ANY (ARRAY(SELECT ctid"
	if d.engine == SQLite {
		match = "(rowid IN (SELECT rowid"
	}
	for _, table := range tables {
		if !table.Has("expires_at") {
			continue
		}
		// The outer condition spares a row that was extended while the delete waited for it.
		query := fmt.Sprintf(`
			DELETE FROM %[1]s WHERE expires_at < $1
			AND %[2]s FROM %[1]s WHERE expires_at < $1 ORDER BY expires_at LIMIT %[3]d))`,
			table.Name, match, sweepBatch)
		for deleted := int64(sweepBatch); deleted == sweepBatch && ctx.Err() == nil; {
			if deleted, err = d.Exec(ctx, query, now); err != nil {
				return fmt.Errorf("sweep %s: %w", table.Name, err)
			}
		}
	}
	return ctx.Err()
}
