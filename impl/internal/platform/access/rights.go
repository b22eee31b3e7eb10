package access

import (
	"errors"
	"slices"
	"strings"
	"unicode"
)

// Action is something done to an object in a namespace.
type Action string

// The actions.
const (
	Read   Action = "READ"
	Create Action = "CREATE"
	Edit   Action = "EDIT"
	Delete Action = "DELETE"
)

// All stands for every namespace or every action.
const All = "*"

// Right allows some actions in one namespace.
type Right struct {
	Namespace string   `json:"namespace"`
	Actions   []Action `json:"actions"`
}

// Rights is what an API client may do with secrets and events.
type Rights []Right

// Allow reports whether any right covers the action. Asked about All
// namespaces, only a right in All namespaces will do.
func (r Rights) Allow(action Action, namespace string) bool {
	if action == All {
		return r.Allow(Read, namespace) && r.Allow(Create, namespace) &&
			r.Allow(Edit, namespace) && r.Allow(Delete, namespace)
	}
	return slices.ContainsFunc(r, func(right Right) bool {
		return (right.Namespace == All || right.Namespace == namespace) &&
			(slices.Contains(right.Actions, All) || slices.Contains(right.Actions, action))
	})
}

// Cover reports whether the rights allow all that another one does.
func (r Rights) Cover(other Right) bool {
	return !slices.ContainsFunc(other.Actions, func(action Action) bool { return !r.Allow(action, other.Namespace) })
}

// CheckNamespace says, in words that follow a field's name, what is wrong with
// the name of a namespace. All passes.
func CheckNamespace(name string) error {
	odd := func(r rune) bool { return r == ',' || r == '*' || unicode.IsSpace(r) || unicode.IsControl(r) }
	if name != All && (name == "" || strings.ContainsFunc(name, odd)) {
		return errors.New("must be a name with no space, comma or * in it")
	}
	return nil
}
