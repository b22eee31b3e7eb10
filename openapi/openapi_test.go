package openapi_test

import (
	"testing"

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
