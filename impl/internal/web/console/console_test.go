package console_test

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

const oddName = `<b>"Ünï"</b>`

func open(s *servertest.Server, path string) probe.Page {
	return s.SignedIn(servertest.AdminPerson()).Open(s.URL(path))
}

func TestOnlyAnAdministratorsCookieOpensTheConsole(t *testing.T) {
	s := servertest.One(t)
	for _, credentials := range []probe.Credentials{probe.Anonymous(), s.Admin(), s.TokenOf(servertest.AdminPerson(), "session")} {
		assert.Contains(t, s.Send("GET", "/admin/identities", credentials).Is(303).Header.Get("Location"), "/login?")
	}
	s.SignedIn(s.NewPerson()).Send("GET", "/admin").Is(403)
	s.SignedIn(servertest.AdminPerson()).Send("POST", "/admin/groups", probe.Form("do", "create", "name", "forged")).Is(403)

	other := s.NewAdministrator()
	groups := s.SignedIn(other).Open(s.URL("/admin/groups"))
	s.Send("DELETE", "/user/"+other.ID+"/attribute/admins", s.Admin()).Is(204)
	groups.Submit("name", "too late", "do", "create").Is(403)
	assert.Equal(t, 1, s.Count("groups"))
}

func TestTheConsoleWorksUnderAPathPrefix(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "https://{addr}/id"})
	page := s.NewBrowser().Open(s.URL("/admin/groups")).SignIn(servertest.AdminPerson()).Submit("name", "a/b", "do", "create")
	page.Is(200, "Created.", `href="/id/admin/console.css"`)
	assert.Equal(t, "/id/admin/group", page.Request.URL.Path)
}

func TestIdentitiesAreFoundByTheStartOfIdNameOrAddress(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Multiply("identities", 120, "id", "folded_id")
		s.AddPerson(probe.Person{ID: "mo", Name: "Maya Okafor", Email: "okafor@example.com", Password: "a password"})
		for _, text := range []string{"MO", "maya+o", "Okafor@"} {
			open(s, "/admin/identities?q="+text).Is(200, "Maya Okafor").Lacks("copy-")
		}
		open(s, "/admin/identities?q=%25").Is(200, "There is nobody.")
		open(s, "/admin/identities?q=0-copy").Is(200, "narrow the search")

		seen := 0
		for path := []string{"", "/admin/identities"}; path != nil; {
			body := open(s, path[1]).Is(200).Body
			seen += strings.Count(body, "/admin/identity?id=")
			path = regexp.MustCompile(`href="([^"]+)">Next page`).FindStringSubmatch(body)
		}
		assert.Equal(t, 122, seen)
	})
}

func TestAnAdministratorGetsAPersonBackIn(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		lost := s.SignedIn(person)
		s.EnableTOTP(person)
		page := open(s, "/admin/identity?id="+person.ID).Submit("do", "end")
		lost.Session().Is(404)
		page = page.Submit("do", "totp").Submit("password", "a new password", "do", "reset")
		s.SignedIn(probe.Person{ID: person.ID, Password: "a new password"})
		open(s, "/admin/audit?q=identity.*").Is(200, "identity.password_changed", "totp_disabled").Lacks("login.succeeded")

		page.Submit("confirm", "", "do", "delete").Is(400, "must be ticked")
		page.Submit("confirm", "on", "do", "delete").Is(200, "Deleted.").Lacks(person.ID)
		open(s, "/admin/identity?id=admin").Submit("confirm", "on", "do", "delete").Is(409, "last member")
	})
}

func TestSavingAClientKeepsWhatTheFormDoesNotShow(t *testing.T) {
	s := servertest.One(t)
	client := s.NewWebClient(func(c *probe.WebClient) { c.AdditionalAudiences = &[]string{"orders"} })
	read := func() configuration.WebClient {
		return probe.Decode[configuration.WebClient](s.Got(s.Config.GetWebClient(s.Ctx, client.ID)).Is(200))
	}
	before, page := read(), open(s, "/admin/client?id="+client.ID)
	save := func(pairs ...string) probe.Page {
		return page.Submit(append([]string{
			"method", "CLIENT_SECRET_BASIC", "access_token_format", "JWT", "redirect_url", probe.RedirectURL, "consent", "", "code", "on", "machine", "on", "refresh", "on", "do", "save",
		}, pairs...)...)
	}
	page.Submit("access_token_format", "SAML", "do", "save").Is(400, "is not one of the choices")
	save("access_token_expires_in", "99999999999999999999").Is(400, "whole number")
	save("web_hook_ids", "none").Is(400, "“Web hooks” has")
	require.Equal(t, before, read())

	save("name", "Renamed").Is(200, "Saved.")
	before.Name = "Renamed"
	assert.Equal(t, before, read())
	client.ClientCredentials().Is(200)
}

func TestTheChartsAddUpReplicasAndOutliveARestart(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client, replica := s.NewWebClient(), s.Replica()
		client.ClientCredentials().Is(200)
		s.Send("POST", replica.Own("/oauth/v1/token"), client.Basic(), probe.Form("grant_type", "client_credentials")).Is(200)
		assert.Zero(t, s.Count("hourly_counts"), "issuing a token writes no count")
		s.NewBrowser().LogIn(probe.Person{ID: "admin", Password: "wrong"})
		replica.Stop()
		s.Restart()
		open(s, "/admin").Is(200, "Tokens <strong>2<", "Sign-ins <strong>1<", "Failed sign-ins <strong>1<")

		s.Clock.Advance(48 * time.Hour)
		open(s, "/admin").Is(200, "Tokens <strong>0<")
		open(s, "/admin?span=week").Is(200, "Tokens <strong>2<")
	})
}
