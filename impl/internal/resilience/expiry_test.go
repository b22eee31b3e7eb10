package resilience

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func tables(s *servertest.Server) []db.Table {
	all, err := s.DB().Tables(s.Ctx)
	s.Must(err)
	return all
}

func rowsByTable(s *servertest.Server) map[string]int {
	rows := map[string]int{}
	for _, table := range tables(s) {
		rows[table.Name] = s.Count(table.Name)
	}
	return rows
}

// outliveEverything moves the clock past the longest lifetime, and starts the sweep that follows each start.
func outliveEverything(s *servertest.Server) {
	s.Stop()
	s.Clock.Advance(400 * 24 * time.Hour)
	s.Restart()
}

func acceptAnyLogin(w http.ResponseWriter, r *http.Request) {
	reply := `{"session_id":"hydras"}`
	if r.Method == http.MethodPut {
		reply = `{"redirect_to":"https://hydra.example/next"}`
	}
	fmt.Fprint(w, reply)
}

func TestEveryTableWithAnExpiryEmptiesItself(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		provider := servertest.StartOIDCProvider(t)
		w := newWorld(t, engine, provider.Settings())
		person, client := w.NewPerson(), w.NewWebClient()
		client.Revoke(client.ClientCredentials().Tokens().Access).Is(200)
		asserting, key := w.NewKeyClient("read:identity")
		w.Send("GET", "/identities?id=admin", probe.Bearer(key.Assertion(asserting.ID, nil))).Is(200)
		w.NewBrowser().LogIn(person, "otp", w.EnableTOTP(person).Code(0)).Is(200)
		w.NewBrowser().Open("/recover").Submit("username", person.ID).Is(200)
		w.fill("<owner.token> <owner.logout> <login> <challenge> <brokerToken> <hookJWT>")
		w.Send("POST", "/tokens/create", payload("grant_type=password&username=a&password=b")).Is(401)
		w.Got(w.Config.RotateSigningKey(w.Ctx)).Is(200)
		for range 2 {
			w.Got(w.Events.RotateSigningSecret(w.Ctx, w.thing("subscription"))).Is(200)
		}
		provider.Browser(w.Server).Open(w.NewLoginRequest("jane").LoginURL).Is(200)
		w.NewBrowser().Open(w.NewLoginRequest("jane").LoginURL).Is(303)
		w.NewWebClient(probe.WithHooks(w.NewHook("CUSTOMIZE_TOKEN", "not JSON"))).ClientCredentials().Is(503)
		hydra := w.Serve(func(string) http.Handler { return http.HandlerFunc(acceptAnyLogin) })
		w.Restart(servertest.Settings{"POSTERN_HYDRA_ADMIN_URL": hydra}) // A stop also writes the hourly counts.
		w.NewBrowser().Open("/login?login_challenge=hydras").SignIn(w.NewPerson()).Is(303)

		var expiring []string
		for _, table := range tables(w.Server) {
			if table.Has("expires_at") {
				rows := table.Name + " WHERE expires_at IS NOT NULL"
				expiring = append(expiring, rows)
				assert.Positive(t, w.Count(rows), "this test must put a row in %s", table.Name)
			}
		}
		outliveEverything(w.Server)
		for _, rows := range expiring {
			w.Eventually("the sweep of "+rows, func() bool { return w.Count(rows) == 0 })
		}
	})
}

func TestAFloodFromStrangersLeavesNoRowForGood(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client := s.NewWebClient()
		before := rowsByTable(s)
		before["events"] = 0
		for i := range effort(10, 400) {
			stranger := probe.Person{ID: fmt.Sprint("nobody-", i), Password: "a guess"}
			s.NewBrowser().LogIn(stranger).Is(401)
			s.NewBrowser().Open(client.NewFlow().URL).SignIn(stranger)
			s.NewBrowser().Open("/recover").Submit("username", stranger.ID).Submit("code", "123456", "password", "a new and long password")
			s.NewBrowser().Open("/register").Submit("email", stranger.ID+"@example.com").Is(200)
			s.NewBrowser().Open(s.NewLoginRequest(stranger.ID).LoginURL).Is(200)
		}
		assert.NotEqual(t, before["counters"], s.Count("counters"))

		outliveEverything(s)
		for table, rows := range before {
			s.Eventually("the sweep of "+table, func() bool { return s.Count(table) == rows })
		}
	}, servertest.Settings{"POSTERN_REGISTRATION": "true"})
}

func TestOneAddressCannotAskForCodesWithoutEnd(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		ask := func() probe.Page { return s.NewBrowser().Open("/recover").Submit("username", probe.Unique("nobody")) }
		ask().Is(200)
		_, err := s.DB().Exec(s.Ctx, `UPDATE counters SET recent = 999 WHERE kind = 'code requests'`)
		s.Must(err)
		ask().Is(200)

		before := rowsByTable(s)
		assert.NotEmpty(t, ask().Is(429, "1000 codes an hour").Header.Get("Retry-After"))
		s.NewBrowser().Open("/register").Submit("email", "new@example.com").Is(429)
		assert.Equal(t, before, rowsByTable(s))

		// A team's own pages ask for everybody from one address.
		s.Send("POST", "/identities/recover", s.Admin(), probe.JSON(`{"id":"`+s.NewPerson().ID+`"}`)).Is(200)
		s.Clock.Advance(time.Hour)
		ask().Is(200)
	}, servertest.Settings{"POSTERN_REGISTRATION": "true"})
}
