package main

import (
	"encoding/json"
	"encoding/xml"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/rehearsal"
)

func TestMain(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler)) // The OAuth library logs there.
	m.Run()
}

func TestTheRunCommand(t *testing.T) {
	s := rehearsal.Start(probe.New(t, probe.Target{}), "https")
	command := func(match string) *runCommand {
		dir := t.TempDir()
		return &runCommand{Match: match, Parallel: 2, JSON: filepath.Join(dir, "out.json"), JUnit: filepath.Join(dir, "out.xml"), targetFlags: targetFlags{
			BaseURL: s.BaseURL + "/", ClientID: s.ClientID, ClientSecret: s.ClientSecret,
			CA: filepath.Join(filepath.Dir(s.ClientCertFile), "ca.crt"), ReceiverListen: "127.0.0.1:0",
		}}
	}
	read := func(path string) []byte {
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		return content
	}

	t.Run("twice at once, leaving nothing behind", func(t *testing.T) {
		inventory := func() (lists []string) {
			for _, path := range []string{"web-hooks", "web-clients", "api-clients", "scopes"} {
				lists = append(lists, s.Send("GET", "/api/v1/configuration/"+path, s.Admin()).Is(200).Body)
			}
			for _, path := range []string{"/authn/user", "/authn/attribute"} {
				lists = append(lists, s.Send("GET", path, s.Admin()).Is(200).Body)
			}
			return lists
		}
		before := inventory()
		var running sync.WaitGroup
		for range 2 {
			running.Go(func() { assert.NoError(t, command("").Run()) })
		}
		running.Wait()
		assert.Equal(t, before, inventory())
	})

	t.Run("a skip has its reason, and fails only a strict run", func(t *testing.T) {
		c := command("a recovery code works once|discovery names")
		require.NoError(t, c.Run())
		var written report
		require.NoError(t, json.Unmarshal(read(c.JSON), &written))
		assert.Equal(t, []int{1, 0, 1}, []int{written.Passed, written.Failed, written.Skipped})
		assert.Contains(t, written.Cases[1].Reason, "mail")
		c.Strict = true
		assert.ErrorContains(t, c.Run(), "skipped")
	})

	t.Run("a failure shows the exchange and no secret", func(t *testing.T) {
		c := command("a new identity can be read")
		limited := s.NewAPIClient("onegini_api_admin")
		c.ClientID, c.ClientSecret = limited.ID, limited.Secret
		require.ErrorContains(t, c.Run(), "does not conform")
		var suite junitSuite
		require.NoError(t, xml.Unmarshal(read(c.JUnit), &suite))
		require.Equal(t, 1, suite.Failures)
		assert.Contains(t, suite.Cases[0].Failure.Text, "> Authorization: Basic ***")
		assert.Contains(t, suite.Cases[0].Failure.Text, "< 403 Forbidden")
	})

	t.Run("what would fail every case is one line, and no case runs", func(t *testing.T) {
		gone, elsewhere := httptest.NewServer(nil), httptest.NewServer(http.NotFoundHandler())
		gone.Close()
		defer elsewhere.Close()
		byReference := func(c *runCommand, flags referenceFlags) { c.Profile, c.referenceFlags = "reference", flags }
		for text, spoil := range map[string]func(*runCommand){
			"refuses --client-id":      func(c *runCommand) { c.ClientSecret = "wrong" },
			"cannot be reached":        func(c *runCommand) { c.BaseURL = gone.URL },
			"give --profile reference": func(c *runCommand) { c.BaseURL = elsewhere.URL },
			"ADMIN_ENABLED off":        func(c *runCommand) { c.AdminUser, c.AdminPassword = "perforce", "x" },
			"--cert and --key: ":       func(c *runCommand) { c.Cert, c.Key = c.CA, c.CA },
			"refuses --token":          func(c *runCommand) { byReference(c, referenceFlags{Token: "wrong"}) },
			"refuses --user":           func(c *runCommand) { byReference(c, referenceFlags{User: "a", Password: "b"}) },
			"sign-in refuses --user": func(c *runCommand) {
				byReference(c, referenceFlags{User: "a", Password: "b"})
				c.API = []string{"broker"}
			},
			"--authorize-url must":    func(c *runCommand) { byReference(c, referenceFlags{AuthorizeURL: "nonsense"}) },
			"--mail-dir: ":            func(c *runCommand) { c.MailDir = filepath.Join(t.TempDir(), "no", "mail") },
			"for --profile reference": func(c *runCommand) { c.Token = "x" },
		} {
			c := command("")
			spoil(c)
			err := c.Run()
			require.ErrorContains(t, err, text)
			assert.NotContains(t, err.Error(), "\n")
			assert.NoFileExists(t, c.JSON)
		}
	})

	t.Run("the reference profile needs no client", func(t *testing.T) {
		c := command("")
		c.Profile, c.API, c.ClientSecret = "reference", []string{"session"}, ""
		c.User, c.Password, c.Strict = s.First.ID, s.First.Password, true
		require.NoError(t, c.Run())
		assert.Contains(t, string(read(c.JSON)), `"source": "reference"`)
		assert.NotContains(t, string(read(c.JSON)), `"source": "postern"`)
		c.API = []string{"oauth"}
		require.ErrorContains(t, c.Run(), "not one of broker, configuration, identity, notification, session")
	})

	t.Run("a run that checks nothing is an error", func(t *testing.T) {
		require.ErrorContains(t, command("no such rule").Run(), "no case ran")
		c := command("")
		c.API = []string{"ldap"}
		require.ErrorContains(t, c.Run(), `"ldap" is not one of`)
		c.API, c.CA = nil, ""
		require.ErrorContains(t, c.Run(), "give --ca")
	})
}
