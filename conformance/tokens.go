package conformance

import (
	"strings"
	"sync"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
)

// atOnce makes the same call several times in parallel.
func atOnce(times int, call func() probe.Reply) []probe.Reply {
	replies := make([]probe.Reply, times)
	var running sync.WaitGroup
	for i := range replies {
		running.Go(func() { replies[i] = call() })
	}
	running.Wait()
	return replies
}

func countStatus(replies []probe.Reply, status int) (count int) {
	for _, reply := range replies {
		if reply.Status == status {
			count++
		}
	}
	return count
}

// newCode returns a flow and its unused code.
func newCode(p *probe.Probe, client probe.Client, pairs ...string) (probe.Flow, string) {
	p.Helper()
	flow := client.NewFlow(pairs...)
	return flow, flow.Code(p.NewBrowser().Open(flow.URL).SignIn(p.NewPerson()))
}

func tokenRules(must rule) {
	must("both kinds of client get a token for themselves, with only their own scopes", func(p *probe.Probe) {
		orders := p.NewScope()
		web, machine := p.NewWebClient(probe.WithScopes(orders)), p.NewAPIClient(configScope, orders)

		reply := web.ClientCredentials("scope", orders)
		tokens := reply.Tokens()
		assert.Equal(p, "no-store", reply.Header.Get("Cache-Control"))
		assert.Equal(p, probe.Tokens{Access: tokens.Access, Type: "bearer", Scope: orders, ExpiresIn: 3600}, tokens)
		assert.Subset(p, p.Claims(tokens.Access), probe.Object{"sub": "client:" + web.ID, "scope": orders, "scp": []any{orders}})
		assert.Equal(p, "profile email", web.ClientCredentials().Tokens().Scope)
		assert.Equal(p, configScope+" "+orders, machine.ClientCredentials().Tokens().Scope)

		web.ClientCredentials("scope", adminScope).Is(400, "invalid_scope")
		machine.ClientCredentials("scope", orders+" "+adminScope).Is(400, "invalid_scope")
		p.NewWebClient(func(c *probe.WebClient) { c.DefaultScopes = nil }).ClientCredentials().Is(400, "invalid_scope")
		assert.Regexp(p, "^[0-9a-f]{64}$", p.NewWebClient(probe.Opaque).ClientCredentials().Tokens().Access)
	})

	must("a client authenticates in the header or the form, and only by POST", func(p *probe.Probe) {
		client := p.NewWebClient()
		grant := probe.Form("grant_type", "client_credentials")
		inForm := probe.Form("grant_type", "client_credentials", "client_id", client.ID, "client_secret", client.Secret)
		p.Send("POST", "/oauth/token", inForm).Is(200)

		wrong := p.Send("POST", "/oauth/v1/token", grant, probe.Basic(client.ID, "wrong")).Is(401, "invalid_client")
		assert.Contains(p, wrong.Header.Get("WWW-Authenticate"), "Basic")
		p.Send("POST", "/oauth/v1/token", grant).Is(401, "invalid_client")
		p.Send("POST", "/oauth/v1/token", grant, probe.Basic("a\x00b", "c")).Is(401, "invalid_client")
		p.Client(client.ID, nil).ClientCredentials().Is(401, "invalid_client")
		p.Send("POST", "/oauth/v1/token", inForm, client.Basic()).Is(400, "invalid_request")
		p.Send("POST", "/oauth/v1/token?client_id="+client.ID+"&client_secret="+client.Secret, grant).Is(400, "client_secret")
		p.Send("GET", "/oauth/v1/token?grant_type=client_credentials", client.Basic()).Is(405)
	})

	must("a client uses only the grants that it has", func(p *probe.Probe) {
		client := p.NewWebClient(func(c *probe.WebClient) {
			c.GrantTypes, c.RefreshTokenEnabled = []configuration.GrantType{"AUTHORIZATION_CODE"}, nil
		})
		client.ClientCredentials().Is(400, "unauthorized_client")
		tokens := client.SignIn(p.NewPerson(), "scope", "openid offline_access")
		assert.Empty(p, tokens.Refresh)
		assert.Equal(p, "openid", tokens.Scope)
		client.Token("grant_type", "password", "username", "u", "password", "p").Is(400, "unsupported_grant_type")
		client.Token("grant_type", "urn:ietf:params:oauth:grant-type:jwt-bearer", "assertion", "x").Is(400, "unsupported_grant_type")

		flow := p.NewWebClient(func(c *probe.WebClient) { c.GrantTypes = []configuration.GrantType{"CLIENT_CREDENTIALS"} }).NewFlow()
		refusedWith(p, flow, p.NewBrowser().Open(flow.URL), "unauthorized_client")
	})

	must("private_key_jwt serves every grant, and an assertion works once", func(p *probe.Probe) {
		key := p.NewKey()
		client := p.NewWebClient(func(c *probe.WebClient) {
			c.ClientAuthenticationMethod, c.ClientSecret, c.PublicJWK = new(configuration.WebClientAuthentication("PRIVATE_KEY_JWT")), nil, new(key.PEM())
		})
		asserted := func(changes probe.Object) []string { return probe.Asserted(key.Assertion(client.ID, changes)) }

		once := asserted(probe.Object{"aud": p.Issuer() + "/v1/token"})
		client.ClientCredentials(once...).Is(200)
		client.ClientCredentials(once...).Is(401, "jti")

		flow, code := newCode(p, client)
		flow.Exchange(code).Is(401)
		flow.Exchange(code, asserted(probe.Object{"jti": nil})...).Is(401, "jti")
		client.Refresh(flow.Exchange(code, asserted(nil)...).Tokens().Refresh, asserted(nil)...).Is(200)
	})

	must("a code needs its client, its redirect URI and its verifier", func(p *probe.Probe) {
		for _, client := range []probe.Client{p.NewWebClient(), p.NewWebClient(probe.Public)} {
			flow, code := newCode(p, client)
			flow.Exchange(code, "code_verifier", "").Is(400, "invalid_grant")
			flow.Exchange(code, "code_verifier", strings.Repeat("x", 43)).Is(400, "invalid_grant")
			flow.Exchange(code, "redirect_uri", probe.RedirectURL+"/").Is(400, "invalid_grant")
			p.NewWebClient().NewFlow().Exchange(code, "code_verifier", flow.Verifier).Is(400, "invalid_grant")
			flow.Exchange(code).Is(200)
		}
		flow, code := newCode(p, p.NewWebClient(), "code_challenge", "", "code_challenge_method", "")
		flow.Exchange(code).Is(400, "invalid_grant")
		flow.Exchange(code, "code_verifier", "").Is(200)
	})

	must("a code works once, and its reuse revokes what it gave", func(p *probe.Probe) {
		client := p.NewWebClient()
		flow, code := newCode(p, client)
		tokens := flow.Exchange(code).Tokens()
		flow.Exchange(code).Is(400, "invalid_grant")
		p.UserInfo(tokens.Access).Is(401)
		client.Refresh(tokens.Refresh).Is(400, "invalid_grant")

		flow, code = newCode(p, client)
		replies := atOnce(10, func() probe.Reply { return flow.Exchange(code) })
		assert.Equal(p, []int{1, 9}, []int{countStatus(replies, 200), countStatus(replies, 400)})
	})

	must("a refresh rotates the token, leaves the earlier access token alone, and can narrow the scopes", func(p *probe.Probe) {
		client, person := p.NewWebClient(), p.NewPerson()
		first := client.SignIn(person, "nonce", "n-1")
		client.Refresh(first.Refresh, "scope", "openid groups").Is(400, "invalid_scope")
		p.NewWebClient().Refresh(first.Refresh).Is(400, "invalid_grant")

		second := client.Refresh(first.Refresh, "scope", "openid").Tokens()
		assert.NotEqual(p, first.Refresh, second.Refresh)
		assert.Equal(p, "openid", second.Scope)
		assert.Equal(p, person.ID, p.Claims(second.ID)["sub"])
		p.UserInfo(first.Access).Is(200)
		assert.Equal(p, first.Scope, client.Refresh(second.Refresh).Tokens().Scope)
	})

	must("one refresh token sent several times at once signs nobody out", func(p *probe.Probe) {
		client := p.NewWebClient()
		token := client.SignIn(p.NewPerson()).Refresh
		for _, reply := range atOnce(4, func() probe.Reply { return client.Refresh(token) }) {
			client.Refresh(reply.Tokens().Refresh).Is(200)
		}
	})

	must("scripts on any origin may call the token endpoint, but never with cookies", func(p *probe.Probe) {
		origin := probe.Header("Origin", "https://spa.example")
		preflight := p.Send("OPTIONS", "/oauth/v1/userinfo", origin, probe.Header("Access-Control-Request-Method", "GET"), probe.Header("Access-Control-Request-Headers", "authorization")).Is(204)
		assert.Equal(p, "authorization", preflight.Header.Get("Access-Control-Allow-Headers"))
		for _, reply := range []probe.Reply{
			preflight, p.Got(p.OAuth.GetDiscovery(p.Ctx, origin)), p.Got(p.OAuth.GetKeys(p.Ctx, origin)),
			p.Send("POST", "/oauth/v1/token", origin, probe.Form("grant_type", "refresh_token")),
		} {
			assert.Equal(p, "*", reply.Header.Get("Access-Control-Allow-Origin"))
			assert.Empty(p, reply.Header.Get("Access-Control-Allow-Credentials"))
		}
		assert.Empty(p, p.Send("GET", p.NewWebClient().NewFlow().URL, origin).Header.Get("Access-Control-Allow-Origin"))
	})
}

func inspectionRules(must rule) {
	must("userinfo takes an access token in the header or the form, and no other token", func(p *probe.Probe) {
		client, person := p.NewWebClient(), p.NewPerson()
		tokens := client.SignIn(person)
		p.Send("GET", "/oauth/v1/userinfo", probe.Header("Authorization", "bearer "+tokens.Access)).Is(200, person.Email)
		p.Send("POST", "/oauth/v1/userinfo", probe.Form("access_token", tokens.Access)).Is(200, person.Email)
		for _, method := range []string{"GET", "POST"} {
			p.Send(method, "/oauth/v1/userinfo?access_token="+tokens.Access).Is(400)
			p.Send(method, "/oauth/v1/userinfo", client.Bearer()).Is(403)
			for _, token := range []string{"", tokens.Refresh, tokens.ID, tokens.Access + "x"} {
				p.Send(method, "/oauth/v1/userinfo", probe.Bearer(token)).Is(401)
			}
		}
		listHooks(p, probe.Bearer(tokens.Refresh)).Is(401)
		listHooks(p, probe.Bearer(tokens.ID)).Is(401)
		listHooks(p, probe.Bearer(tokens.Access)).Is(403)
	})

	must("a client introspects its own tokens, and others' only with the scope for it", func(p *probe.Probe) {
		person, gateway, stranger := p.NewPerson(), p.NewAPIClient("onegini_api_token_introspection"), p.NewWebClient()
		for _, client := range []probe.Client{p.NewWebClient(), p.NewWebClient(probe.Opaque)} {
			tokens := client.SignIn(person)
			for token, subject := range map[string]string{tokens.Access: person.ID, client.ClientCredentials().Tokens().Access: "client:" + client.ID} {
				want := probe.Object{"active": true, "sub": subject, "client_id": client.ID, "token_use": "access_token"}
				assert.Subset(p, client.Introspect(token), want)
				assert.Subset(p, gateway.Introspect(token), want)
				assert.Equal(p, probe.Object{"active": false}, stranger.Introspect(token))
			}
			assert.Equal(p, "refresh_token", client.Introspect(tokens.Refresh)["token_use"])
			assert.False(p, gateway.Active(tokens.Refresh))
			// OneWelcome's sample gateway uses the earlier address.
			earlier := p.Send("POST", "/oauth/api/v1/token/introspect", gateway.Basic(), probe.Form("token", tokens.Access))
			assert.Equal(p, gateway.Introspect(tokens.Access), earlier.Is(200).Object())
			assert.False(p, client.Active(tokens.ID))
		}
		p.Send("POST", "/oauth/api/v2/token/introspect", probe.Form("token", "x", "client_id", p.NewWebClient(probe.Public).ID)).Is(401)
		p.Send("POST", "/oauth/api/v2/token/introspect", gateway.Basic(), probe.Form()).Is(400)
	})

	must("a client revokes its own tokens, and a refresh token takes its family", func(p *probe.Probe) {
		person, stranger := p.NewPerson(), p.NewWebClient()
		for _, client := range []probe.Client{p.NewWebClient(), p.NewWebClient(probe.Opaque)} {
			tokens := client.SignIn(person)
			for _, token := range []string{tokens.Access, client.ClientCredentials().Tokens().Access} {
				stranger.Revoke(token).Is(200)
				assert.True(p, client.Active(token))
				client.Revoke(token).Is(200)
				assert.False(p, client.Active(token))
			}
			stranger.Revoke(tokens.Refresh).Is(200)
			next := client.Refresh(tokens.Refresh).Tokens()
			p.Send("POST", "/oauth/revoke", client.Basic(), probe.Form("token", next.Refresh)).Is(200)
			assert.False(p, client.Active(next.Access))
			client.Refresh(next.Refresh).Is(400)
		}
		stranger.Revoke("never-a-token").Is(200)
		stranger.Revoke("").Is(400)
		p.Client(stranger.ID, new("wrong")).Revoke("x").Is(401)
	})
}
