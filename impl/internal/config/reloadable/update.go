package reloadable

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// filesFolder is the only place that an update may point a setting at.
const filesFolder = "certs"

var (
	validName = regexp.MustCompile(`^[A-Za-z_][\w.-]{0,254}$`)
	// hidden matches the settings that are neither shown nor changed.
	hidden = regexp.MustCompile(`(?i)^(ADMIN_|POSTERN_|PFX_FILE$|KEY_PASSPHRASE)|(^|_)KEY(_FILE)?$`)
)

// Shown returns the settings that have a value and that an administrator may
// see. Of the environment that is only what Postern reads.
//
// It does not wait to hear of another replica's update: whoever sent back what they were shown would undo that.
func (s *Settings) Shown(ctx context.Context) (settings.Values, error) {
	if s.changed != nil {
		if err := s.refresh(ctx); err != nil && isOutage(ctx, err) {
			return nil, err
		}
	}
	return s.shown(), nil
}

func (s *Settings) shown() settings.Values {
	source, known := s.Current().Source, config.Table().Names()
	shown := maps.Clone(source.Values)
	maps.DeleteFunc(shown, func(name, value string) bool {
		return value == "" || hidden.MatchString(name) || source.Environment[name] != "" && !slices.Contains(known, name)
	})
	return shown
}

// Update makes all of the changes or none, and returns the names of those that
// wait for a restart. An empty value removes a setting. Hidden settings are
// passed over, and so is a value that is sent back as it was shown. It can fail with Invalid.
func (s *Settings) Update(ctx context.Context, sent settings.Values) (afterRestart []string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	// What is saved may be newer than what is in force. If it is wrong, this update may be the repair.
	if err := s.reload(ctx); err != nil && isOutage(ctx, err) {
		return nil, err
	}
	source, shown := s.Current().Source, s.shown()

	changes := settings.Values{}
	var problems fault.Problems
	for _, name := range slices.Sorted(maps.Keys(sent)) {
		value := sent[name]
		// In .env another case is the same setting, so it meets the same rules. What
		// is shown under such a name is not in force, and can be sent back or removed.
		if was := shown[name]; was == "" || value != was && value != "" {
			name = config.Capitalized(name)
		}
		if _, twice := changes[name]; twice {
			problems.Check(name, errors.New("is there twice, in different cases"))
		}
		fixed := source.Environment[name] != ""
		if hidden.MatchString(name) || value == shown[name] && (value != "" || !fixed) {
			continue
		}
		changes[name] = value
		problems.Check(name, checkChange(name, value, fixed))
		if settings.NeedsRestart(name) {
			afterRestart = append(afterRestart, name)
		}
	}
	if err := problems.Err(); err != nil || len(changes) == 0 {
		return nil, err
	}

	var next *config.Settings
	if err := s.store.write(ctx, changes, func(values settings.Values) (err error) {
		next, err = parse(source, values)
		return err
	}); err != nil {
		return nil, err
	}
	s.seen = next.Source.Values
	s.put(next)
	s.log.InfoContext(ctx, "settings changed", "names", slices.Sorted(maps.Keys(changes)))
	return afterRestart, nil
}

func checkChange(name, value string, fixed bool) error {
	switch {
	case !validName.MatchString(name):
		return errors.New("is not a setting's name: use up to 255 letters, digits and underscores")
	case !db.Storable(value):
		return errors.New("must be UTF-8 text with no NUL character")
	case config.IsLocked(name):
		return errors.New("can be changed only on the server")
	case value != "" && config.IsUnreadGuard(name):
		return errors.New("is not read: use the single OIDC_* and SAML_* settings, spelled as in docs/settings.md")
	case fixed:
		return errors.New("is fixed by the server's environment")
	case value != "" && (strings.HasSuffix(name, "_FILE") || strings.HasSuffix(name, "_PATH")) && !inFilesFolder(value):
		return errors.New("must be a place inside " + filesFolder + "/")
	}
	return nil
}

func inFilesFolder(path string) bool {
	folder, _ := filepath.Abs(filesFolder)
	absolute, _ := filepath.Abs(path)
	inside, err := filepath.Rel(folder, absolute)
	// After a link, ".." leads somewhere else than it seems to.
	return err == nil && filepath.IsLocal(inside) && !strings.Contains(path, "..")
}

// parse refuses whatever would stop the next start.
func parse(source config.Source, values settings.Values) (*config.Settings, error) {
	next, err := source.Over(values)
	if err != nil {
		return nil, invalid(err)
	}
	if next.CertFile != "" && next.PFXFile == "" {
		if _, err := next.OwnPair(); err != nil {
			return nil, fault.Field("CERT_FILE", "must be a readable certificate for the key in KEY_FILE")
		}
	}
	// A change to CERT_FILE can bring back a PFX_FILE that was passed over.
	if next.PFXFile != "" && next.Protocol == "https" {
		if _, err := next.OwnPair(); err != nil {
			return nil, invalid(err)
		}
	}
	return next, nil
}

func invalid(err error) error {
	return fault.New(fault.Invalid, "%s", strings.ReplaceAll(err.Error(), "\n", "; "))
}
