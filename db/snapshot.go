package db

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
)

// Snapshot writes a consistent copy of a SQLite database to a new file. Writers
// go on meanwhile. It does not migrate, so it is safe just before an upgrade.
func Snapshot(ctx context.Context, path, to string) error {
	return onFile(path, func(file *sql.DB) error {
		_, err := file.ExecContext(ctx, `VACUUM INTO $1`, to)
		return err
	})
}

// CheckFile reports whether a file is a sound SQLite database of Postern's.
func CheckFile(ctx context.Context, path string) error {
	return onFile(path, func(file *sql.DB) error {
		var verdict string
		if err := file.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&verdict); err != nil {
			return err
		}
		if verdict != "ok" {
			return fmt.Errorf("the database is damaged: %s", verdict)
		}
		return file.QueryRowContext(ctx, `SELECT COUNT(*) FROM vault`).Scan(new(int))
	})
}

func onFile(path string, work func(*sql.DB) error) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"),
		RawQuery: "mode=rw&_pragma=busy_timeout(5000)",
	}
	file, err := sql.Open("sqlite", address.String())
	if err != nil {
		return err
	}
	defer file.Close()
	return work(file)
}
