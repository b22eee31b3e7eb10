package main_test

import (
	"net"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestAFirstStartNeedsNoSettingsAndShowsItsSecretsOnce(t *testing.T) {
	t.Parallel()
	p := servertest.NewProcess(t, servertest.Settings{"SVC_BASE_URI": "https://localhost:{port}"})
	taken, err := new(net.ListenConfig).Listen(t.Context(), "tcp", p.Addr)
	require.NoError(t, err)
	output, err := p.Command("serve").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(output), "check PORT")
	require.NoError(t, taken.Close())

	p.Start()
	shown := regexp.MustCompile(`(?s)identity admin: +(\S+).*client admin: +(\S+)`)
	p.Eventually("the secrets", func() bool { return shown.MatchString(p.Output.String()) })
	secrets := shown.FindStringSubmatch(p.Output.String())
	for name, mode := range map[string]os.FileMode{"": 0o700, "secret.key": 0o600, "postern.db": 0o600, "postern.db-wal": 0o600, "tls/server.key": 0o600, "tls/client.key": 0o600} {
		info, err := os.Stat(filepath.Join(p.Dir, "data", name))
		require.NoError(t, err)
		assert.Equal(t, mode, info.Mode().Perm(), name)
	}

	assert.Zero(t, p.Terminate())
	p.Start()
	p.NewBrowser().Open("/login").SignIn(probe.Person{ID: "admin", Password: secrets[1]}).Is(200, "Administrator")
	p.Got(p.Identity.GetIdentity(p.Ctx, &identity.GetIdentityParams{ID: "admin"}, probe.Basic("admin", secrets[2]))).Is(200, `"$2a$10$`)
	assert.NotRegexp(t, shown, p.Output.String())

	assert.Zero(t, p.Terminate())
	require.NoError(t, os.WriteFile(filepath.Join(p.Dir, ".env"), []byte("POSTERN_SECRET_KEY='another key, also more than long enough'\n"), 0o600))
	output, err = p.Command("serve").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(output), "POSTERN_SECRET_KEY")
}

func TestSIGTERMFinishesWhatIsInFlight(t *testing.T) {
	t.Parallel()
	p := servertest.StartProcess(t, servertest.Installation(t, db.SQLite))
	hook := p.AddHook("CUSTOMIZE_TOKEN", "NONE")
	var stopping sync.WaitGroup
	hook.Answer(func(mockwebhook.Call) mockwebhook.Reply {
		stopping.Go(func() { assert.Zero(t, p.Terminate()) })
		p.Eventually("the port to close", func() bool {
			_, err := p.NewClient(p.TLS).Get(p.URL("/healthz"))
			return err != nil
		})
		return mockwebhook.Reply{}
	})
	p.NewWebClient(probe.WithHooks(hook), probe.Opaque).ClientCredentials().Is(200)
	stopping.Wait()
}
