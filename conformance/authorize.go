package conformance

import (
	"net/url"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/oauth"
)

// refusedWith checks that a browser was sent back to the client with an error.
func refusedWith(p *probe.Probe, flow probe.Flow, page probe.Page, code string) {
	p.Helper()
	require.NotNil(p, page.Left, "a redirect to the client for %s", flow.URL)
	assert.Equal(p, code, page.Param("error"), flow.URL)
	assert.Equal(p, flow.State, page.Param("state"))
	assert.Equal(p, p.Issuer(), page.Param("iss"))
	assert.Empty(p, page.Param("code"))
}

// signedInBrowser returns a browser in which the person has signed in to the client.
func signedInBrowser(p *probe.Probe, client probe.Client, person probe.Person) (*probe.Browser, probe.Tokens) {
	p.Helper()
	browser, flow := p.NewBrowser(), client.NewFlow()
	return browser, flow.Finish(browser.Open(flow.URL).SignIn(person))
}

func authorizeRules(must rule) {
	must("discovery names the endpoints and only what is supported", func(p *probe.Probe) {
		found := probe.Decode[oauth.Discovery](p.Got(p.OAuth.GetDiscovery(p.Ctx)).Is(200))
		assert.Equal(p, p.Issuer(), found.Issuer)
		assert.Equal(p, p.Issuer()+"/v1/keys", found.JWKSURI)
		assert.Equal(p, p.Issuer()+"/v1/token", found.TokenEndpoint)
		assert.Equal(p, p.Issuer()+"/api/v2/token/introspect", found.IntrospectionEndpoint)
		assert.ElementsMatch(p, []string{"authorization_code", "refresh_token", "client_credentials"}, found.GrantTypesSupported)
		assert.Equal(p, []string{"code"}, found.ResponseTypesSupported)
		assert.Equal(p, []string{"S256"}, found.CodeChallengeMethodsSupported)
		p.Got(p.OAuth.GetKeys(p.Ctx)).Is(200, `"kid"`).Lacks(`"d"`)
	})

	must("a person signs in, and the tokens say who, for whom and how", func(p *probe.Probe) {
		client, person := p.NewWebClient(func(c *probe.WebClient) { c.AdditionalAudiences = &[]string{"orders-api"} }), p.NewPerson()
		browser, flow := p.NewBrowser(), client.NewFlow("nonce", "n-1", "scope", "openid profile email groups")
		page := browser.Open(flow.URL)
		assert.NotEmpty(p, page.Param("login_challenge"))
		page = page.Submit("username", person.ID, "password", "wrong")
		assert.True(p, page.AsksForPassword())
		page = page.SignIn(person)
		assert.Equal(p, p.Issuer(), page.Param("iss"))
		tokens := flow.Finish(page)

		assert.Equal(p, "bearer", tokens.Type)
		assert.Subset(p, p.Claims(tokens.ID), probe.Object{
			"iss": p.Issuer(), "sub": person.ID, "aud": client.ID, "nonce": "n-1", "amr": []any{"pwd"},
			"name": person.Name, "email": person.Email, "email_verified": true, "groups": []any{},
		})
		assert.Subset(p, p.Claims(tokens.Access), probe.Object{
			"iss": p.Issuer(), "sub": person.ID, "aud": []any{client.ID, "orders-api"}, "cid": client.ID, "scope": "openid profile email groups",
		})
		assert.Equal(p, "at+jwt", p.JWTHeader(tokens.Access)["typ"])
	})

	must("claims and the ID token follow the scopes", func(p *probe.Probe) {
		client, person := p.NewWebClient(), p.NewPerson()
		tokens := client.SignIn(person, "scope", "openid")
		assert.NotContains(p, p.Claims(tokens.ID), "email")
		assert.Equal(p, probe.Object{"sub": person.ID}, p.UserInfo(tokens.Access).Is(200).Object())

		tokens = client.SignIn(person, "scope", "profile")
		assert.Empty(p, tokens.ID)
		p.UserInfo(tokens.Access).Is(403, "insufficient_scope")
	})

	must("an unknown client or redirect URI gets a page, never a redirect", func(p *probe.Probe) {
		client := p.NewWebClient()
		for _, pairs := range [][]string{
			{"client_id", "nobody"}, {"client_id", ""}, {"client_id", p.ClientID}, {"client_id", "a\x00b"}, {"redirect_uri", ""}, {"max_age", "soon"},
			{"redirect_uri", probe.RedirectURL + "/"}, {"redirect_uri", probe.RedirectURL + "?x=1"}, {"redirect_uri", "https://app.example.evil.example/callback"},
		} {
			assert.Empty(p, p.Send("GET", client.NewFlow(pairs...).URL).Is(400).Header.Get("Location"), "%q", pairs)
		}
		p.Send("GET", client.NewFlow().URL+"&state=again").Is(400, "state")
	})

	must("a wrong request goes back to the client with the right error", func(p *probe.Probe) {
		client := p.NewWebClient(probe.Public, probe.WithScopes(adminScope))
		for code, requests := range map[string][][]string{
			"invalid_scope":             {{"scope", "openid no-such"}, {"scope", "read:identity"}, {"scope", "openid " + adminScope}},
			"unsupported_response_type": {{"response_type", "token"}, {"response_type", "code id_token"}},
			"request_not_supported":     {{"request", "e30.e30."}},
			"login_required":            {{"prompt", "none"}},
			"invalid_request": {
				{"code_challenge", "", "code_challenge_method", ""}, {"code_challenge_method", "plain"}, {"code_challenge_method", ""}, {"code_challenge", "short"},
				{"response_type", ""}, {"response_mode", "form_post"}, {"prompt", "none login"}, {"prompt", "dance"}, {"id_token_hint", "nonsense"},
			},
		} {
			for _, pairs := range requests {
				flow := client.NewFlow(pairs...)
				refusedWith(p, flow, p.NewBrowser().Open(flow.URL), code)
			}
		}
	})

	must("state and a registered query come back intact, by GET, POST or the short path", func(p *probe.Probe) {
		const redirect, state = "https://app.example/cb?tenant=a%20b", "a b+c&d=é;%41"
		client := p.NewWebClient(func(c *probe.WebClient) { c.AdditionalRedirectURLs = &[]string{redirect} })
		browser, _ := signedInBrowser(p, client, p.NewPerson())
		address := client.NewFlow("redirect_uri", redirect, "state", state).URL
		_, query, _ := strings.Cut(address, "?")
		for _, reply := range []probe.Reply{
			browser.Send("GET", address), browser.Send("GET", "/oauth/authorize?"+query),
			browser.Send("POST", "/oauth/v1/authorize", probe.Body("application/x-www-form-urlencoded", query)),
		} {
			result, ok := strings.CutPrefix(reply.Is(302).Header.Get("Location"), redirect+"&")
			require.True(p, ok, reply.Header.Get("Location"))
			values, err := url.ParseQuery(result)
			p.Must(err)
			assert.Equal(p, state, values.Get("state"))
		}
		assert.Contains(p, browser.Open(client.NewFlow("response_mode", "fragment").URL).Left.Fragment, "code=")
	})

	must("a native app may choose its loopback port, and nothing else", func(p *probe.Probe) {
		client := p.NewWebClient(probe.Public, func(c *probe.WebClient) {
			c.AdditionalRedirectURLs = &[]string{"http://127.0.0.1/cb", "com.example.app:/cb"}
		})
		for address, status := range map[string]int{
			"http://127.0.0.1:49152/cb": 302, "com.example.app:/cb": 302,
			"http://127.0.0.2:49152/cb": 400, "http://127.0.0.1:49152/other": 400, "http://u@127.0.0.1/cb": 400, "https://app.example:444/callback": 400,
		} {
			p.Send("GET", client.NewFlow("redirect_uri", address).URL).Is(status)
		}
	})

	must("a session spares the password, unless prompt, max_age or id_token_hint say otherwise", func(p *probe.Probe) {
		client, person := p.NewWebClient(), p.NewPerson()
		browser, tokens := signedInBrowser(p, client, person)
		for _, pairs := range [][]string{nil, {"prompt", "none"}, {"max_age", "3600"}, {"id_token_hint", tokens.ID}} {
			flow := client.NewFlow(pairs...)
			assert.Equal(p, p.Claims(tokens.ID)["auth_time"], p.Claims(flow.Finish(browser.Open(flow.URL)).ID)["auth_time"])
		}
		other := client.SignIn(p.NewPerson()).ID
		for _, pairs := range [][]string{{"prompt", "login"}, {"prompt", "select_account"}, {"max_age", "0"}, {"id_token_hint", other}} {
			assert.True(p, browser.Open(client.NewFlow(pairs...).URL).AsksForPassword(), "%q", pairs)
		}
		flow := client.NewFlow("id_token_hint", other)
		refusedWith(p, flow, browser.Open(flow.URL).SignIn(person), "login_required")
	})

	must("consent is asked, can be denied, and is remembered for persistent scopes only", func(p *probe.Probe) {
		fleeting := probe.Unique("scope")
		p.Created(p.Config.CreateScope(p.Ctx, configuration.NewScope{ScopeID: fleeting, Descriptions: &configuration.ScopeDescriptions{"en": "Pay <b>once</b>"}}))
		client, browser := p.NewWebClient(probe.WithConsent, probe.WithScopes(fleeting)), p.NewBrowser()

		flow := client.NewFlow()
		refusedWith(p, flow, browser.Open(flow.URL).SignIn(p.NewPerson()).Submit("decision", "deny"), "access_denied")
		flow = client.NewFlow("prompt", "none")
		refusedWith(p, flow, browser.Open(flow.URL), "consent_required")

		flow = client.NewFlow("scope", "openid "+fleeting)
		question := browser.Open(flow.URL)
		question.Is(200, "Pay &lt;b&gt;once&lt;/b&gt;")
		p.NewBrowser().Open(question.Request.URL.String()).Is(400)
		flow.Finish(question.Submit("decision", "allow"))
		flow.Finish(question.Submit("decision", "allow")) // A second click gets a fresh code.
		assert.NotNil(p, browser.Open(question.Request.URL.String()).Form("decision", "allow"), "a later visit is asked anew")

		flow = client.NewFlow("scope", "openid")
		flow.Code(browser.Open(flow.URL))
		for _, pairs := range [][]string{{"scope", "openid " + fleeting}, {"scope", "openid email"}, {"scope", "openid", "prompt", "consent"}} {
			assert.NotNil(p, browser.Open(client.NewFlow(pairs...).URL).Form("decision", "allow"), "%q", pairs)
		}
	})

	must("two tabs can sign in with one cookie jar", func(p *probe.Probe) {
		client, person, browser := p.NewWebClient(), p.NewPerson(), p.NewBrowser()
		first, second := client.NewFlow(), client.NewFlow()
		firstTab, secondTab := browser.Open(first.URL), browser.Open(second.URL)
		firstCode := first.Code(firstTab.SignIn(person))
		second.Finish(secondTab.SignIn(person))
		first.Exchange(firstCode).Is(200)
	})
}

func logoutRules(must rule) {
	const goodbye = "https://app.example/bye"
	leaving := func(deleteTokens bool) func(*probe.WebClient) {
		return func(c *probe.WebClient) {
			c.OpenIDConnect = &configuration.OpenIDConnect{PostLogoutRedirectURL: new(goodbye), DeleteTokensOnLogout: &deleteTokens}
		}
	}
	logoutURL := func(pairs ...string) string { return "/oauth/v1/logout?" + probe.Values(pairs...).Encode() }

	must("logout with an ID token ends the session, and the tokens of clients that ask for that", func(p *probe.Probe) {
		strict, lenient := p.NewWebClient(leaving(true)), p.NewWebClient(leaving(false))
		browser, tokens := signedInBrowser(p, strict, p.NewPerson())
		flow := lenient.NewFlow()
		kept := flow.Finish(browser.Open(flow.URL))

		left := browser.Open(logoutURL("id_token_hint", tokens.ID, "post_logout_redirect_uri", goodbye, "state", "s 1")).Left
		require.NotNil(p, left)
		assert.Equal(p, goodbye+"?state=s+1", left.String())
		assert.True(p, browser.Open(strict.NewFlow().URL).AsksForPassword())
		assert.False(p, strict.Active(tokens.Access))
		strict.Refresh(tokens.Refresh).Is(400)
		lenient.Refresh(kept.Refresh).Is(200)
	})

	must("logout without an ID token asks first", func(p *probe.Probe) {
		client := p.NewWebClient(leaving(false))
		browser, _ := signedInBrowser(p, client, p.NewPerson())
		asked := browser.Send("POST", "/oauth/v1/logout", probe.Form("client_id", client.ID, "post_logout_redirect_uri", goodbye)).Is(302)
		question := browser.Open(asked.Header.Get("Location"))
		assert.False(p, browser.Open(client.NewFlow().URL).AsksForPassword())
		assert.Equal(p, goodbye, question.Submit().Left.String())
		assert.True(p, browser.Open(client.NewFlow().URL).AsksForPassword())
	})

	must("logout with an address that is not registered offers the sign-out, and never goes there", func(p *probe.Probe) {
		client, person := p.NewWebClient(leaving(false)), p.NewPerson()
		for _, address := range []string{"https://other.example/", goodbye} {
			browser, tokens := signedInBrowser(p, client, person)
			pairs := []string{"post_logout_redirect_uri", address}
			if address != goodbye {
				pairs = append(pairs, "id_token_hint", tokens.ID)
			}
			question := browser.Open(logoutURL(pairs...))
			assert.False(p, browser.Open(client.NewFlow().URL).AsksForPassword())
			assert.Nil(p, question.Submit().Left)
			assert.True(p, browser.Open(client.NewFlow().URL).AsksForPassword())
		}
	})

	must("logout refuses a hint that is no ID token of the client", func(p *probe.Probe) {
		client := p.NewWebClient(leaving(false))
		browser, tokens := signedInBrowser(p, client, p.NewPerson())
		for _, pairs := range [][]string{
			{"id_token_hint", tokens.Access}, {"id_token_hint", tokens.ID, "client_id", p.NewWebClient().ID},
		} {
			browser.Send("GET", logoutURL(pairs...)).Is(400)
			browser.Send("POST", "/oauth/v1/logout", probe.Form(pairs...)).Is(400)
		}
		assert.False(p, browser.Open(client.NewFlow().URL).AsksForPassword())
	})
}
