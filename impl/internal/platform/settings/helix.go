package settings

import (
	"encoding/base64"
	"errors"
	"slices"
	"strings"
)

// The broker's settings are those of the Helix Authentication Service. This
// file has the parsers for values as they are written for that.

// Inline reads a file's content from a setting. The original writes "base64:" before one that it has encoded.
func Inline(value string) ([]byte, error) {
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

// UnlessOff reads a switch that any value turns on, but for those that plainly say no.
func UnlessOff(field *bool) func(string) error {
	return func(value string) error {
		*field = !slices.Contains([]string{"false", "no", "off", "0"}, strings.ToLower(strings.TrimSpace(value)))
		return nil
	}
}

// Phrases is Items for entries that may have spaces in them.
func Phrases(value string) (list []string) {
	for item := range strings.SplitSeq(unbracket(value), ",") {
		if item = strings.Trim(item, " \t\n\"'"); item != "" {
			list = append(list, item)
		}
	}
	return list
}
