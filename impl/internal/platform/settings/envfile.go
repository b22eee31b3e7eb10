package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/postern-id/postern/impl/internal/platform/textfile"
)

// EnvFile is a parsed .env file.
//
// The usual libraries expand $ in values, which damages passwords, and quote
// the file in their errors, which leaks them.
type EnvFile struct {
	entries []envEntry
}

// envEntry is one assignment, or a comment or blank line with no name.
type envEntry struct {
	name, value string
	// before, written and after make up the text: written is the value with its quotes.
	before, written, after string
}

var assignment = regexp.MustCompile(`^[\t\p{Zs}]*(?:export[ \t]+)?([A-Za-z_][\w.-]*)[\t\p{Zs}]*=[\t\p{Zs}]*`)

// ReadEnvFile parses the file at path. A missing file is an empty one.
func ReadEnvFile(path string) (*EnvFile, error) {
	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	file, err := ParseEnvFile(content)
	if err != nil {
		return nil, fmt.Errorf("%s, %w", path, err)
	}
	return file, nil
}

// ParseEnvFile parses the content of a .env file. Its errors name a line but never show it.
func ParseEnvFile(content []byte) (*EnvFile, error) {
	decoded, err := io.ReadAll(textfile.Decode(bytes.NewReader(content)))
	if err != nil {
		return nil, fmt.Errorf("line 1: %w", err)
	}
	whole := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSuffix(string(decoded), "\x1a"))
	file := &EnvFile{}
	for rest := whole; rest != ""; {
		entry, remainder, err := nextEntry(rest)
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", 1+strings.Count(whole[:len(whole)-len(rest)], "\n"), err)
		}
		file.entries = append(file.entries, entry)
		rest = remainder
	}
	return file, nil
}

// Values returns the file's settings. The last assignment to a name wins.
func (f *EnvFile) Values() Values {
	values := Values{}
	for _, entry := range f.entries {
		if entry.name != "" {
			values[entry.name] = entry.value
		}
	}
	return values
}

func nextEntry(text string) (entry envEntry, rest string, err error) {
	line, rest, _ := strings.Cut(text, "\n")
	if isComment(line) {
		return envEntry{before: line}, rest, nil
	}
	match := assignment.FindStringSubmatch(line)
	if match == nil {
		return entry, "", errors.New("expected NAME=value, or a comment that starts with #")
	}
	entry = envEntry{name: match[1], before: match[0]}
	text = text[len(entry.before):]
	if entry.written, entry.value, err = nextValue(text, entry.before); err != nil {
		return entry, "", fmt.Errorf("the value of %s %w", entry.name, err)
	}
	entry.after, rest, _ = strings.Cut(text[len(entry.written):], "\n")
	switch {
	case !isComment(entry.after):
		return entry, "", fmt.Errorf("the value of %s has text after its closing quote", entry.name)
	case !utf8.ValidString(entry.value) || strings.ContainsRune(entry.value, 0):
		return entry, "", fmt.Errorf("the value of %s is not UTF-8 text: save the file as UTF-8", entry.name)
	}
	return entry, rest, nil
}

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return line == "" || line[0] == '#'
}

// nextValue reads the value at the start of text, which follows before on its line.
func nextValue(text, before string) (written, value string, err error) {
	unclosed := errors.New("has no closing quote")
	switch first, _ := utf8.DecodeRuneInString(text); first {
	case '\'', '`':
		value, _, closed := strings.Cut(text[1:], string(first))
		if !closed {
			return "", "", unclosed
		}
		return text[:len(value)+2], value, nil
	case '"':
		for i := 1; i < len(text); i++ {
			switch text[i] {
			case '\\':
				i++
			case '"':
				escapes := strings.NewReplacer(`\n`, "\n", `\r`, "\r", `\"`, `"`, `\\`, `\`)
				return text[:i+1], escapes.Replace(text[1:i]), nil
			}
		}
		return "", "", unclosed
	case '‘', '’', '“', '”':
		return "", "", errors.New(`starts with a curly quote: use ' or "`)
	case '#':
		if !strings.HasSuffix(before, "=") {
			return "", "", nil
		}
	}
	value, _, _ = strings.Cut(text, "\n")
	value, _, _ = strings.Cut(value, " #")
	value, _, _ = strings.Cut(value, "\t#")
	value = strings.TrimRight(value, " \t\u00a0")
	return value, value, nil
}
