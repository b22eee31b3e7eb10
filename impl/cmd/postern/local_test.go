package main_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// postern runs a command on a running server's installation, and returns its output.
func postern(t *testing.T, s *servertest.Server, args ...string) string {
	t.Helper()
	output, err := servertest.Command(t, t.TempDir(), s.Settings, args...).CombinedOutput()
	require.NoError(t, err, string(output))
	return string(output)
}

func TestAnImportBesideARunningServerShowsAtOnce(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber, file := s.Subscribe("postern", "identity.created"), filepath.Join(t.TempDir(), "people.csv")
		require.NoError(t, os.WriteFile(file, []byte("id,password,groups,totp_secret\nmaya,secret,staff,MFRGGZDFMZTWQ2LK\n"), 0o600))
		assert.Contains(t, postern(t, s, "identity", "import", file), "Imported 1 ")
		if s.Engine == db.Postgres {
			assert.Equal(t, 1, s.Count(`pg_class WHERE relname = 'identities' AND reltuples = 2`), "the planner must know of the new rows")
		}

		browser := s.NewBrowser()
		browser.LogIn(probe.Person{ID: "maya", Password: "secret"}, "otp", s.Authenticator("MFRGGZDFMZTWQ2LK").Code(0)).Is(200)
		assert.Equal(t, []string{"maya", "staff"}, browser.Attributes())
		assert.Equal(t, []string{"identity.created"}, subscriber.About("maya", 1))
		assert.Equal(t, "id,name,email,groups\nadmin,Administrator,,admins\nmaya,,,staff\n", postern(t, s, "identity", "export"))

		output, err := servertest.Command(t, t.TempDir(), s.Settings, "identity", "import", file).CombinedOutput()
		require.Error(t, err)
		assert.Contains(t, string(output), "line 2: ")
	})
}

func TestAdminResetGetsALockedOutOperatorBackIn(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		old := s.SignedIn(servertest.AdminPerson())
		s.EnableTOTP(servertest.AdminPerson())
		s.NewAdministrator()
		s.Send("DELETE", "/user/admin/attribute/admins", s.Admin()).Is(204)
		for range 10 {
			s.NewBrowser().LogIn(probe.Person{ID: "admin", Password: "forgotten"})
		}

		s.Settings["POSTERN_ADMIN_PASSWORD"], s.Settings["POSTERN_ADMIN_CLIENT_SECRET"] = "", ""
		secrets := regexp.MustCompile(`(?s)identity admin: +(\S+).*client admin: +(\S+)`).FindStringSubmatch(postern(t, s, "admin", "reset", "--client"))
		require.Len(t, secrets, 3)
		s.SignedIn(probe.Person{ID: "admin", Password: secrets[1]}).Send("GET", "/user").Is(200)
		old.Session().Is(404)
		s.Eventually("the new secret", func() bool {
			return s.Got(s.Config.ListWebHooks(s.Ctx, probe.Basic("admin", secrets[2]))).Status == 200
		})
	})
}
