package main_test

import (
	"bytes"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestLoginPrintsTheProfileWithACertificateFromCertIssue(t *testing.T) {
	t.Parallel()
	p := servertest.StartProcess(t, servertest.Installation(t, db.SQLite), servertest.Settings{"CLIENT_CERT_CN": "builder"})
	fails := func(want string, args ...string) {
		output, err := p.Command(args...).CombinedOutput()
		require.Error(t, err)
		assert.Contains(t, string(output), want)
	}
	fails("not permitted", "login", "admin")
	fails("the name must be", "cert", "issue", "../builder")
	require.NoError(t, p.Command("cert", "issue", "builder").Run())
	fails("exists", "cert", "issue", "builder")

	var profile bytes.Buffer
	var said servertest.Log
	login := p.Command("login", "admin", "--cert", "builder.crt", "--key", "builder.key")
	login.Stdout, login.Stderr = &profile, &said
	require.NoError(t, login.Start())
	t.Cleanup(func() { _ = login.Process.Kill() })
	address := regexp.MustCompile(`https://\S+`)
	p.Eventually("the address", func() bool { return address.MatchString(said.String()) })
	p.NewBrowser().Open(address.FindString(said.String())).SignIn(servertest.AdminPerson()).Is(200)
	require.NoError(t, login.Wait())
	assert.JSONEq(t, `{"sub":"admin","nameID":"admin","preferred_username":"admin","name":"Administrator","groups":["admins"]}`, profile.String())
}
