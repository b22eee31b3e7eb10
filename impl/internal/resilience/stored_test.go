package resilience

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

// held is what the users of a stored database have in their hands. Stored files never change, so fields may only be added.
type held struct {
	MadeAt  time.Time
	BaseURL string

	Person, LongPassword, WithTOTP probe.Person
	TOTPSecret, Group, Parent      string
	Cookie                         string

	WebClient, APIClient credentials
	Tokens               probe.Tokens
	OpaqueToken          string
	RevokedToken         string
	KeyID                string
	Hook                 string

	Subscription, SigningSecret, SecretValue, WaitingEvent string

	CA string
}

type credentials struct{ ID, Secret string }

var storedFile = map[db.Engine]string{db.SQLite: "sqlite.db.gz", db.Postgres: "postgres.sql.gz"}

func TestEachStoredDatabaseOpensAndAllInItStillWorks(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		dirs, err := filepath.Glob(filepath.Join("testdata", "schema-*"))
		require.NoError(t, err)
		require.NotEmpty(t, dirs)
		for _, dir := range dirs {
			t.Run(filepath.Base(dir), func(t *testing.T) {
				var h held
				notes, err := os.ReadFile(filepath.Join(dir, string(engine)+".json"))
				require.NoError(t, err)
				require.NoError(t, json.Unmarshal(notes, &h))
				clock := &servertest.Clock{}
				clock.Advance(time.Until(h.MadeAt.Add(time.Minute)))
				installation := servertest.InstallationOn(t, restore(t, engine, filepath.Join(dir, storedFile[engine])))
				s := servertest.StartWithClock(t, engine, clock, installation, servertest.Settings{"SVC_BASE_URI": h.BaseURL})

				// The issuer keeps its old address, where nothing listens now.
				target := s.Target
				target.BaseURL = "http://" + s.Addr
				p := probe.New(t, target)
				checkPeople(p, h)
				checkTokens(p, h)
				checkEvents(p, h)
				assert.Equal(t, h.CA, authorityOf(s))
			})
		}
	})
}

func TestAnUpgradeHoldsBackAnAddressThatWasNeverProved(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		source := restore(t, engine, filepath.Join("testdata", "schema-0006", storedFile[engine]))
		released, err := sql.Open(string(engine), source.URL+source.Path)
		require.NoError(t, err)
		_, err = released.ExecContext(t.Context(), `
			UPDATE identities SET email = 'boss@example.com' WHERE id = 'Zofia';
			UPDATE identities SET verified_email = '' WHERE id = 'long'`)
		require.NoError(t, errors.Join(err, released.Close()))

		s := servertest.Start(t, engine, servertest.InstallationOn(t, source))
		zofia := probe.Person{ID: "Zofia", Password: "pässword"}
		assert.Subset(t, s.Claims(s.NewWebClient().SignIn(zofia).ID), probe.Object{"email": "zofia@example.com", "email_verified": true})
		s.SignedIn(zofia).Open("/account").Is(200, "boss@example.com</strong> is not confirmed")
		s.Send("GET", "/identities?id=long", s.Admin()).Is(200, "long@example.com")
	})
}

func TestAnUpgradeTurnsMethodsIntoProofs(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		const at, inTheFuture = 1_700_000_000_000_000, "4000000000000000"
		password := session.Proof{Kind: "password", Method: "pwd", At: at}
		for methods, wanted := range map[string]session.Proofs{
			"pwd":      {password},
			"pwd\notp": {password, {Kind: "totp", Method: "otp", At: at}},
			"fed":      {{Kind: "provider", Method: "fed", At: at}},
		} {
			source := restore(t, engine, filepath.Join("testdata", "schema-0007", storedFile[engine]))
			earlier, err := sql.Open(string(engine), source.URL+source.Path)
			require.NoError(t, err)
			_, err = earlier.ExecContext(t.Context(), fmt.Sprintf(`
				UPDATE sessions SET methods = '%s', authenticated_at = %d, expires_at = %s;
				INSERT INTO logins (challenge_hash, browser_hash, address, purpose, details, session_key, methods, authenticated_at, expires_at)
				SELECT cookie_hash, cookie_hash, '', 'session', '{}', key, methods, authenticated_at, expires_at FROM sessions`,
				methods, at, inTheFuture))
			require.NoError(t, errors.Join(err, earlier.Close()))

			upgraded := servertest.OpenInstallation(t, servertest.InstallationOn(t, source)).DB
			for _, rows := range []string{"sessions", "logins WHERE session_key IS NULL"} {
				var proofs db.JSON[session.Proofs]
				require.NoError(t, upgraded.Get(t.Context(), &proofs, `SELECT proofs FROM `+rows+` LIMIT 1`))
				assert.Equal(t, wanted, proofs.V, rows)
			}
		}
	})
}

func restore(t *testing.T, engine db.Engine, path string) db.Source {
	packed, err := os.ReadFile(path)
	require.NoError(t, err)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	content, err := io.ReadAll(unpacker)
	require.NoError(t, err)

	source := dbtest.Empty(t, engine)
	if engine == db.SQLite {
		require.NoError(t, os.WriteFile(source.Path, content, 0o600))
		return source
	}
	connections, err := sql.Open("postgres", source.URL)
	require.NoError(t, err)
	defer connections.Close()
	_, err = connections.ExecContext(t.Context(), string(content))
	require.NoError(t, err)
	return source
}

func authorityOf(s *servertest.Server) string {
	authority, err := os.ReadFile(filepath.Join(s.Settings["POSTERN_DATA_DIR"], "tls", "ca.crt"))
	s.Must(err)
	return string(authority)
}

func checkPeople(p *probe.Probe, h held) {
	p.Send("GET", "/authn/session", probe.Header("Cookie", "webauthn="+h.Cookie)).Is(200, h.Person.Name, h.Person.Email, h.Group, h.Parent)
	flow := p.Client(h.WebClient.ID, &h.WebClient.Secret).NewFlow("prompt", "none", "max_age", "300")
	assert.Contains(p, p.Send("GET", flow.URL, probe.Header("Cookie", "webauthn="+h.Cookie)).Header.Get("Location"), "?code=")
	p.NewBrowser().LogIn(h.Person).Is(200)
	p.NewBrowser().LogIn(h.LongPassword).Is(200)
	p.NewBrowser().LogIn(probe.Person{ID: h.Person.ID, Password: "wrong"}).Is(401)
	p.NewBrowser().LogIn(h.WithTOTP).Is(401)
	p.NewBrowser().LogIn(h.WithTOTP, "otp", p.Authenticator(h.TOTPSecret).Code(0)).Is(200)
}

func checkTokens(p *probe.Probe, h held) {
	web, api := p.Client(h.WebClient.ID, &h.WebClient.Secret), p.Client(h.APIClient.ID, &h.APIClient.Secret)
	assert.Equal(p, h.Person.ID, p.Claims(h.Tokens.ID)["sub"], "an ID token of the retired key")
	p.UserInfo(h.Tokens.Access).Is(200, h.Person.Email)
	assert.False(p, web.Active(h.RevokedToken))
	for _, credentials := range []probe.Credentials{probe.Bearer(h.OpaqueToken), api.Basic()} {
		p.Send("GET", "/identities?id="+h.Person.ID, credentials).Is(200)
		p.Send("GET", storage+"?nsfilter=shop", credentials).Is(200)
		p.Send("GET", storage+"?nsfilter=elsewhere", credentials).Is(403)
	}

	receiver := p.NewReceiver(mockwebhook.Config{Username: "postern", Password: probe.HookPassword})
	p.Got(p.Config.UpdateWebHook(p.Ctx, h.Hook, configuration.WebHookChange{BaseURI: new(receiver.BaseURI())})).Is(204)
	refreshed := web.Refresh(h.Tokens.Refresh).Tokens()
	assert.Equal(p, h.KeyID, p.JWTHeader(refreshed.Access)["kid"])
	assert.Equal(p, h.Person.ID, p.Claims(refreshed.Access)["sub"])
	require.Len(p, receiver.Calls(), 1)
	assert.NoError(p, receiver.Calls()[0].Refused)
}

func checkEvents(p *probe.Probe, h held) {
	p.Send("GET", events+"/event?namespaces=postern&type=identity.created", p.Admin()).Is(200, h.Person.ID)
	receiver := p.NewReceiver(mockwebhook.Config{SigningSecret: h.SigningSecret})
	p.Send("PATCH", events+"/subscription/"+h.Subscription, p.Admin(), probe.JSON(`{"_status":"ACTIVE","_webhook":{"_url":"`+receiver.BaseURI()+`"}}`)).Is(200)
	p.Eventually("the event that was waiting", func() bool { return len(receiver.Calls()) > 0 })
	call := receiver.Calls()[0]
	assert.NoError(p, call.Refused)
	assert.Equal(p, h.WaitingEvent, call.Header.Get("Webhook-Id"))
	assert.Equal(p, h.SecretValue, call.Header.Get("X-Key"))
}
