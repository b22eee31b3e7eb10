package reloadable_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/config/reloadable"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/impl/internal/wiring"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// deafReplica does not follow the other replicas, like one that no signal has reached yet.
func deafReplica(t *testing.T, s *servertest.Server) *reloadable.Settings {
	t.Helper()
	installation, err := wiring.Open(t.Context(), s.Parsed(), s.Options())
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, installation.Close()) })
	return installation.Reloadable
}

func TestAReplicaShowsAnUpdateBeforeItHearsOfIt(t *testing.T) {
	s := servertest.Start(t, db.Postgres)
	writer, reader := deafReplica(t, s), deafReplica(t, s)
	for _, timeout := range []string{"90", "120", ""} {
		_, err := writer.Update(t.Context(), settings.Values{"LOGIN_TIMEOUT": timeout})
		require.NoError(t, err)
		shown, err := reader.Shown(t.Context())
		require.NoError(t, err)
		assert.Equal(t, timeout, shown["LOGIN_TIMEOUT"])

		_, err = reader.Update(t.Context(), shown)
		require.NoError(t, err)
		shown, err = writer.Shown(t.Context())
		require.NoError(t, err)
		assert.Equal(t, timeout, shown["LOGIN_TIMEOUT"], "after what was shown is sent back")
	}
}
