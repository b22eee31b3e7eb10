package fault

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxName is the limit, in characters, on ids, names and e-mail addresses.
const MaxName = 255

const maxProblems = 100

// Problem is one wrong field, by the name that the caller used for it.
type Problem struct {
	Field  string
	Reason string
}

// Problems collects what is wrong with an input, so that it is all reported at once.
type Problems []Problem

// Field returns an Invalid fault about a single field.
func Field(field, format string, args ...any) error {
	var problems Problems
	problems.Add(field, format, args...)
	return problems.Err()
}

// Full reports whether further problems are left out.
func (p Problems) Full() bool { return len(p) >= maxProblems }

// Add notes a problem, unless the field already has one or the list is full.
func (p *Problems) Add(field, format string, args ...any) {
	if !p.Full() && !slices.ContainsFunc(*p, func(known Problem) bool { return known.Field == field }) {
		*p = append(*p, Problem{Field: field, Reason: fmt.Sprintf(format, args...)})
	}
}

// Check notes err, if there is one, as the field's problem.
func (p *Problems) Check(field string, err error) {
	if err != nil {
		p.Add(field, "%s", err)
	}
}

// Line checks optional text that must fit on one line.
func (p *Problems) Line(field, value string) {
	switch {
	case !utf8.ValidString(value):
		p.Add(field, "is not valid UTF-8")
	case utf8.RuneCountInString(value) > MaxName:
		p.Add(field, "is over the limit of %d characters", MaxName)
	case strings.ContainsFunc(value, unicode.IsControl):
		p.Add(field, "must not have line breaks or other control characters")
	}
}

// Name checks required text that must fit on one line.
func (p *Problems) Name(field, value string) {
	if strings.TrimSpace(value) == "" {
		p.Add(field, "is required")
	}
	p.Line(field, value)
}

// ID checks a name that will also be a segment of a path.
func (p *Problems) ID(field, value string) {
	if value == "." || value == ".." || value == "/" {
		p.Add(field, "cannot be %q, which has its own meaning in a path", value)
	}
	p.Name(field, value)
}

// Strings renders each problem as "field: reason".
func (p Problems) Strings() []string {
	lines := make([]string, len(p))
	for i, problem := range p {
		lines[i] = problem.Field + ": " + problem.Reason
	}
	return lines
}

// Err returns an Invalid fault with the problems, or nil if there are none.
func (p Problems) Err() error {
	if len(p) == 0 {
		return nil
	}
	return &Error{Kind: Invalid, Message: "The request has wrong or missing fields.", Problems: p}
}
