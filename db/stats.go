package db

import (
	"context"
	"database/sql"
)

// PoolStats describes each pool of connections, by its name.
func (d *DB) PoolStats() map[string]sql.DBStats {
	if d.engine == Postgres {
		return map[string]sql.DBStats{"shared": d.writer.Stats(), "queue": d.queue.Stats()}
	}
	return map[string]sql.DBStats{"reader": d.reader.Stats(), "writer": d.writer.Stats()}
}

// Grown says that tables have suddenly grown. PostgreSQL notices by itself within
// minutes, but until then keeps plans that read all of what was a small table.
func (d *DB) Grown(ctx context.Context, tables ...string) {
	if d.engine != Postgres {
		return
	}
	for _, table := range tables {
		_, _ = d.Exec(ctx, `ANALYZE `+table) // A failure only means that wait.
	}
}
