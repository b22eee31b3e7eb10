package db

import "database/sql"

// PoolStats describes each pool of connections, by its name.
func (d *DB) PoolStats() map[string]sql.DBStats {
	if d.engine == Postgres {
		return map[string]sql.DBStats{"shared": d.writer.Stats(), "queue": d.queue.Stats()}
	}
	return map[string]sql.DBStats{"reader": d.reader.Stats(), "writer": d.writer.Stats()}
}
