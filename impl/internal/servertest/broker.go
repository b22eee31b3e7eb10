package servertest

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
)

// File writes a file that lasts as long as the test, and returns its path.
func File(tb testing.TB, content []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "file")
	require.NoError(tb, os.WriteFile(path, content, 0o600))
	return path
}

// BrokerAdmin returns the settings that turn the broker's administration on.
func BrokerAdmin(tb testing.TB) Settings {
	tb.Helper()
	return Settings{"ADMIN_ENABLED": "true", "ADMIN_PASSWD_FILE": File(tb, []byte(AdminPassword+"\n"))}
}

// ForBroker gives the server's probe the generated client certificate and the credentials of BrokerAdmin.
func (s *Server) ForBroker() *Server {
	dir := filepath.Join(s.Settings["POSTERN_DATA_DIR"], "tls")
	s.ClientCertFile, s.ClientKeyFile = filepath.Join(dir, "client.crt"), filepath.Join(dir, "client.key")
	s.BrokerAdmin = probe.Person{ID: "perforce", Password: AdminPassword}
	return s
}

// Own returns the address of a path on this very replica.
func (s *Server) Own(path string) string { return "https://" + s.Addr + path }
