package db

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"log/slog"
	"strings"
	"testing/fstest"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

// Migrations are written once, in PostgreSQL's words. A released one never changes.
//
//go:embed migrations/*.sql
var migrations embed.FS

func migrate(ctx context.Context, engine Engine, connections *sql.DB) error {
	files, err := migrationsFor(engine)
	if err != nil {
		return err
	}
	dialect := goose.DialectPostgres
	if engine == SQLite {
		dialect = goose.DialectSQLite3
	}
	provider, err := goose.NewProvider(dialect, connections, files, goose.WithDisableGlobalRegistry(true))
	if err != nil {
		return err
	}
	stored, known, err := provider.GetVersions(ctx)
	if err != nil {
		return err
	}
	if stored > known {
		return fmt.Errorf("the database has schema version %d, but this Postern knows only %d: "+
			"run the newer Postern that wrote it, or restore a backup", stored, known)
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrate: %w", err)
	}

	quiet := &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)}
	queue, err := rivermigrate.New(queueDriver(engine, connections), quiet)
	if err != nil {
		return err
	}
	if _, err := queue.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return fmt.Errorf("migrate the job queue: %w", err)
	}
	return nil
}

// upToDate spares most starts the lock and the connections that migrating takes.
func (d *DB) upToDate(ctx context.Context) bool {
	var stored struct{ Own, Queue int64 }
	if d.Get(ctx, &stored, `
		SELECT (SELECT MAX(version_id) FROM goose_db_version) AS own,
		(SELECT MAX(version) FROM river_migration) AS queue`) != nil {
		return false
	}
	files, _ := migrations.ReadDir("migrations")
	own, _ := goose.NumericComponent(files[len(files)-1].Name())
	queue, err := rivermigrate.New(queueDriver(d.engine, d.Pool()), nil)
	return err == nil && stored.Own == own && stored.Queue == int64(len(queue.AllVersions()))
}

func migrationsFor(engine Engine) (fstest.MapFS, error) {
	translate := strings.NewReplacer()
	if engine == SQLite {
		translate = strings.NewReplacer("BYTEA", "BLOB", ` COLLATE "C"`, "")
	}
	entries, err := migrations.ReadDir("migrations")
	if err != nil {
		return nil, err
	}
	files := fstest.MapFS{}
	for _, entry := range entries {
		source, err := migrations.ReadFile("migrations/" + entry.Name())
		if err != nil {
			return nil, err
		}
		files[entry.Name()] = &fstest.MapFile{Data: []byte(translate.Replace(string(source)))}
	}
	return files, nil
}

// QueueDriver lets River keep its jobs in this database.
func (d *DB) QueueDriver() riverdriver.Driver[*sql.Tx] {
	switch {
	case d.queue == nil:
		return queueDriver(d.engine, d.Pool())
	case d.queueListener == nil:
		return queueDriver(d.engine, d.queue.DB.DB)
	}
	return riverdatabasesql.NewWithPgxListener(d.queue.DB.DB, d.queueListener)
}

func queueDriver(engine Engine, connections *sql.DB) riverdriver.Driver[*sql.Tx] {
	if engine == SQLite {
		return riversqlite.New(connections)
	}
	return riverdatabasesql.New(connections)
}
