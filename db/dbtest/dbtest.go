// Package dbtest gives tests a real database of each engine.
//
// PostgreSQL runs as a throwaway cluster where its programs are found, and its
// tests are skipped elsewhere. With POSTERN_TEST_ALL set, a skip is a failure.
// POSTERN_TEST_ENGINE narrows a run to "sqlite" or "postgres".
package dbtest

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/postern-id/postern/db"
)

// shared is what the tests of one process have in common. Migrating is slow,
// so each test copies a template.
var shared struct {
	mu       sync.Mutex
	dir      string
	cluster  *Cluster
	template map[db.Engine]bool
	count    int
}

// Main runs a package's tests and removes their databases. Call it from TestMain.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "postern-db-")
	if err != nil {
		panic(err)
	}
	shared.dir, shared.template = dir, map[db.Engine]bool{}
	code := m.Run()
	if shared.cluster != nil {
		shared.cluster.Remove()
	}
	_ = os.RemoveAll(dir)
	os.Exit(code)
}

// Each runs a test once for each engine, in parallel with other tests.
func Each(t *testing.T, test func(t *testing.T, engine db.Engine)) {
	t.Helper()
	t.Parallel()
	for _, engine := range []db.Engine{db.SQLite, db.Postgres} {
		if Selected(engine) {
			t.Run(string(engine), func(t *testing.T) {
				t.Parallel()
				test(t, engine)
			})
		}
	}
}

// Selected reports whether this run includes an engine.
func Selected(engine db.Engine) bool {
	only := os.Getenv("POSTERN_TEST_ENGINE")
	return only == "" || only == string(engine)
}

// Missing skips a test that needs a program that is not installed, or fails it
// if POSTERN_TEST_ALL is set.
func Missing(tb testing.TB, what string) {
	tb.Helper()
	if os.Getenv("POSTERN_TEST_ALL") != "" {
		tb.Fatalf("%s is not installed", what)
	}
	tb.Skipf("%s is not installed", what)
}

// Open returns a migrated database of the test's own.
func Open(tb testing.TB, engine db.Engine) *db.DB {
	tb.Helper()
	d, err := db.Open(context.Background(), Migrated(tb, engine))
	check(tb, err)
	tb.Cleanup(func() { _ = d.Close() })
	return d
}

// Empty returns a database of the test's own that has no tables yet.
func Empty(tb testing.TB, engine db.Engine) db.Source {
	tb.Helper()
	if engine == db.SQLite {
		return db.Source{Path: filepath.Join(tb.TempDir(), "postern.db")}
	}
	shared.mu.Lock()
	defer shared.mu.Unlock()
	return createDatabase(tb, "template0")
}

// Migrated returns a database of the test's own that has the current schema.
func Migrated(tb testing.TB, engine db.Engine) db.Source {
	tb.Helper()
	shared.mu.Lock()
	defer shared.mu.Unlock()

	template := db.Source{Path: filepath.Join(shared.dir, "template.db")}
	if engine == db.Postgres {
		template = db.Source{URL: cluster(tb).URL("template1")}
	}
	if !shared.template[engine] {
		d, err := db.Open(context.Background(), template)
		check(tb, err)
		check(tb, d.Close())
		shared.template[engine] = true
	}
	if engine == db.Postgres {
		return createDatabase(tb, "template1")
	}
	content, err := os.ReadFile(template.Path)
	check(tb, err)
	source := Empty(tb, db.SQLite)
	check(tb, os.WriteFile(source.Path, content, 0o600))
	return source
}

func createDatabase(tb testing.TB, template string) db.Source {
	tb.Helper()
	c := cluster(tb)
	shared.count++
	name := fmt.Sprintf("test_%d", shared.count)
	check(tb, c.Exec("CREATE DATABASE "+name+" TEMPLATE "+template))
	return db.Source{URL: c.URL(name)}
}

func cluster(tb testing.TB) *Cluster {
	tb.Helper()
	if shared.dir == "" {
		tb.Fatal("dbtest: call dbtest.Main from TestMain")
	}
	if shared.cluster == nil {
		if !PostgresInstalled() {
			Missing(tb, "PostgreSQL")
		}
		c, err := NewCluster("fsync=off", "full_page_writes=off", "max_connections=300")
		check(tb, err)
		shared.cluster = c
	}
	return shared.cluster
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
