package settings

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
)

// The broker's settings are those of the Helix Authentication Service. This
// file has what it takes to read a .env that was written for that.

// withOlderNames fills each setting that is empty from the name that it once had.
func withOlderNames(values Values) Values {
	filled := Values{}
	maps.Copy(filled, values)
	for older, name := range olderNames() {
		filled[name] = cmp.Or(values[name], values[older])
	}
	return filled
}

func olderNames() map[string]string {
	return map[string]string{
		"SP_CERT_FILE": "CERT_FILE", "SP_KEY_FILE": "KEY_FILE",
		"SAML_SP_ISSUER": "SAML_SP_ENTITY_ID", "SAML_IDP_ISSUER": "SAML_IDP_ENTITY_ID",
	}
}

// Ignored lists the original's settings that are set and that Postern does not act on.
func (s *Settings) Ignored() []string {
	return slices.DeleteFunc([]string{
		"ADMIN_P4_AUTH", "AUTH_PROVIDERS", "AUTH_PROVIDERS_FILE", "BEARER_TOKEN", "BEARER_TOKEN_FILE", "CORS_ORIGIN", "DEBUG",
		"HOME_PAGE_ENABLED", "IDP_CONFIG_FILE", "KEY_PASSPHRASE", "KEY_PASSPHRASE_FILE", "LOGGING", "OIDC_CLIENT_KEY_FILE",
		"OIDC_CODE_CHALLENGE_METHOD", "PFX_FILE", "REDIS_CERT_FILE", "REDIS_KEY_FILE", "REDIS_URL", "SENTINEL_CONFIG_FILE", "SESSION_SECRET",
	}, func(name string) bool { return s.Source.Values[name] == "" })
}

// unlessOff reads a switch that any value turns on, but for those that plainly say no.
func unlessOff(field *bool) func(string) error {
	return func(value string) error {
		*field = !slices.Contains([]string{"false", "no", "off", "0"}, strings.ToLower(strings.TrimSpace(value)))
		return nil
	}
}

// trueOrFalse reads a switch that is too important to guess at.
func trueOrFalse(field *bool) func(string) error {
	return func(value string) error {
		var word string
		err := oneOf(&word, "true", "false")(value)
		*field = word == "true"
		return err
	}
}

var errEmptyList = errors.New("is a list with nothing in it")

// phrases is items for entries that may have spaces in them.
func phrases(value string) (list []string) {
	for item := range strings.SplitSeq(unbracket(value), ",") {
		if item = strings.Trim(item, " \t\n\"'"); item != "" {
			list = append(list, item)
		}
	}
	return list
}

func providerURL(field *string) func(string) error {
	return func(value string) error {
		*field = strings.TrimSpace(value)
		_, err := parseWebURL(value)
		return err
	}
}
