package main_test

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func readFile(t *testing.T, path ...string) []byte {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return content
}

// generatedKey leaves the secret key to the data folder.
var generatedKey = servertest.Settings{"POSTERN_SECRET_KEY": ""}

func TestABackupTakenUnderLoadRestoresWhole(t *testing.T) {
	s := servertest.One(t, generatedKey)
	sh, archive, person := beside(t, s), filepath.Join(t.TempDir(), "backup.tar.gz"), s.NewPerson()
	require.NoError(t, os.WriteFile(filepath.Join(sh.dir, ".env"), []byte("POSTERN_DATA_DIR=kept\n"), 0o600))
	browser := s.SignedIn(person)

	var written atomic.Int32
	var stop atomic.Bool
	var load sync.WaitGroup
	sh.run("version") // Builds the command before the load begins.
	for writer := range 3 {
		load.Go(func() {
			for i := 0; i < 5000 && !stop.Load(); i++ {
				s.Got(s.Identity.CreateIdentity(s.Ctx, identity.NewIdentity{ID: fmt.Sprint("load-", writer, "-", i)})).Is(200)
				written.Add(1)
			}
		})
	}
	s.Eventually("some load", func() bool { return written.Load() > 20 })
	acknowledged := int(written.Load())
	assert.Contains(t, sh.run("backup", archive), "the database and the secret key and .env")
	stop.Store(true)
	load.Wait()
	info, err := os.Stat(archive)
	require.NoError(t, err)
	assert.EqualValues(t, 0o600, info.Mode().Perm())
	assert.Contains(t, sh.exits(1, "backup", archive), "exists")
	assert.Contains(t, sh.exits(1, "restore", archive), "exists")

	elsewhere, whole := shell{t: t, dir: t.TempDir()}, readFile(t, archive)
	for _, broken := range [][]byte{[]byte("id,name\n"), whole[:len(whole)/2], whole[:len(whole)-4]} {
		elsewhere.exits(1, "restore", servertest.File(t, broken))
	}
	assert.NoFileExists(t, filepath.Join(elsewhere.dir, ".env"))
	elsewhere.run("restore", archive)

	s.Restart(servertest.Settings{"POSTERN_DATA_DIR": filepath.Join(elsewhere.dir, "kept")})
	browser.Session().Is(200)
	s.SignedIn(person)
	assert.GreaterOrEqual(t, s.Count("identities"), acknowledged+2)
	assert.Equal(t, s.Count("identities"), s.Count("events WHERE type = 'identity.created'"), "each change has its event")
}

func TestEverythingWorksAfterACopyToPostgreSQL(t *testing.T) {
	if !dbtest.Selected(db.Postgres) {
		t.Skip("needs PostgreSQL")
	}
	target, smtp := dbtest.Empty(t, db.Postgres), servertest.StartSMTP(t, "smtp")
	s := servertest.One(t, smtp.Settings, servertest.BrokerAdmin(t)).ForBroker()
	sh, person, client, subscriber := beside(t, s), s.NewPerson(), s.NewWebClient(probe.Opaque), s.Subscribe("shop", "*")
	require.NoError(t, os.WriteFile(filepath.Join(sh.dir, ".env"), []byte("LOGIN_TIMEOUT=77\n"), 0o600))
	browser, tokens := s.SignedIn(person), client.SignIn(person)
	subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
	waiting := s.Publish("shop", "order.paid", `{}`)
	smtp.Down.Store(true)
	s.Got(s.Identity.StartRecovery(s.Ctx, identity.IdentityReference{ID: person.ID})).Is(200)

	assert.Contains(t, sh.exits(5, "db", "copy", "--to", target.URL), "stop it first")
	s.Stop()
	sh.settings = servertest.Settings{}
	for _, name := range []string{"POSTERN_DATA_DIR", "POSTERN_SECRET_KEY", "POSTERN_SIGNING_ALG"} {
		sh.settings[name] = s.Settings[name]
	}
	_, sh.settings["PORT"], _ = net.SplitHostPort(servertest.FreeAddr(t)) // The test holds on to the stopped server's port.
	assert.Contains(t, sh.run("db", "copy", "--to", target.URL), "LOGIN_TIMEOUT")
	assert.Contains(t, sh.exits(1, "db", "copy", "--to", target.URL), "not empty")

	smtp.Down.Store(false)
	s.Clock.Advance(time.Minute)
	s.Restart(servertest.Settings{"POSTERN_DATABASE_URL": target.URL})
	assert.Contains(t, string(smtp.Next()), person.Email)
	browser.Session().Is(200)
	s.SignedIn(person)
	assert.True(t, client.Active(tokens.Access))
	client.Refresh(tokens.Refresh).Is(200)
	subscriber.Change(`{"_status":"ACTIVE"}`).Is(200)
	assert.Equal(t, waiting, subscriber.Received(1)[0].Header.Get("Webhook-Id"))
	admin := s.Send("POST", "/tokens/create", probe.Form("grant_type", "password", "username", s.BrokerAdmin.ID, "password", s.BrokerAdmin.Password)).Tokens()
	s.Send("GET", "/settings/fetch", probe.Bearer(admin.Access)).Is(200, `"LOGIN_TIMEOUT":"77"`)

	s.Restart(servertest.Settings{"POSTERN_SMTP_URL": "", "OAUTH_JWKS_URI": s.URL("/oauth/v1/keys"), "OAUTH_ISSUER": s.Issuer(), "OAUTH_AUDIENCE": "admin"})
	for _, c := range conformance.Cases() {
		t.Run(c.API+"/"+c.Rule, func(t *testing.T) {
			t.Parallel()
			c.Run(probe.New(t, s.Target))
		})
	}
}

func TestTheGeneratedSecretKeyIsRotated(t *testing.T) {
	s := servertest.One(t, generatedKey)
	browser, old := s.SignedIn(servertest.AdminPerson()), readFile(t, s.Parsed().SecretKeyFile())
	beside(t, s).run("keys", "rotate-secret")
	assert.NotEqual(t, old, readFile(t, s.Parsed().SecretKeyFile()))
	s.Restart()
	browser.Session().Is(200)
}

func TestASecretKeyFromTheSettingsIsRotated(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		const next = "another secret key that is long enough"
		sh, browser := beside(t, s), s.SignedIn(servertest.AdminPerson())
		sh.exits(80, "keys", "rotate-secret")
		sh.typing("short").exits(2, "keys", "rotate-secret", "--key-stdin")
		sh.typing(next+"\n").run("keys", "rotate-secret", "--key-stdin")
		browser.Session().Is(200)
		assert.Contains(t, sh.exits(1, "identity", "list"), "secret key is not the one")
		s.Restart(servertest.Settings{"POSTERN_SECRET_KEY": next})
		browser.Session().Is(200)
	})
}
