package settings

import (
	"cmp"
	"encoding/base64"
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
		"SP_CERT_FILE":    "CERT_FILE",
		"SP_KEY_FILE":     "KEY_FILE",
		"SAML_SP_ISSUER":  "SAML_SP_ENTITY_ID",
		"SAML_IDP_ISSUER": "SAML_IDP_ENTITY_ID",
	}
}

// inline reads a file's content from a setting. The original writes "base64:" before one that it has encoded.
func inline(value string) ([]byte, error) {
	encoded, marked := strings.CutPrefix(strings.TrimSpace(value), "base64:")
	content, err := base64.StdEncoding.DecodeString(encoded)
	switch {
	case err == nil:
		return content, nil
	case marked:
		return nil, errors.New("is marked as base64 and is not")
	}
	return []byte(value), nil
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
