package settings

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

// TOMLName is the file that the Helix Authentication Service takes in place of .env.
const TOMLName = "config.toml"

// TOMLBeside returns that file's path in the folder of a .env file.
func TOMLBeside(envFile string) string { return filepath.Join(filepath.Dir(envFile), TOMLName) }

// TOMLEntry is a key or a table at the top level of a TOML file.
type TOMLEntry struct {
	// Value is as it would be written in .env. A list is "[a,b]".
	Name, Value string
	// Nested is true for what no single setting can hold, such as a table. It has no Value.
	Nested bool
}

// ParseTOML lists the entries of UTF-8 content by name. Its error names a line but never
// shows it, and comes with the entries that can still be made out, whose values are not exact.
func ParseTOML(content []byte) (entries []TOMLEntry, err error) {
	var document map[string]any // Its keys and their types are the operator's.
	if err := toml.Unmarshal(content, &document); err != nil {
		return scanTOML(string(content)), tomlFault(err, content)
	}
	for name, value := range document {
		text, flat := asText(value)
		entries = append(entries, TOMLEntry{Name: name, Value: text, Nested: !flat})
	}
	slices.SortFunc(entries, func(a, b TOMLEntry) int { return strings.Compare(a.Name, b.Name) })
	return entries, nil
}

// tomlFault leaves out the library's text, which may quote a part of a secret.
func tomlFault(err error, content []byte) error {
	reason := `is not TOML: put text in straight quotes, 'single' ones if it has a backslash, and set each name once`
	switch {
	case !utf8.Valid(content):
		reason = "is not UTF-8 text: save the file as UTF-8"
	case bytes.Contains(content, []byte("\r")) && !bytes.Contains(content, []byte("\n")):
		reason = "ends in a bare carriage return: save the file with LF or CRLF"
	case bytes.Contains(content, []byte("\u00a0")):
		reason += ". The file also has a no-break space, which TOML does not take for a space"
	}
	if located, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, _ := located.Position()
		return fmt.Errorf("line %d %s", line, reason)
	}
	return errors.New("a line " + reason)
}

func asText(value any) (text string, flat bool) {
	switch value := value.(type) {
	case string:
		return value, true
	case bool, int64:
		return fmt.Sprint(value), true
	case float64:
		return strconv.FormatFloat(value, 'f', -1, 64), true
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			// An item with a comma would be read as two.
			if items[i], flat = asText(item); !flat || strings.Contains(items[i], ",") {
				return "", false
			}
		}
		return "[" + strings.Join(items, ",") + "]", true
	}
	return "", false
}

var tomlLine = regexp.MustCompile(`^[\s\pZ]*(\[*)\s*["']?([\w-]+)["']?[\s\pZ]*(?:\]|\.|[=:]\s*(.*))`)

// scanTOML finds the names in a broken file, so that a caller can tell whose it is.
func scanTOML(content string) (entries []TOMLEntry) {
	inTable := false
	for _, line := range strings.FieldsFunc(content, func(r rune) bool { return r == '\n' || r == '\r' }) {
		if match := tomlLine.FindStringSubmatch(line); match != nil && (!inTable || match[1] != "") {
			inTable = match[1] != ""
			value := strings.Trim(match[3], " \t\"'")
			entries = append(entries, TOMLEntry{Name: match[2], Value: value, Nested: value == ""})
		}
	}
	return entries
}

// SetInTOML assigns a value to a name at the top level of valid content, in place if it
// is there in any case. An empty value removes the name. The rest, with its comments, stays.
func SetInTOML(content []byte, name, value string) ([]byte, error) {
	assignment := func(key string) (line []byte, err error) {
		if value != "" {
			line, err = toml.Marshal(map[string]string{key: value})
		}
		return bytes.TrimSuffix(line, []byte("\n")), err
	}
	var parser unstable.Parser
	parser.Reset(content)
	var edited []byte
	copied, last := 0, 0
	for parser.NextExpression() && parser.Expression().Kind == unstable.KeyValue {
		expression := parser.Expression()
		start, key := int(expression.Raw.Offset), expression.Key()
		last = start + int(expression.Raw.Length)
		if key.Next(); strings.EqualFold(string(key.Node().Data), name) {
			line, err := assignment(string(key.Node().Data))
			if err != nil {
				return nil, err
			}
			edited, copied = slices.Concat(edited, content[copied:start], line), last
		}
	}
	if copied > 0 || value == "" {
		return append(edited, content[copied:]...), parser.Error()
	}
	// A new name goes before the first table, or it would be that table's.
	line, err := assignment(strings.ToLower(name))
	if last == 0 {
		return slices.Concat(line, []byte("\n"), content), err
	}
	end := bytes.IndexByte(content[last:], '\n')
	if end < 0 {
		return slices.Concat(content, []byte("\n"), line, []byte("\n")), err
	}
	return slices.Concat(content[:last+end+1], line, []byte("\n"), content[last+end+1:]), err
}
