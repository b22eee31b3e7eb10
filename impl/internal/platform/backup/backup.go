// Package backup puts a SQLite installation in one archive, and takes it out again.
//
// The archive is a .tar.gz of plain files, so tar can open it where Postern is not at hand.
package backup

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// The names in an archive, in their order. The first may say where the others belong.
const (
	envName      = ".env"
	keyName      = "secret.key"
	databaseName = "postern.db"
)

// Contents says what an archive holds besides the database.
type Contents struct {
	Env, TOML, Key bool
}

// Files are the paths of the files with settings. Either may be "", or missing.
type Files struct {
	Env, TOML string
}

// Write makes a new archive that only its owner can read. It appears whole or not at all.
func Write(ctx context.Context, s settings.Storage, files Files, path string) (contents Contents, err error) {
	if err := checkFree(path); err != nil {
		return Contents{}, err
	}
	scratch, err := os.MkdirTemp(s.DataDir, ".backup-")
	if err != nil {
		return Contents{}, err
	}
	defer os.RemoveAll(scratch)
	snapshot := filepath.Join(scratch, databaseName)
	if err := db.Snapshot(ctx, s.Database().Path, snapshot); err != nil {
		return Contents{}, fmt.Errorf("copy the database: %w", err)
	}

	file, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".*")
	if err != nil {
		return Contents{}, err
	}
	defer os.Remove(file.Name())
	compressed, _ := gzip.NewWriterLevel(file, gzip.BestSpeed) // It fails only on an unknown level.
	archive := tar.NewWriter(compressed)
	var envErr, tomlErr, keyErr error
	contents.Env, envErr = add(archive, envName, files.Env)
	contents.TOML, tomlErr = add(archive, settings.TOMLName, files.TOML)
	if s.SecretKey == "" {
		if contents.Key, keyErr = add(archive, keyName, s.SecretKeyFile()); keyErr == nil && !contents.Key {
			keyErr = fmt.Errorf("the database is of no use without its key: set POSTERN_SECRET_KEY, or put %s back",
				s.SecretKeyFile())
		}
	}
	_, err = add(archive, databaseName, snapshot)
	err = errors.Join(envErr, tomlErr, keyErr, err,
		archive.Close(), compressed.Close(), file.Sync(), file.Close(), ctx.Err())
	if err != nil {
		return Contents{}, err
	}
	return contents, os.Rename(file.Name(), path)
}

// add passes over a file that does not exist.
func add(archive *tar.Writer, name, path string) (added bool, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return false, err
	}
	header := &tar.Header{Name: name, Mode: 0o600, Size: info.Size(), ModTime: info.ModTime()}
	if err := archive.WriteHeader(header); err != nil {
		return false, err
	}
	_, err = io.Copy(archive, file)
	return true, err
}

func checkFree(paths ...string) error {
	for _, path := range paths {
		if _, err := os.Lstat(path); err == nil {
			return fmt.Errorf("%s exists, and Postern does not overwrite it: move it away first", path)
		}
	}
	return nil
}
