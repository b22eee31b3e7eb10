package session_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/impl/internal/servertest"
)

// startCaddy serves the site on loopback alone, with no admin endpoint and no certificates to fetch.
func startCaddy(t *testing.T, s *servertest.Server, address, site string) {
	t.Helper()
	dir := t.TempDir()
	site, found := strings.CutPrefix(site, "wiki.example.com {\n")
	require.True(t, found, "the snippet starts with its site")
	config := "{\nadmin off\nauto_https off\n}\nhttp://" + address + " {\nbind 127.0.0.1\n" + site
	require.NoError(t, os.WriteFile(filepath.Join(dir, "Caddyfile"), []byte(config), 0o600))
	caddy := exec.Command("caddy", "run", "--config", "Caddyfile", "--adapter", "caddyfile")
	caddy.Dir, caddy.Env = dir, []string{"HOME=" + dir}
	runProxy(t, s, caddy, address)
}
