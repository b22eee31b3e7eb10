package config

import (
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Some of what is written for the original is not read: settings that Postern lacks, a
// config.toml that .env sets aside, and names in lower case that are not in a file. Where that
// would let in more people than the operator meant to, the start stops. Elsewhere it warns.

// unread is a setting that is there and that Postern does not act on.
type unread struct {
	// written says how and where it is written, and name what it would be called in .env.
	written, name, value string
	// why may explain it. It starts with a space.
	why string
	// foreign is true if it seems to be another program's.
	foreign bool
}

func (s *Settings) unread() (all []unread) {
	for _, written := range slices.Sorted(maps.Keys(s.Source.Values)) {
		value, passedOver := s.Source.Values[written], written == "PFX_FILE" && s.PFXFile == ""
		if value != "" && (!isRead(written) || passedOver) {
			all = append(all, unread{written: written, name: canonical(written), value: value})
		}
	}
	if s.Source.File != "" {
		if files, err := ReadFiles(s.Source.File); err == nil { // Whoever loads the settings reports an error.
			all = append(all, files.unreadInTOML()...)
		}
	}
	return slices.DeleteFunc(all, func(u unread) bool { return !isKnown(u.name) })
}

func (f *Files) unreadInTOML() (all []unread) {
	used, foreign, why := f.usesTOML(), f.tomlIsForeign(), ""
	if name := f.sharedInEnv(); name != "" {
		why = " (.env sets " + name + ", and so takes that file's place)"
	}
	for _, entry := range f.entries {
		found := unread{
			written: entry.Name + " in " + settings.TOMLName,
			name:    canonical(entry.Name),
			value:   entry.Value,
			why:     why,
			foreign: foreign,
		}
		taken := used && isShared(strings.ToUpper(entry.Name))
		if !taken && (entry.Nested || entry.Value != "") && !slices.Contains(all, found) {
			all = append(all, found)
		}
	}
	return all
}

// Ignored lists the settings that are set and that Postern does not act on.
func (s *Settings) Ignored() (names []string) {
	for _, u := range s.unread() {
		names = append(names, u.written)
	}
	return names
}

// IsUnreadGuard reports whether a name looks as if it chose who gets in, although Postern does not read it.
func IsUnreadGuard(name string) bool {
	return !isRead(name) && slices.Contains(slices.Concat(providers, guards), canonical(name))
}

// CheckUnread fails if something that Postern does not read leaves it more open than was meant.
func CheckUnread(s *Settings) error {
	var faults []error
	for _, u := range s.unread() {
		noProvider := s.OIDC.Issuer == "" && !s.SAML.IsSet()
		switch {
		case u.foreign:
		case strings.HasPrefix(u.name, "AUTH_PROVIDERS"):
			if noProvider && !u.listsNoProvider() {
				faults = append(faults, settings.Wrong(u.written,
					"is not read, so Postern's own password form would answer the broker. "+
						"Set the provider in the OIDC_* or SAML_* settings, or remove this"))
			}
		case slices.Contains(providers, u.name) && noProvider,
			slices.Contains(guards, u.name) && s.Source.Values[u.name] == "" && !saysNo(u):
			faults = append(faults, settings.Wrong(u.written,
				"is not read%s, so more people could get in than it allows. "+
					"Set %s, in capitals, in .env or the environment, or remove this", u.why, u.name))
		case u.name == "PFX_FILE" && s.PFXFile == "" && s.mayServeTheSample():
			faults = append(faults, settings.Wrong(u.written,
				"is not read%s, and CERT_FILE, which would be served in its place, "+
					"may be the sample whose key is public. "+
					"Set PFX_FILE, in capitals, in .env or the environment, or remove this", u.why))
		}
	}
	return errors.Join(faults...)
}

func (s *Settings) mayServeTheSample() bool {
	return s.Protocol == "https" && s.CertFile != "" && !s.certFileIsPlainlyOwn()
}

// saysNo reports whether a switch is turned off, as it is by default. An age of 0 is the strictest.
func saysNo(u unread) bool {
	var on bool
	_ = settings.UnlessOff(&on)(u.value)
	return !on && u.name != "OIDC_MAX_AGE"
}

// listsNoProvider is true only for a list that can be read and is empty.
func (u unread) listsNoProvider() bool {
	content, err := settings.Inline(u.value)
	if u.name == "AUTH_PROVIDERS_FILE" {
		content, err = settings.ReadText(u.value)
	}
	var list struct{ Providers []json.RawMessage }
	return u.value == "[]" ||
		err == nil && json.Unmarshal(content, &list) == nil && list.Providers != nil && len(list.Providers) == 0
}
