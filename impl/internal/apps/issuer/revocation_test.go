package issuer_test

import (
	"encoding/json"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func change(s *servertest.Server, client probe.Client, fields string) {
	s.Send("PATCH", "/api/v1/configuration/web-clients/"+client.ID, s.Admin(), probe.JSON(fields)).Is(204)
}

func TestARepeatedRefreshGetsTheSameSuccessorAndExtendsNothing(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		client := s.NewWebClient()
		first := client.SignIn(s.NewPerson()).Refresh
		var successors [4]string
		var refreshing sync.WaitGroup
		for i := range successors {
			refreshing.Go(func() { successors[i] = client.Refresh(first).Tokens().Refresh })
		}
		refreshing.Wait()
		next := successors[0]
		require.Equal(t, [4]string{next, next, next, next}, successors)
		expires := client.Introspect(next)["exp"]

		s.Clock.Advance(9 * time.Second)
		assert.Equal(t, next, client.Refresh(first).Tokens().Refresh)
		assert.Equal(t, expires, client.Introspect(next)["exp"])

		// A thief and the owner now hold the same token, so the second to use it shows the theft.
		thiefs := client.Refresh(next).Tokens()
		s.Clock.Advance(time.Minute)
		client.Refresh(next).Is(400, "invalid_grant")
		client.Refresh(thiefs.Refresh).Is(400, "invalid_grant")
	})
}

func TestIntrospectionAndRefreshGoByWhatTheClientIsAllowedNow(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		person := s.NewPerson()
		s.NewGroup(person)
		for _, format := range []func(*probe.WebClient){probe.Opaque, probe.WithScopes()} {
			client := s.NewWebClient(format)
			tokens, machine := client.SignIn(person, "scope", "openid email groups"), client.ClientCredentials("scope", "email groups").Tokens()
			require.Contains(t, client.Introspect(tokens.Access), "groups")

			change(s, client, `{"additional_scopes":[]}`)
			described := client.Introspect(tokens.Access)
			assert.Subset(t, described, probe.Object{"active": true, "sub": person.ID, "scope": "openid email", "scp": []any{"openid", "email"}})
			assert.NotContains(t, described, "groups")
			assert.Equal(t, "email", client.Introspect(machine.Access)["scope"])
			assert.Equal(t, "openid email", client.Introspect(tokens.Refresh)["scope"])
			client.Refresh(tokens.Refresh, "scope", "groups").Is(400, "invalid_scope")
			tokens = client.Refresh(tokens.Refresh).Tokens()
			assert.Equal(t, "openid email", tokens.Scope)

			change(s, client, `{"default_scopes":["profile"]}`)
			for _, token := range []string{tokens.Access, tokens.Refresh, machine.Access} {
				assert.False(t, client.Active(token), "a token with no scope left")
			}
		}

		limited, closed := s.NewWebClient(), s.NewWebClient()
		token, closedToken := limited.SignIn(person).Refresh, closed.SignIn(person).Refresh
		change(s, limited, `{"max_refresh_token_validity":600}`)
		assert.Equal(t, json.Number(strconv.FormatInt(s.Now().Unix()+600, 10)), limited.Introspect(token)["exp"])
		s.Clock.Advance(10 * time.Minute)
		assert.False(t, limited.Active(token))
		change(s, closed, `{"refresh_token_enabled":false}`)
		assert.False(t, closed.Active(closedToken))
	})
}

func TestAUsedCodeRevokesOnlyWithItsVerifier(t *testing.T) {
	s := servertest.One(t)
	client := s.NewWebClient(probe.Public)
	flow := client.NewFlow()
	code := flow.Code(s.NewBrowser().Open(flow.URL).SignIn(s.NewPerson()))
	tokens := flow.Exchange(code).Tokens()
	for _, verifier := range []string{"", client.NewFlow().Verifier} {
		flow.Exchange(code, "code_verifier", verifier).Is(400, "invalid_grant")
		s.UserInfo(tokens.Access).Is(200)
	}
	flow.Exchange(code).Is(400, "invalid_grant")
	s.UserInfo(tokens.Access).Is(401)
}

func TestALogoutEndsTheCodesThatItsSessionHasNotUsed(t *testing.T) {
	s := servertest.One(t)
	browser, flow := s.SignedIn(s.NewPerson()), s.NewWebClient().NewFlow()
	code := flow.Code(browser.Open(flow.URL))
	browser.Send("DELETE", "/authn/session").Is(200)
	flow.Exchange(code).Is(400, "invalid_grant")
}

func TestNoCodeGoesToAnAddressThatWasRemovedDuringTheSignIn(t *testing.T) {
	s := servertest.One(t)
	client := s.NewWebClient()
	form := s.NewBrowser().Open(client.NewFlow().URL)
	change(s, client, `{"redirect_url":"https://app.example/moved"}`)
	form.SignIn(s.NewPerson()).Is(400, "has been changed or removed")
}

func TestAWebClientsNewSecretEndsItsOwnTokensButNotPeoples(t *testing.T) {
	s := servertest.One(t)
	client := s.NewWebClient()
	persons, own := client.SignIn(s.NewPerson()), client.ClientCredentials().Tokens()
	client.Secret = "the next secret of this client"
	change(s, client, `{"client_secret":"`+client.Secret+`"}`)
	assert.False(t, client.Active(own.Access))
	assert.True(t, client.Active(persons.Access))
	client.Refresh(persons.Refresh).Is(200)

	own = client.ClientCredentials().Tokens()
	require.True(t, client.Active(own.Access))
	client.Revoke(own.Access).Is(200)
	assert.False(t, client.Active(own.Access))
}

func TestAMachinesRequestThatOutlastsItsCredentialChangesNothing(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		const clients = "/api/v1/configuration/api-clients/"
		patch := func(fields string) func(probe.Client, string) {
			return func(client probe.Client, _ string) {
				s.Send("PATCH", clients+client.ID, s.Admin(), probe.JSON(fields)).Is(204)
			}
		}
		for _, c := range []struct {
			byToken bool
			end     func(client probe.Client, token string)
			status  int
		}{
			{true, patch(`{"client_secret":"another"}`), 401},
			{false, patch(`{"client_secret":"another"}`), 401},
			{true, patch(`{"scopes":[]}`), 403},
			{false, patch(`{"permissions":[]}`), 403},
			{true, func(client probe.Client, token string) { client.Revoke(token).Is(200) }, 401},
			{false, func(client probe.Client, _ string) { s.Send("DELETE", clients+client.ID, s.Admin()).Is(204) }, 401},
		} {
			client, scope := s.NewAPIClient("onegini_api_admin"), probe.Unique("scope")
			patch(`{"permissions":[{"namespace":"team","actions":["READ"]}]}`)(client, "")
			token, as := client.ClientCredentials().Tokens().Access, client.Basic()
			if c.byToken {
				as = probe.Bearer(token)
			}
			s.Send("POST", "/api/v1/configuration/scopes", as, probe.JSON(`{"scope_id":"`+scope+`"}`),
				servertest.Meanwhile(func() { c.end(client, token) })).Is(c.status)
			s.Send("GET", "/api/v1/configuration/scopes/"+scope, s.Admin()).Is(404)
		}
	})
}

func TestWrongClientSecretsAreLimitedForEachAddressAndRecorded(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client, other := s.NewWebClient(), s.NewWebClient()
		token := func(c probe.Client, secret, address string) probe.Reply {
			return s.Send("POST", "/oauth/v1/token", servertest.From(address),
				probe.Form("grant_type", "client_credentials", "client_id", c.ID, "client_secret", secret))
		}
		statuses := map[int]int{}
		token(client, client.Secret, "192.0.2.1").Is(200)
		for range 150 {
			statuses[token(client, "wrong", "192.0.2.1").Status]++
			if statuses[401] == 50 {
				token(client, client.Secret, "192.0.2.1").Is(429, "wrong secrets")
			}
		}
		assert.Equal(t, map[int]int{401: 50, 429: 100}, statuses)
		assert.Equal(t, 50, s.Count(`events WHERE type = 'client.secret_refused' AND data LIKE $1`, `%"`+client.ID+`"%192.0.2.1%`))
		token(client, client.Secret, "192.0.2.2").Is(200)
		token(other, other.Secret, "192.0.2.1").Is(200)
		s.Clock.Advance(15 * time.Minute)
		token(client, client.Secret, "192.0.2.1").Is(200)
	}, servertest.Settings{"TRUST_PROXY": "127.0.0.1"})
}

func TestARightSecretDoesNotOvertakeTheWrongOnesThatReachTheLimit(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	client := s.NewWebClient()
	wrong := s.Client(client.ID, new("wrong"))
	for range 49 {
		wrong.ClientCredentials().Is(401)
	}
	s.Stall(func(tx *db.Tx) error { return tx.Select(s.Ctx, new([]int), `SELECT 1 FROM counters FOR UPDATE`) },
		func() { wrong.ClientCredentials().Is(401) },
		func() { client.ClientCredentials().Is(429) })
}
