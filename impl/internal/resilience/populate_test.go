package resilience

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/servertest"
)

var store = flag.Bool("store", false, "add a populated database of the current schema to testdata; needs pg_dump")

// Without -store this still runs, so that the generator and the checks keep up with the server.
func TestANewDatabasePassesTheChecksOfAStoredOne(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		h := populate(s)
		if *store {
			s.Stop()
			save(t, s, h)
			s.Restart()
		}
		checkPeople(s.Probe, h)
		checkTokens(s.Probe, h)
		checkEvents(s.Probe, h)
	}, servertest.Settings{"SVC_BASE_URI": "http://{addr}"})
}

func populate(s *servertest.Server) held {
	h := held{
		BaseURL: s.BaseURL, CA: authorityOf(s), SecretValue: "the receiver's key", WithTOTP: s.NewPerson(),
		Person:       s.AddPerson(probe.Person{ID: "Zofia", Password: "pässword", Name: "Zofia Łącka", Email: "zofia@example.com"}),
		LongPassword: s.AddPerson(probe.Person{ID: "long", Password: strings.Repeat("long ", 20), Email: "long@example.com"}),
	}
	h.TOTPSecret, h.Group, h.Parent = s.EnableTOTP(h.WithTOTP).Secret, s.NewGroup(h.Person), s.NewGroup()
	s.Got(s.Users.AddParents(s.Ctx, h.Group, h.Parent)).Is(200)
	h.Cookie = s.SignedIn(h.Person).Cookie("webauthn")

	hook := s.AddHook("CUSTOMIZE_TOKEN", "BASIC")
	web := s.NewWebClient(probe.WithHooks(hook))
	api := s.AddAPIClient(func(c *configuration.NewAPIClient) {
		c.Scopes, c.AccessTokenFormat = &[]string{"read:identity"}, new(configuration.AccessTokenFormat("OPAQUE"))
		c.Permissions = &[]configuration.Permission{{Namespace: "shop", Actions: []configuration.Action{"READ"}}}
	})
	h.Hook, h.WebClient, h.APIClient = hook.ID, credentials{web.ID, web.Secret}, credentials{api.ID, api.Secret}
	h.Tokens, h.OpaqueToken, h.RevokedToken = web.SignIn(h.Person), api.ClientCredentials().Tokens().Access, web.ClientCredentials().Tokens().Access
	web.Revoke(h.RevokedToken).Is(200)
	s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200)
	h.KeyID = fmt.Sprint(s.JWTHeader(web.ClientCredentials().Tokens().Access)["kid"])

	// It is paused, so that a later server sends nothing to the address that the receiver has now.
	subscriber := s.Subscribe("shop", "*")
	authorization := s.NewAuthorization("API_KEY", "X-Key", s.NewSecret("shop", "key", h.SecretValue))
	subscriber.Change(`{"_status":"PAUSED","_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
	h.Subscription, h.SigningSecret, h.WaitingEvent = subscriber.ID, *subscriber.SigningSecret, s.Publish("shop", "order.paid", `{"order":1}`)
	h.MadeAt = s.Now().UTC()
	return h
}

func save(t *testing.T, s *servertest.Server, h held) {
	var version int
	require.NoError(t, s.DB().Get(t.Context(), &version, `SELECT MAX(version_id) FROM goose_db_version`))
	dir := filepath.Join("testdata", fmt.Sprintf("schema-%04d", version))
	path := filepath.Join(dir, storedFile[s.Engine])
	require.NoFileExists(t, path, "a stored database is never made again")

	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	_, err := packer.Write(snapshot(t, s))
	require.NoError(t, err)
	require.NoError(t, packer.Close())
	notes, err := json.MarshalIndent(h, "", "  ")
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(dir, 0o755))
	require.NoError(t, os.WriteFile(path, packed.Bytes(), 0o644))
	require.NoError(t, os.WriteFile(filepath.Join(dir, string(s.Engine)+".json"), append(notes, '\n'), 0o644))
}

// unportable matches the lines of a dump that only psql or only a new PostgreSQL understands.
var unportable = regexp.MustCompile(`(?m)^(\\.*|SET transaction_timeout.*)\n`)

func snapshot(t *testing.T, s *servertest.Server) []byte {
	if s.Engine == db.Postgres {
		dump, err := exec.CommandContext(t.Context(), "pg_dump", "--inserts", "--no-owner", "--no-privileges", s.Settings["POSTERN_DATABASE_URL"]).Output()
		require.NoError(t, err)
		return unportable.ReplaceAll(dump, nil)
	}
	path := filepath.Join(t.TempDir(), "copy.db")
	_, err := s.DB().Exec(t.Context(), `VACUUM INTO $1`, path)
	require.NoError(t, err)
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return content
}
