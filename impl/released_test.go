package impl_test

import (
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl"
)

// apidiff knows an alias only by the name of its internal type, which may move. This looks inside.
func TestAliasesKeepTheirReleasedFieldsAndMethods(t *testing.T) {
	now := aliasMembers()
	released, err := os.ReadFile("testdata/released-members.txt")
	require.NoError(t, err)
	require.NotEmpty(t, released)
	for line := range strings.Lines(string(released)) {
		member, kind, _ := strings.Cut(strings.TrimSpace(line), " ")
		assert.Equal(t, kind, now[member], member)
	}
}

// aliasMembers returns the type of each field and method, by the selector that reaches it.
func aliasMembers() map[string]string {
	members := map[string]string{}
	for name, alias := range map[string]reflect.Type{
		"Settings":  reflect.TypeFor[impl.Settings](),
		"Options":   reflect.TypeFor[impl.Options](),
		"Generated": reflect.TypeFor[impl.Generated](),
	} {
		addFields(members, name, alias)
		for method := range reflect.PointerTo(alias).Methods() {
			members[name+"."+method.Name] = describe(method.Type)
		}
	}
	return members
}

func addFields(members map[string]string, selector string, parent reflect.Type) {
	for _, field := range reflect.VisibleFields(parent) {
		if field.IsExported() && !field.Anonymous {
			members[selector+"."+field.Name] = describe(field.Type)
			if isInternal(field.Type) && field.Type.Kind() == reflect.Struct {
				addFields(members, selector+"."+field.Name, field.Type)
			}
		}
	}
}

func isInternal(t reflect.Type) bool { return strings.HasPrefix(t.PkgPath(), module+"impl/internal/") }

// describe writes a type without the names of internal ones.
func describe(t reflect.Type) string {
	switch {
	case t.Name() != "" && !isInternal(t):
		return t.String()
	case t.Kind() == reflect.Pointer:
		return "*" + describe(t.Elem())
	case t.Kind() == reflect.Slice:
		return "[]" + describe(t.Elem())
	case t.Kind() == reflect.Map:
		return "map[" + describe(t.Key()) + "]" + describe(t.Elem())
	case t.Kind() == reflect.Func:
		var in, out []string
		for parameter := range t.Ins() {
			in = append(in, describe(parameter))
		}
		for result := range t.Outs() {
			out = append(out, describe(result))
		}
		return fmt.Sprintf("func(%s) (%s)", strings.Join(in, ", "), strings.Join(out, ", "))
	case isInternal(t):
		return t.Kind().String()
	}
	return t.String()
}
