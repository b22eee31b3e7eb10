package rehearsal

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl"
)

func staged() []conformance.Case {
	return []conformance.Case{
		{API: "broker", Rule: "what is turned off is 404, a poll times out, and admin logins are throttled", Run: brokerOff},
		{API: "broker", Rule: "the server reports its state, and validates a token of the configured issuer", Run: validation},
		{API: "session", Rule: "a custom form and logout targets of none change the replies", Run: otherTargets},
		{API: "session", Rule: "the oauth2 provider signs in through another Postern, and its people have no credentials here", Run: upstreamProvider},
		{API: "configuration", Rule: "the last administrator and the last admin client stay", Run: lastAdministrator},
		{API: "configuration", Rule: "a token outlives the rotation of its signing key", Run: rotation},
		{API: "configuration", Rule: "no token outlives the revocation of its signing key", Run: revocation},
		{API: "oauth", Rule: "a flood of unfinished logins is 429", Run: flood},
		{API: "rehearsal", Rule: "a damaged database is 500 and a lost one 503, in each API's own words", Run: faults},
	}
}

func brokerOff(p *probe.Probe) {
	s := Start(p, "https", "LOGIN_TIMEOUT", "1", "STATUS_ENABLED", "false")
	for _, o := range conformance.Operations() {
		if o.API == "broker" && o.Documents(http.StatusNotFound) && !o.Accepts("clientCertificate") {
			address, options := o.Sample().Request()
			s.Send(o.Method, address, options...).Is(http.StatusNotFound)
		}
	}
	s.NewLoginRequest("nobody comes").Poll().Is(http.StatusRequestTimeout)

	s = Start(p, "https", "ADMIN_ENABLED", "true", "ADMIN_PASSWD_FILE", "{password file}", "LOGIN_RATE_LIMIT", "1")
	wrong := probe.Form("grant_type", "password", "username", "perforce", "password", "wrong")
	s.Send("POST", "/tokens", wrong).Is(http.StatusUnauthorized)
	s.Send("POST", "/tokens", wrong).Is(http.StatusTooManyRequests)
	s.Send("POST", "/tokens/create", wrong).Is(http.StatusTooManyRequests)
}

func validation(p *probe.Probe) {
	s := Start(p, "http", everything...)
	s.Send("GET", "/status").Is(http.StatusOK, `"status":"ok"`)
	s.Send("GET", "/oauth/validate", s.Client(s.ClientID, &s.ClientSecret).Bearer()).Is(http.StatusOK, "client:admin")
}

func otherTargets(p *probe.Probe) {
	s := Start(p, "https", "POSTERN_SESSION_LOGIN_FORM", "/login", "POSTERN_DEFAULT_LOGOUT_PATH", "none")
	s.Send("GET", "/authn/preauth?do_redirect=true").Is(http.StatusSeeOther)
	s.SignedIn(s.First).Send("DELETE", "/authn/session").Is(http.StatusNoContent)
	browser := s.SignedIn(s.First)
	browser.Send("DELETE", "/authn/session/"+browser.Cookie("webauthn")).Is(http.StatusNoContent)
}

// withProvider starts a server whose sessions come from a second one.
func withProvider(p *probe.Probe, pairs ...string) (s, provider *Stage) {
	return withProviderAnd(p, impl.Options{}, pairs...)
}

func withProviderAnd(p *probe.Probe, options impl.Options, pairs ...string) (s, provider *Stage) {
	provider = Start(p, "http")
	s = start(p, options, "https", slices.Concat(pairs, []string{
		"POSTERN_SESSION_PROVIDER", "oauth2", "POSTERN_UPSTREAM_ALLOW", "example.com",
		"OIDC_ISSUER_URI", provider.Issuer(), "OIDC_CLIENT_ID", "front", "OIDC_CLIENT_SECRET", "shared", "OIDC_TOKEN_SIGNING_ALGO", "ES256",
	})...)
	provider.NewWebClient(func(c *probe.WebClient) {
		c.ClientID, c.ClientSecret, c.RedirectURL = "front", new("shared"), new(s.URL("/authn/session"))
	})
	return s, provider
}

func upstreamProvider(p *probe.Probe) {
	s, provider := withProvider(p)
	arrive := func(person probe.Person) (*probe.Browser, probe.Page) {
		browser := s.NewBrowser()
		browser.Visits = []string{provider.BaseURL}
		return browser, browser.Open("/authn/preauth?referrer=/after").SignIn(person)
	}
	_, refused := arrive(provider.First)
	refused.Is(http.StatusForbidden)

	person := provider.NewPerson()
	browser, page := arrive(person)
	assert.Equal(p, "/after", page.Request.URL.Path)
	id := provider.Issuer() + "/" + person.ID
	browser.Session().Is(http.StatusOK, id)
	browser.Send("GET", "/authn/session?code=a&state=b").Is(http.StatusConflict)

	s.Send("PUT", "/authn/user/"+url.PathEscape(id)+"/attribute/admins", s.Admin()).Is(http.StatusOK)
	for _, method := range []string{"PUT", "DELETE"} {
		browser.Send(method, "/authn/password").Is(http.StatusConflict)
		browser.Send(method, "/authn/password/"+url.PathEscape(id)).Is(http.StatusConflict)
	}
	for _, call := range []string{"POST /identities/password", "PUT /identities/password", "POST /identities/totp", "PUT /identities/totp"} {
		method, path, _ := strings.Cut(call, " ")
		s.Send(method, path, s.Admin(), probe.JSON(`{"id":"`+id+`","password":"a way in","totp_required":false}`)).Is(http.StatusConflict)
	}
}

func lastAdministrator(p *probe.Probe) {
	s := Start(p, "https")
	s.Got(s.Config.DeleteAPIClient(s.Ctx, "admin")).Is(http.StatusConflict)
	s.Got(s.Config.UpdateAPIClient(s.Ctx, "admin", configuration.APIClientChange{Scopes: &[]string{}})).Is(http.StatusConflict)

	heir := s.NewPerson()
	group := s.NewGroup(heir)
	s.Got(s.Users.AddParents(s.Ctx, group, "admins")).Is(http.StatusOK)
	s.Got(s.Users.RemoveUsers(s.Ctx, "admin")).Is(http.StatusNoContent)
	s.Got(s.Users.RemoveUsers(s.Ctx, heir.ID)).Is(http.StatusConflict)
	s.Got(s.Users.RemoveMemberships(s.Ctx, heir.ID, group)).Is(http.StatusConflict)
	s.Got(s.Users.RemoveParents(s.Ctx, group, "admins")).Is(http.StatusConflict)
	s.Got(s.Users.RemoveGroups(s.Ctx, group)).Is(http.StatusConflict)
	s.Got(s.Identity.StartDeletion(s.Ctx, identity.IdentityReference{ID: heir.ID})).Is(http.StatusOK)
	s.Got(s.Identity.ConfirmDeletion(s.Ctx, identity.DeletionRequest{ID: heir.ID, VerificationCode: s.TakeMail(heir.Email).Code, RedirectTo: "/"})).Is(http.StatusConflict)
}

func rotation(p *probe.Probe) {
	s := Start(p, "https")
	token := s.Client(s.ClientID, &s.ClientSecret).Bearer()
	rotated := probe.Decode[configuration.SigningKey](s.Send("POST", "/api/v1/configuration/signing-keys", token).Is(http.StatusOK))
	s.Send("GET", "/api/v1/configuration/signing-keys", token).Is(http.StatusOK, rotated.Kid)
	s.Send("GET", "/oauth/v1/keys").Is(http.StatusOK, rotated.Kid)
}

// revocation is staged because it would end every JWT of a server that is in use.
func revocation(p *probe.Probe) {
	s := Start(p, "https")
	token := s.Client(s.ClientID, &s.ClientSecret).Bearer()
	leaked := probe.Decode[configuration.SigningKeyList](s.Got(s.Config.ListSigningKeys(s.Ctx, token)).Is(http.StatusOK))
	kid := leaked.Result[0].Kid
	next := probe.Decode[configuration.SigningKey](s.Got(s.Config.RevokeSigningKeys(s.Ctx, kid)).Is(http.StatusOK))
	s.Got(s.Config.RevokeSigningKeys(s.Ctx, kid)).Is(http.StatusNotFound)
	s.Got(s.Config.ListSigningKeys(s.Ctx, token)).Is(http.StatusUnauthorized)
	s.Send("GET", "/oauth/v1/keys").Is(http.StatusOK, next.Kid).Lacks(kid)
}

func flood(p *probe.Probe) {
	const perAddress = 5
	s, _ := withProviderAnd(p, impl.Options{UnfinishedRoom: 10 * perAddress})
	authorize := s.NewWebClient().NewFlow().URL
	for range perAddress {
		s.Send("GET", authorize).Is(http.StatusFound)
		s.Send("GET", "/authn/preauth").Is(http.StatusOK)
		s.NewLoginRequest("first")
	}
	_, query, _ := strings.Cut(authorize, "?")
	s.Send("GET", authorize).Is(http.StatusTooManyRequests)
	s.Send("POST", "/oauth/v1/authorize", probe.Body("application/x-www-form-urlencoded", query)).Is(http.StatusTooManyRequests)
	s.Send("GET", "/authn/preauth").Is(http.StatusTooManyRequests)
	s.Send("GET", "/requests/new/another").Is(http.StatusTooManyRequests)
}

func faults(p *probe.Probe) {
	s, _ := withProvider(p, everything...)
	brokerToken := s.BrokerToken()
	s.tamper(func(d *db.DB) {
		tables, err := d.Tables(s.Ctx)
		s.Must(err)
		for _, table := range append(tables, db.Table{Name: "goose_db_version"}) {
			_, err := d.Pool().ExecContext(s.Ctx, fmt.Sprintf(`ALTER TABLE %s RENAME TO lost_%[1]s`, table.Name))
			s.Must(err)
		}
	})
	provoke(s, brokerToken, http.StatusInternalServerError)
	s.Must(s.server.Close())
	provoke(s, brokerToken, http.StatusServiceUnavailable)
}

// provoke sends each operation a request that needs the database, with credentials that no cache knows.
func provoke(s *Stage, brokerToken probe.Credentials, status int) {
	for _, o := range conformance.Operations() {
		if !o.Served() || !o.Documents(status) {
			continue
		}
		sample := o.Sample().With("client_id", "unknown")
		if mediaType, _ := o.Body(); o.API == "oauth" && mediaType != "" {
			sample.Content = probe.Object{"client_id": "unknown", "grant_type": "client_credentials", "token": "a"}
		} else if strings.HasPrefix(o.Route, "/tokens") {
			sample.Content = probe.Object{"grant_type": "password", "username": s.BrokerAdmin.ID, "password": s.BrokerAdmin.Password}
		}
		address, options := sample.Request()
		caller := brokerToken
		if o.Accepts("clientSecret") {
			caller = probe.Basic("unknown", "unknown")
		}
		s.SendWith(s.Program(), o.Method, address, append(options, caller, probe.Header("Cookie", "webauthn=unknown"))...).Is(status).Lacks("lost_", "no such table", "sql:")
	}
}
