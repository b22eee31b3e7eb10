package openapi_test

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/openapi"
)

func TestEveryOperationStatesItsSecurityAndDescribesItsStatuses(t *testing.T) {
	require.NotEmpty(t, openapi.Names())
	for _, name := range openapi.Names() {
		spec, err := openapi.Load(name)
		require.NoError(t, err)
		require.NoError(t, spec.Validate(t.Context()), name) // This checks the examples too.
		assert.Equal(t, "3.0.3", spec.OpenAPI)
		for path, item := range spec.Paths.Map() {
			for method, operation := range item.Operations() {
				where := name + ": " + method + " " + path
				assert.NotEmpty(t, operation.Summary, where)
				require.NotNil(t, operation.Security, "%s needs a security section, even if it is []", where)
				for _, requirement := range *operation.Security {
					assert.LessOrEqual(t, len(requirement), 1, "%s: the server checks one scheme for each alternative", where)
					for scheme := range requirement {
						assert.Contains(t, spec.Components.SecuritySchemes, scheme, where)
					}
				}
				for status, response := range operation.Responses.Map() {
					assert.NotEmpty(t, response.Value.Description, "%s %s", where, status)
				}
			}
		}
	}
}

// schemas yields every schema of a spec once, with a name to find it by.
func schemas(spec *openapi3.T) map[*openapi3.Schema]string {
	all := map[*openapi3.Schema]string{}
	var visit func(*openapi3.SchemaRef, string)
	visit = func(ref *openapi3.SchemaRef, where string) {
		if ref == nil || all[ref.Value] != "" {
			return
		}
		all[ref.Value] = cmp.Or(ref.Ref, where)
		for name, property := range ref.Value.Properties {
			visit(property, all[ref.Value]+"."+name)
		}
		for _, inner := range append(slices.Clone(ref.Value.AllOf), ref.Value.Items, ref.Value.AdditionalProperties.Schema) {
			visit(inner, all[ref.Value])
		}
	}
	for _, item := range spec.Paths.Map() {
		for _, operation := range item.Operations() {
			var contents []openapi3.Content
			if operation.RequestBody != nil {
				contents = append(contents, operation.RequestBody.Value.Content)
			}
			for _, response := range operation.Responses.Map() {
				contents = append(contents, response.Value.Content)
			}
			for _, content := range contents {
				for _, media := range content {
					visit(media.Schema, operation.OperationID)
				}
			}
		}
	}
	return all
}

func TestWhatIsMarkedAsTheReferencesIsInTheSpec(t *testing.T) {
	for _, name := range []string{"broker", "configuration", "identity", "notification", "session"} {
		spec, err := openapi.Load(name)
		require.NoError(t, err)
		var marks int
		for _, item := range spec.Paths.Map() {
			for _, operation := range item.Operations() {
				statuses, _ := openapi.Reference(operation.Extensions)
				documented := append(slices.Collect(maps.Keys(operation.Responses.Map())), "2XX")
				assert.Subset(t, documented, statuses, operation.OperationID)
				marks += len(statuses)
			}
		}
		assert.Positive(t, marks, name)
		for schema, where := range schemas(spec) {
			required, _ := openapi.Reference(schema.Extensions)
			assert.Subset(t, append([]string{}, schema.Required...), required, "%s: %s", name, where)
		}
	}
}

// Generators for TypeScript take an object that says nothing of its fields for one that has none.
func TestAFreeFormObjectSaysSo(t *testing.T) {
	for _, name := range openapi.Names() {
		spec, err := openapi.Load(name)
		require.NoError(t, err)
		for schema, where := range schemas(spec) {
			if further := schema.AdditionalProperties; schema.Type.Is("object") && len(schema.Properties)+len(schema.AllOf) == 0 {
				assert.True(t, further.Has != nil || further.Schema != nil, "%s: %s needs additionalProperties", name, where)
			}
		}
	}
}
