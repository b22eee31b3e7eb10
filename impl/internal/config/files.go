package config

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/textfile"
)

// Files are a .env file and the config.toml beside it, either of which may be missing.
//
// The settings that Postern shares with the original come from one of the two, and never
// from both: a forgotten config.toml must not add to a .env that was written without it.
type Files struct {
	envPath, tomlPath string
	env               *settings.EnvFile
	toml              []byte
	entries           []settings.TOMLEntry
	// tomlFault counts only if the file would be used.
	tomlFault error

	envChanged, tomlChanged bool
}

// ReadFiles reads the .env file at a path, and the config.toml beside it.
func ReadFiles(envPath string) (*Files, error) {
	env, err := settings.ReadEnvFile(envPath)
	if err != nil {
		return nil, err
	}
	f := &Files{envPath: envPath, tomlPath: settings.TOMLBeside(envPath), env: env}
	if info, err := os.Stat(f.tomlPath); errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir() {
		return f, nil
	}
	if f.toml, f.tomlFault = settings.ReadText(f.tomlPath); f.tomlFault == nil {
		f.entries, f.tomlFault = settings.ParseTOML(f.toml)
	}
	return f, nil
}

// sharedInEnv returns a setting of the original's that .env makes, or "".
func (f *Files) sharedInEnv() string {
	values := f.env.Values()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if values[name] != "" && isShared(nameInEnv(name)) {
			return name
		}
	}
	return ""
}

// tomlIsForeign is true for another program's config.toml: one with names that are not
// the original's, and with none that could only be the original's.
func (f *Files) tomlIsForeign() (foreign bool) {
	for _, entry := range f.entries {
		name := strings.ToUpper(entry.Name)
		if !isKnown(name) {
			foreign = true
		} else if !slices.Contains(commonplace, name) {
			return false
		}
	}
	// So is a broken one in which no name can be made out. One that cannot be opened may be anyone's.
	return foreign || len(f.entries) == 0 && len(f.toml) > 0
}

// usesTOML reports whether the shared settings come from config.toml.
func (f *Files) usesTOML() bool {
	return (len(f.entries) > 0 || f.tomlFault != nil) && !f.tomlIsForeign() && f.sharedInEnv() == ""
}

// UsedTOML is the path of config.toml if it is used, or else "".
func (f *Files) UsedTOML() string {
	if f.usesTOML() {
		return f.tomlPath
	}
	return ""
}

// DescribeAServer reports whether either file has a shared setting, such as the address.
func (f *Files) DescribeAServer() bool { return f.usesTOML() || f.sharedInEnv() != "" }

// nameInEnv keeps the locked names to capitals. They can turn the check of certificates
// off, and an earlier release let an update write them in lower case.
func nameInEnv(written string) string {
	if name := Capitalized(written); !IsLocked(name) {
		return name
	}
	return written
}

// Values returns the files' settings. Shared ones are in capitals and decoded, and the rest as they are written.
func (f *Files) Values() (settings.Values, error) {
	values, err := f.envValues()
	if err != nil || !f.usesTOML() {
		return values, err
	}
	if f.tomlFault != nil {
		return nil, fmt.Errorf("%s: %w", f.tomlPath, f.tomlFault)
	}
	var faults []error
	for _, entry := range f.entries {
		switch name, where := strings.ToUpper(entry.Name), entry.Name+" in "+f.tomlPath; {
		case !isShared(name):
		case entry.Nested:
			faults = append(faults, settings.Wrong(where,
				"must be text, a number, true or false, or a list of those with no comma in any"))
		case values[name] != "" && entry.Value != "":
			faults = append(faults, settings.Wrong(where, "is also there in another case: remove one"))
		case entry.Value != "":
			values[name] = entry.Value
		}
	}
	return values, errors.Join(faults...)
}

func (f *Files) envValues() (settings.Values, error) {
	written, values := f.env.Values(), settings.Values{}
	var faults []error
	// Capitals sort first, and so they win. Another spelling then stays as it is, for the warning.
	for _, spelling := range slices.Sorted(maps.Keys(written)) {
		name, value := nameInEnv(spelling), written[spelling]
		if values[name] != "" {
			name = spelling
		}
		if isShared(name) {
			var err error
			if value, err = settings.Unmarked(value); err != nil {
				faults = append(faults, settings.Wrong(spelling+" in "+f.envPath, "%v", err))
			}
		}
		values[name] = value
	}
	return values, errors.Join(faults...)
}

// Set changes settings in memory, each in the file that it is read from. An empty value removes one.
func (f *Files) Set(changes settings.Values) (err error) {
	usedTOML := f.usesTOML()
	for _, name := range slices.Sorted(maps.Keys(changes)) {
		if !usedTOML || !isShared(name) {
			f.setInEnv(name, changes[name])
			continue
		}
		if f.tomlFault != nil {
			return fmt.Errorf("%s: %w", f.tomlPath, f.tomlFault)
		}
		if f.toml, err = settings.SetInTOML(f.toml, name, changes[name]); err != nil {
			return err
		}
		f.entries, f.tomlFault = settings.ParseTOML(f.toml)
		f.tomlChanged = true
	}
	if f.usesTOML() != usedTOML && len(f.entries) > 0 {
		return errors.New("this would change whether " + filepath.Base(f.tomlPath) + " is read: do it on the server")
	}
	return nil
}

func (f *Files) setInEnv(name, value string) {
	f.envChanged = true
	if isShared(name) {
		value = settings.Marked(value)
		for spelling := range f.env.Values() {
			if spelling != name && nameInEnv(spelling) == name {
				f.env.Set(spelling, "")
			}
		}
	}
	f.env.Set(name, value)
}

// Save writes the files that Set has changed.
func (f *Files) Save() error {
	if f.envChanged {
		if err := textfile.Replace(f.envPath, f.env.Bytes()); err != nil {
			return err
		}
	}
	if f.tomlChanged {
		return textfile.Replace(f.tomlPath, f.toml)
	}
	return nil
}
