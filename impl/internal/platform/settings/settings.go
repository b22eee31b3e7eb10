// Package settings is how settings are declared, read from the environment and .env, and described.
//
// Only the server's and the storage's own are here. A feature declares its
// settings beside its code, and package config puts them all in one table.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Values are settings as text, by name.
type Values map[string]string

// Environ turns the result of os.Environ into Values.
func Environ(entries []string) Values {
	values := Values{}
	for _, entry := range entries {
		if name, value, _ := strings.Cut(entry, "="); value != "" {
			values[name] = value
		}
	}
	return values
}

// Setting is one row of the table.
type Setting struct {
	Name string
	// Older is a name that it once had, which is read when Name is empty.
	Older string
	// Default is parsed when the setting is empty.
	Default string
	// Unset describes what happens without the setting, where no Default can say it.
	Unset   string
	Example string
	Meaning string
	// Parse must leave the value out of its errors: it may be a secret.
	Parse func(text string) error
}

// Section is a group of settings on one subject.
type Section struct {
	Title    string
	Settings []Setting
}

// Sections are a table of settings, in the order in which they are parsed and shown.
type Sections []Section

func (t Sections) rows() (all []Setting) {
	for _, section := range t {
		all = append(all, section.Settings...)
	}
	return all
}

// Names lists every setting's name, and the older names that are still read.
func (t Sections) Names() (names []string) {
	for _, setting := range t.rows() {
		names = append(names, setting.Name)
		if setting.Older != "" {
			names = append(names, setting.Older)
		}
	}
	return names
}

// Parse gives each row its value or default and, if all are right, calls complete.
// Its error names each wrong setting, the fault and an example.
func (t Sections) Parse(values Values, complete func() error) error {
	var faults []error
	for _, setting := range t.rows() {
		if text := setting.textIn(values); text != "" {
			if err := setting.Parse(text); err != nil {
				faults = append(faults, Wrong(setting.Name, "%v", err))
			}
		}
	}
	err := errors.Join(faults...)
	if err == nil {
		err = complete()
	}
	t.addExamples(err)
	return err
}

func (s Setting) textIn(values Values) string {
	if s.Older == "" {
		return cmp.Or(values[s.Name], s.Default)
	}
	return cmp.Or(values[s.Name], values[s.Older], s.Default)
}

// addExamples is the table's work, since a check may blame a setting of another section.
func (t Sections) addExamples(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, one := range joined.Unwrap() {
			t.addExamples(one)
		}
	} else if wrong, ok := errors.AsType[*Error](err); ok {
		for _, setting := range t.rows() {
			if setting.Name == wrong.Name {
				wrong.example = setting.Name + "=" + cmp.Or(setting.Example, setting.Default)
			}
		}
	}
}

// Error says that one setting is wrong.
type Error struct {
	Name    string
	Reason  string
	example string
}

// Wrong returns an Error. The reason continues a sentence that starts with the name.
func Wrong(name, format string, args ...any) error {
	return &Error{Name: name, Reason: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	if e.example == "" {
		return e.Name + " " + e.Reason
	}
	return fmt.Sprintf("%s %s. Example: %s", e.Name, e.Reason, e.example)
}
