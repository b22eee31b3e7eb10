package settings

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/postern-id/postern/impl/internal/platform/textfile"
)

// The broker's settings are those of the Helix Authentication Service. This
// file has the parsers for values as they are written for that.

// mark comes before a value that the original has encoded, as it does any with a quote, a # or a line break.
const mark = "base64:"

var errNotBase64 = errors.New("is marked as base64 and is not")

// Unmarked decodes a value in .env if it is marked. The original encodes only text, so a value
// that stands for other bytes stays as it is: some secrets are written that way.
func Unmarked(value string) (string, error) {
	encoded, marked := strings.CutPrefix(value, mark)
	if !marked {
		return value, nil
	}
	content, err := fromBase64(encoded)
	if err != nil {
		return "", errNotBase64
	}
	if !utf8.Valid(content) || bytes.ContainsRune(content, 0) {
		return value, nil
	}
	return string(content), nil
}

// Marked returns what to write so that Unmarked gives the value back.
func Marked(value string) string {
	if strings.HasPrefix(value, mark) {
		return mark + base64.StdEncoding.EncodeToString([]byte(value))
	}
	return value
}

// fromBase64 takes either alphabet, with or without padding, and with spaces or line breaks.
func fromBase64(text string) ([]byte, error) {
	text = strings.NewReplacer("-", "+", "_", "/").Replace(strings.Join(strings.Fields(text), ""))
	return base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
}

// Inline reads a file's content from a setting, where it is as it is or in base64, marked or not.
func Inline(value string) ([]byte, error) {
	encoded, marked := strings.CutPrefix(strings.TrimSpace(value), mark)
	content, err := fromBase64(encoded)
	// PEM with no padding is all in the URL alphabet, so it decodes too.
	if err != nil || armour.MatchString(encoded) {
		if marked {
			return nil, errNotBase64
		}
		content = []byte(value)
	}
	return io.ReadAll(textfile.Decode(bytes.NewReader(content)))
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
