// Package db opens Postern's store, on SQLite or PostgreSQL, and runs SQL that
// is written once for both.
//
// Queries use $1 placeholders and are prepared on first use. Times are stored
// as microseconds since 1970, and a time.Time argument is converted. A row
// whose expires_at has passed is garbage: readers must skip it, and Sweep
// removes it.
package db

import (
	"context"
	"database/sql"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"
)

// Engine names a kind of database.
type Engine string

// The engines that Postern runs on.
const (
	SQLite   Engine = "sqlite"
	Postgres Engine = "postgres"
)

// patience bounds the wait for a connection or an answer, so that an outage
// becomes a prompt error.
const patience = 5 * time.Second

// Source says where a database is: at URL if that is set, else in the SQLite file Path.
type Source struct {
	URL  string
	Path string
}

// Querier reads, inside or outside a transaction.
type Querier interface {
	// Get scans one row into dest, or returns ErrNoRows.
	Get(ctx context.Context, dest any, query string, args ...any) error
	// Select scans all rows into the slice at dest.
	Select(ctx context.Context, dest any, query string, args ...any) error
}

// DB is an open database. It is safe for concurrent use.
type DB struct {
	engine         Engine
	reader, writer *pool // one and the same on PostgreSQL
	watchers       watchers
	listener       io.Closer
	groupers       sync.Map // statement → *grouper
	// queue has River's connections on PostgreSQL, since River takes no turns.
	queue *pool
	// queueListener lets River hear of a new job at once. Without it, River polls.
	queueListener *pgxpool.Pool
}

// Open connects and brings the schema up to date. It refuses a database that a
// newer Postern has migrated.
func Open(ctx context.Context, source Source) (*DB, error) {
	if source.URL != "" {
		return openPostgres(ctx, source.URL)
	}
	return openSQLite(ctx, source.Path)
}

// Close ends all connections.
func (d *DB) Close() error {
	var err error
	if d.listener != nil {
		err = d.listener.Close()
	}
	if d.queueListener != nil {
		d.queueListener.Close()
	}
	if d.queue != nil {
		err = errors.Join(err, d.queue.Close())
	}
	return errors.Join(err, d.reader.Close(), d.writer.Close())
}

// Engine reports the kind of database.
func (d *DB) Engine() Engine { return d.engine }

// Pool returns the connections that may write, for libraries that run their own SQL.
func (d *DB) Pool() *sql.DB { return d.writer.DB.DB }

// Ping reports whether the database answers a query on Postern's schema.
func (d *DB) Ping(ctx context.Context) error {
	var version int
	return d.Get(ctx, &version, `SELECT MAX(version_id) FROM goose_db_version`)
}

// Get implements Querier.
func (d *DB) Get(ctx context.Context, dest any, query string, args ...any) error {
	return d.reader.run(ctx, query, func(ctx context.Context, s statement) error { return get(ctx, s, dest, args) })
}

// Select implements Querier.
func (d *DB) Select(ctx context.Context, dest any, query string, args ...any) error {
	return d.reader.run(ctx, query, func(ctx context.Context, s statement) error {
		return selectAll(ctx, s, dest, args)
	})
}

// Exec runs one statement as its own transaction and returns how many rows it changed.
func (d *DB) Exec(ctx context.Context, query string, args ...any) (changed int64, err error) {
	if preconditionOf(ctx) != nil {
		err = d.Tx(ctx, func(tx *Tx) error {
			changed, err = tx.Exec(ctx, query, args...)
			return err
		})
		return changed, err
	}
	err = d.writer.run(ctx, query, func(ctx context.Context, s statement) error {
		changed, err = exec(ctx, s, args)
		return err
	})
	return changed, err
}
