package config

import (
	"encoding/json"
	"errors"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// The Helix Authentication Service also takes settings that Postern lacks, names in any case, and a
// config.toml. Postern reads none of these: a name in lower case may be another program's, or may
// have come through /settings/update past the list of what is locked. Where that would let in more
// people than the operator meant to, the start stops. Elsewhere it warns.

const tomlFile = "config.toml"

var (
	// lacking are the original's settings that Postern does not have.
	lacking = []string{
		"ADMIN_P4_AUTH", "AUTH_PROVIDERS", "AUTH_PROVIDERS_FILE", "BEARER_TOKEN", "BEARER_TOKEN_FILE", "CORS_ORIGIN",
		"DEBUG", "HOME_PAGE_ENABLED", "IDP_CONFIG_FILE", "KEY_PASSPHRASE", "KEY_PASSPHRASE_FILE", "LOGGING",
		"OIDC_CLIENT_KEY_FILE", "OIDC_CODE_CHALLENGE_METHOD", "PFX_FILE", "REDIS_CERT_FILE", "REDIS_KEY_FILE",
		"REDIS_URL", "SENTINEL_CONFIG_FILE", "SESSION_SECRET",
	}
	// providers name a provider. With none, Postern's own password form answers the broker.
	providers = []string{
		"AUTH_PROVIDERS", "AUTH_PROVIDERS_FILE", "OIDC_ISSUER_URI",
		"SAML_IDP_METADATA", "SAML_IDP_METADATA_FILE", "SAML_IDP_METADATA_URL", "SAML_IDP_SSO_URL",
	}
	// guards narrow who gets in, and their defaults do not.
	guards = []string{
		"BIND_ADDRESS", "CLIENT_CERT_CN", "CLIENT_CERT_FP", "FORCE_AUTHN", "IDP_CERT", "IDP_CERT_FILE",
		"OAUTH_JWKS_KEYID", "OAUTH_TENANT_ID", "OIDC_MAX_AGE", "POSTERN_SESSION_PROVIDER", "PROMPT_FOR_AUTHORIZATION",
		"SAML_AUTHN_CONTEXT", "SAML_FORCE_AUTHN", "SAML_IDP_ENTITY_ID",
	}
)

// unread is a setting that is there and that Postern does not act on.
type unread struct {
	// written says how and where it is written, and name what it would be called in .env.
	written, name, value string
}

func canonical(name string) string {
	return strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(name))
}

func (s *Settings) unread() (all []unread) {
	read := Table().Names()
	for _, written := range slices.Sorted(maps.Keys(s.Source.Values)) {
		if value := s.Source.Values[written]; value != "" && !slices.Contains(read, written) {
			all = append(all, unread{written, canonical(written), value})
		}
	}
	if s.Source.File != "" {
		all = append(all, inTOML(filepath.Join(filepath.Dir(s.Source.File), tomlFile))...)
	}
	return slices.DeleteFunc(all, func(u unread) bool {
		return !slices.Contains(read, u.name) && !slices.Contains(lacking, u.name)
	})
}

var tomlEntry = regexp.MustCompile(`^\s*(\[*)\s*["']?([\w-]+)["']?\s*(?:\]|\.|=\s*(.*))`)

// inTOML lists a file's keys and tables at the top level. It needs no more, so it is no parser.
func inTOML(path string) (all []unread) {
	content, _ := settings.ReadText(path) // Most installations have none.
	inTable := false
	for line := range strings.Lines(string(content)) {
		entry := tomlEntry.FindStringSubmatch(line)
		if entry == nil || inTable && entry[1] == "" {
			continue
		}
		inTable = entry[1] != ""
		found := unread{entry[2] + " in " + tomlFile, canonical(entry[2]), strings.Trim(entry[3], " \t\r\"'")}
		if (inTable || found.value != "" || strings.Contains(entry[3], `"""`) || strings.Contains(entry[3], "'''")) &&
			!slices.Contains(all, found) {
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
	return !slices.Contains(Table().Names(), name) &&
		slices.Contains(slices.Concat(providers, guards), canonical(name))
}

// CheckUnread fails if something that Postern does not read leaves it more open than was meant.
func CheckUnread(s *Settings) error {
	var faults []error
	for _, u := range s.unread() {
		noProvider := s.OIDC.Issuer == "" && !s.SAML.IsSet()
		switch {
		case strings.HasPrefix(u.name, "AUTH_PROVIDERS"):
			if noProvider && !u.listsNoProvider() {
				faults = append(faults, settings.Wrong(u.written,
					"is not read, so Postern's own password form would answer the broker. "+
						"Set the provider in the OIDC_* or SAML_* settings, or remove this"))
			}
		case slices.Contains(providers, u.name) && noProvider,
			slices.Contains(guards, u.name) && s.Source.Values[u.name] == "" && !saysNo(u):
			faults = append(faults, settings.Wrong(u.written,
				"is not read, so more people could get in than it allows. "+
					"Set %s, in capitals, in .env or the environment, or remove this", u.name))
		case u.name == "PFX_FILE" && s.mayServeTheSample():
			faults = append(faults, settings.Wrong(u.written,
				"is not read, and CERT_FILE, which would be served in its place, "+
					"may be the sample whose key is public. "+
					"Convert the PKCS#12 file to PEM for CERT_FILE and KEY_FILE, and remove this"))
		case strings.HasPrefix(u.name, "KEY_PASSPHRASE") && s.needsPassphrase():
			faults = append(faults, settings.Wrong(u.written,
				"is not read, and KEY_FILE is encrypted. Decrypt it with openssl pkey"))
		}
	}
	return errors.Join(faults...)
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
	return err == nil && json.Unmarshal(content, &list) == nil && list.Providers != nil && len(list.Providers) == 0
}
