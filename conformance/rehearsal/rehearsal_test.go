package rehearsal_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/rehearsal"
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler)) // The OAuth library logs there.
	m.Run()
}

func TestEveryDocumentedStatusIsProvokedByACase(t *testing.T) {
	var coverage conformance.Coverage
	assert.NotEmpty(t, coverage.Missing(), "before any case has run")
	rehearsal.Run(coverage.Observe, func(result conformance.Result) {
		assert.Empty(t, strings.Join(result.Failures, "\n\n")+result.Skipped, "%s: %s", result.API, result.Rule)
	})
	assert.Empty(t, coverage.Missing())
}
