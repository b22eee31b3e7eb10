package console

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// form describes inputs once, for drawing them and for checking what comes back.
type form struct {
	Do, Submit string
	Danger     bool
	Fields     []field
	// Refused unfolds the form's panel.
	Refused bool
}

// field has the name that the API has for it, so that the domain's objections find their input.
type field struct {
	Name, Label, Hint, Value string
	Type                     inputType
	Required                 bool
	// Options make it a choice.
	Options []option
	// Max is the greatest number, or the most characters. For text the default is 4,096.
	Max int
	// Aliases are further names that objections to it may have.
	Aliases []string
	Problem string
}

type inputType string

const (
	checkbox inputType = "checkbox"
	number   inputType = "number"
	masked   inputType = "password"
	lines    inputType = "lines"
	moment   inputType = "datetime-local"
)

type option struct{ Value, Label string }

// ticked is the Value of a checkbox.
func ticked(on bool) string {
	if on {
		return "on"
	}
	return ""
}

// check does for a form what a spec's schema does for a request.
func (f *form) check(in input) error {
	var problems fault.Problems
	for _, field := range f.Fields {
		value, limit := in.text(field.Name), cmp.Or(field.Max, 4096)
		switch {
		case field.Required && value == "" && field.Type == checkbox:
			problems.Add(field.Name, "must be ticked")
		case field.Required && value == "":
			problems.Add(field.Name, "is required")
		case field.Options != nil &&
			!slices.ContainsFunc(field.Options, func(o option) bool { return o.Value == value }):
			problems.Add(field.Name, "is not one of the choices")
		case field.Type == number && (in.number(field.Name) < 1 || in.number(field.Name) > limit):
			problems.Add(field.Name, "must be a whole number from 1 to %d", limit)
		case field.Type != number && utf8.RuneCountInString(value) > limit:
			problems.Add(field.Name, "is over the limit of %d characters", limit)
		}
	}
	return problems.Err()
}

// refuse fills the form with what was sent, but for secrets, and returns what to tell the person.
func (f *form) refuse(in input, refusal *fault.Error) string {
	f.Refused = true
	for i := range f.Fields {
		if field := &f.Fields[i]; field.Type != masked {
			field.Value = in.exact(field.Name)
		}
	}
	if len(refusal.Problems) == 0 {
		return refusal.Message
	}
	var sentences []string
	for _, problem := range refusal.Problems {
		name := problem.Field
		named := func(field field) bool { return field.Name == name || slices.Contains(field.Aliases, name) }
		if i := slices.IndexFunc(f.Fields, named); i >= 0 {
			name, f.Fields[i].Problem = f.Fields[i].Label, problem.Reason
		}
		sentences = append(sentences, "“"+name+"” "+problem.Reason+".")
	}
	return strings.Join(sentences, " ")
}

// input is a form as it was sent.
type input url.Values

func (in input) exact(name string) string { return url.Values(in).Get(name) }
func (in input) text(name string) string  { return strings.TrimSpace(in.exact(name)) }
func (in input) on(name string) bool      { return in.text(name) != "" }

// words is never nil.
func (in input) words(name string) []string {
	return append([]string{}, strings.Fields(in.text(name))...)
}

// lines is for names that may have spaces in them.
func (in input) lines(name string) (found []string) {
	for line := range strings.Lines(in.text(name)) {
		if line = strings.TrimSpace(line); line != "" {
			found = append(found, line)
		}
	}
	return found
}

func (in input) number(name string) int {
	value, _ := strconv.Atoi(in.text(name))
	return value
}
