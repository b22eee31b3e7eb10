package impl_test

import (
	"crypto/tls"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestARenewedCertificateNeedsNoRestart(t *testing.T) {
	s := servertest.One(t)
	other, dir := servertest.Start(t, db.SQLite), t.TempDir()
	install := func(from *servertest.Server, name string) {
		content, err := os.ReadFile(filepath.Join(from.Parsed().TLSDir(), name))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	presents := func(of *servertest.Server) bool {
		s.Clock.Advance(time.Minute)
		conn, err := tls.Dial("tcp", s.Addr, of.TLS)
		return err == nil && conn.Close() == nil
	}
	install(s, "server.crt")
	install(s, "server.key")
	s.Restart(servertest.Settings{"CERT_FILE": filepath.Join(dir, "server.crt"), "KEY_FILE": filepath.Join(dir, "server.key")})

	install(other, "server.crt")
	assert.True(t, presents(s), "the old pair serves while the files do not fit")
	install(other, "server.key")
	assert.True(t, presents(other))
}
