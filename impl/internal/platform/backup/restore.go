package backup

import (
	"archive/tar"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/textfile"
)

const (
	dataDirSetting = "POSTERN_DATA_DIR"
	// Beside ends the name of a restored file whose place another has taken.
	Beside = ".restored"
	// maxSmallFile bounds the files that are read into memory.
	maxSmallFile = 16 << 20
)

// Restored says where an archive's files went. All but Database may be empty.
type Restored struct {
	Database, Key, Env, TOML string
}

// Restore unpacks an archive for the settings in the environment and envFile.
// It checks all of it first and overwrites nothing: beside an envFile or config.toml
// that differs, the archive's is written with the ending .restored.
func Restore(ctx context.Context, path string, environment settings.Values, envFile string) (Restored, error) {
	file, err := os.Open(path)
	if err != nil {
		return Restored{}, err
	}
	defer file.Close()
	a, err := openArchive(file)
	if err != nil {
		return Restored{}, fmt.Errorf("%s is not a backup of Postern, or is damaged: %w", path, err)
	}
	to, err := a.places(environment, envFile)
	if err != nil {
		return Restored{}, err
	}
	if err := os.MkdirAll(filepath.Dir(to.Database), 0o700); err != nil {
		return Restored{}, err
	}
	scratch, err := os.CreateTemp(filepath.Dir(to.Database), ".restore-")
	if err != nil {
		return Restored{}, err
	}
	defer os.Remove(scratch.Name())
	if err := a.unpackDatabase(ctx, scratch); err != nil {
		return Restored{}, fmt.Errorf("unpack %s: %w", path, err)
	}
	for path, content := range map[string][]byte{to.Key: a.key, to.Env: a.env, to.TOML: a.toml} {
		if path == "" {
			continue
		}
		if err := textfile.Replace(path, content); err != nil {
			return Restored{}, err
		}
	}
	// Last, so that a restore that was cut short can be run again.
	return to, os.Rename(scratch.Name(), to.Database)
}

// archive has been read as far as the start of the database.
type archive struct {
	env, toml, key []byte
	database       *tar.Reader
	uncompressed   io.Reader
}

func openArchive(file io.Reader) (*archive, error) {
	uncompressed, err := gzip.NewReader(file)
	if err != nil {
		return nil, err
	}
	a := &archive{database: tar.NewReader(uncompressed), uncompressed: uncompressed}
	for {
		header, err := a.database.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil, errors.New("it has no " + databaseName)
		case err != nil:
			return nil, err
		case header.Name == databaseName:
			return a, nil
		case header.Name == envName && header.Size <= maxSmallFile:
			a.env, err = io.ReadAll(a.database)
		case header.Name == settings.TOMLName && header.Size <= maxSmallFile:
			a.toml, err = io.ReadAll(a.database)
		case header.Name == keyName && header.Size <= maxSmallFile:
			a.key, err = io.ReadAll(a.database)
		default:
			err = fmt.Errorf("it has the file %q", header.Name)
		}
		if err != nil {
			return nil, err
		}
	}
}

// places finds the data folder as the next start will.
func (a *archive) places(environment settings.Values, envFile string) (to Restored, err error) {
	inForce, err := os.ReadFile(envFile)
	switch {
	case errors.Is(err, os.ErrNotExist) && a.env != nil:
		inForce, to.Env = a.env, envFile
	case err != nil && !errors.Is(err, os.ErrNotExist):
		return Restored{}, err
	case a.env != nil && !bytes.Equal(inForce, a.env):
		to.Env = envFile + Beside
	}
	if a.toml != nil {
		path := settings.TOMLBeside(envFile)
		if existing, err := os.ReadFile(path); errors.Is(err, os.ErrNotExist) {
			to.TOML = path
		} else if !bytes.Equal(existing, a.toml) {
			to.TOML = path + Beside
		}
	}
	parsed, err := settings.ParseEnvFile(inForce)
	if err != nil {
		return Restored{}, fmt.Errorf("%s, %w", envFile, err)
	}
	// Other settings may name files that are not back yet.
	values := settings.Values{dataDirSetting: cmp.Or(environment[dataDirSetting], parsed.Values()[dataDirSetting])}
	var s settings.Storage
	if err := (settings.Sections{{Settings: s.Table()}}).Parse(values, s.Complete); err != nil {
		return Restored{}, err
	}
	to.Database = s.Database().Path
	if existing, _ := os.ReadFile(s.SecretKeyFile()); a.key != nil && !bytes.Equal(existing, a.key) {
		to.Key = s.SecretKeyFile()
	}
	// SQLite would apply a stale journal to the restored file.
	return to, checkFree(to.Database, to.Database+"-wal", to.Key, to.Env, to.TOML)
}

func (a *archive) unpackDatabase(ctx context.Context, to *os.File) error {
	_, err := io.Copy(to, a.database)
	// gzip checks its sum only at the end of the stream.
	_, sumErr := io.Copy(io.Discard, a.uncompressed)
	if err := cmp.Or(err, sumErr, to.Sync(), to.Close()); err != nil {
		return err
	}
	return db.CheckFile(ctx, to.Name())
}
