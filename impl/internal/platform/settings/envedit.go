package settings

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

var plainValue = regexp.MustCompile(`^[\w./:@,+=-]+$`)

// Set assigns a value, in place if the name is in the file. An empty value removes the name.
func (f *EnvFile) Set(name, value string) {
	named := func(entry envEntry) bool { return entry.name == name }
	if value == "" {
		for i, entry := range f.entries {
			if named(entry) && strings.TrimSpace(entry.after) != "" {
				f.entries[i] = envEntry{before: strings.TrimSpace(entry.after)}
			}
		}
		f.entries = slices.DeleteFunc(f.entries, named)
		return
	}
	if !slices.ContainsFunc(f.entries, named) {
		f.entries = append(f.entries, envEntry{name: name, before: name + "="})
	}
	for i := range f.entries {
		if entry := &f.entries[i]; named(*entry) {
			entry.value, entry.written = value, quote(value)
			if entry.after != "" && entry.after[0] != ' ' {
				entry.after = " " + entry.after
			}
		}
	}
}

func quote(value string) string {
	switch {
	case plainValue.MatchString(value):
		return value
	case !strings.ContainsAny(value, "'\r\n"):
		return "'" + value + "'"
	}
	return `"` + strings.NewReplacer("\n", `\n`, "\r", `\r`, `"`, `\"`, `\`, `\\`).Replace(value) + `"`
}

// Bytes is the file's text, as UTF-8. Lines that Set has not touched are as they were.
func (f *EnvFile) Bytes() []byte {
	var text bytes.Buffer
	for _, entry := range f.entries {
		text.WriteString(entry.before + entry.written + entry.after + "\n")
	}
	return text.Bytes()
}
