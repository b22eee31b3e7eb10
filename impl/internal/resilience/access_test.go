package resilience

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/openapi"
)

// specified returns a contract's operations by id, each with the parameters of its path too.
func specified(t *testing.T, api string) map[string]*openapi3.Operation {
	t.Helper()
	spec, err := openapi.Load(api)
	require.NoError(t, err)
	byID := map[string]*openapi3.Operation{}
	for _, item := range spec.Paths.Map() {
		for _, operation := range item.Operations() {
			operation.Parameters = slices.Concat(item.Parameters, operation.Parameters)
			byID[operation.OperationID] = operation
		}
	}
	return byID
}

func TestTheTableHasARowForEveryOperation(t *testing.T) {
	t.Parallel()
	for _, api := range probe.APIs() {
		listed := map[string]bool{}
		for _, o := range operations[api] {
			listed[o.id] = true
		}
		assert.ElementsMatch(t, slices.Collect(maps.Keys(specified(t, api))), slices.Collect(maps.Keys(listed)), "the operations of %s", api)
	}
}

func TestEveryOperationAnswersEveryKindOfCredentialAsTheTableSays(t *testing.T) {
	t.Parallel()
	for _, engine := range []db.Engine{db.SQLite, db.Postgres}[:effort(1, 2)] {
		w := newWorld(t, engine)
		var reached string
		w.Observe = func(x probe.Exchange) { reached = x.API + " " + x.OperationID }
		callers := w.callers()
		for _, api := range probe.APIs() {
			for _, o := range operations[api] {
				for _, name := range strings.Fields(strings.Join(slices.Collect(maps.Values(o.answers)), " ")) {
					require.True(t, slices.ContainsFunc(callers, func(c caller) bool { return c.name == name }), "%s names the unknown caller %s", o.id, name)
				}
				wrong := map[string][]string{}
				for _, c := range callers {
					reply := w.prepare(o.request, c)()
					require.Equal(t, api+" "+o.id, reached, o.line)
					if want := o.statusFor(c); reply.Status != want {
						got := fmt.Sprintf("%d, not %d: %.100s", reply.Status, want, reply.Body)
						wrong[got] = append(wrong[got], c.name)
					}
				}
				assert.Empty(t, wrong, "%s on %s", o.line, engine)
			}
		}
	}
}
