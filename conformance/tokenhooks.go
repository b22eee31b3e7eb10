package conformance

import (
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/mockwebhook"
)

const (
	customizeToken configuration.WebHookType = "CUSTOMIZE_TOKEN"
	userDetails    configuration.WebHookType = "USER_DETAILS_CUSTOMIZATION"
	dabp           configuration.WebHookType = "DABP"

	reportClaim = "urn:onegini.com:oidc:group_policies"
)

func tokenHookRules(must rule) {
	must("each type of hook is called with each kind of authentication", func(p *probe.Probe) {
		person := p.NewPerson()
		for _, authentication := range []configuration.WebHookAuthentication{"JWT", "BASIC", "NONE"} {
			hooks := []probe.Hook{p.AddHook(customizeToken, authentication), p.AddHook(userDetails, authentication), p.AddHook(dabp, authentication)}
			p.NewWebClient(probe.WithHooks(hooks...)).SignIn(person)
			assert.Equal(p, person.ID, hooks[0].Last().AccessToken.User.ID)
			assert.Equal(p, person.ID, hooks[1].Last().UserDetails.User.ID)
			assert.Equal(p, person.ID, hooks[2].Last().ReportFor)
			assert.Equal(p, authentication == "NONE", hooks[0].Last().Header.Get("Authorization") == "")
		}
	})

	must("the hook's JWT has exactly the documented claims, and opens nothing", func(p *probe.Probe) {
		hook := p.NewHook(customizeToken, "")
		client := p.NewWebClient(probe.WithHooks(hook))
		client.ClientCredentials().Is(200)
		sent := hook.Last().JWT
		claims := p.Claims(sent.Token)
		assert.ElementsMatch(p, strings.Fields("aud sub scope iss exp jti cid iat client_id"), slices.Collect(maps.Keys(claims)))
		assert.Equal(p, hook.BaseURI(), claims["aud"])
		assert.Equal(p, []string{"onewelcome_webhooks", "onewelcome_webhook_my_test_hook"}, sent.Scopes)
		assert.WithinDuration(p, p.Now().Add(15*time.Minute), sent.Expires, time.Minute)

		listHooks(p, probe.Bearer(sent.Token)).Is(401)
		p.UserInfo(sent.Token).Is(401)
		assert.False(p, p.NewAPIClient("onegini_api_token_introspection").Active(sent.Token))
		p.Send("GET", "/oauth/v1/logout?id_token_hint="+sent.Token).Is(400)
	})

	must("a token hook sees what is about to be granted by each grant, and the request's context", func(p *probe.Probe) {
		hook, person := p.NewHook(customizeToken, ""), p.NewPerson()
		client := p.NewWebClient(probe.WithHooks(hook))
		want := `{"user":{"id":"` + person.ID + `"},"client":{"id":"` + client.ID + `"},"scopes":["profile","email"],
			"userClaims":{"sub":"` + person.ID + `","preferred_username":"` + person.ID + `","name":"` + person.Name + `","email":"` + person.Email + `","email_verified":true},
			"contextCustomParams":{"onBehalfOf":["u2","u3"]}}`

		tokens := client.SignIn(person, "scope", "profile email", "hook_context_custom_param.onBehalfOf", "u2", "hook_context_custom_param.onBehalfOf", "u3")
		assert.JSONEq(p, want, string(hook.Last().Body))
		client.Refresh(tokens.Refresh).Is(200)
		assert.JSONEq(p, want, string(hook.Last().Body))
		client.ClientCredentials("scope", "profile email").Is(200)
		assert.JSONEq(p, `{"client":{"id":"`+client.ID+`"},"scopes":["profile","email"],"contextCustomParams":null}`, string(hook.Last().Body))
		assert.Len(p, hook.Calls(), 3)
	})

	must("a token hook adds claims and removes scopes, in JWTs and opaque tokens, digit for digit", func(p *probe.Probe) {
		hook := p.NewHook(customizeToken, `{"removeScopes":["email","unknown"],"additionalClaims":{"x_at":1705586667,"x_id":9007199254740993,"x_plan":{"tier":2.50},"x_none":null}}`)
		want := probe.Object{
			"scope": "openid profile", "x_at": json.Number("1705586667"), "x_id": json.Number("9007199254740993"),
			"x_plan": probe.Object{"tier": json.Number("2.50")}, "x_none": nil,
		}
		person, client, opaque := p.NewPerson(), p.NewWebClient(probe.WithHooks(hook)), p.NewWebClient(probe.WithHooks(hook), probe.Opaque)
		tokens := client.SignIn(person)
		assert.Equal(p, "openid profile", tokens.Scope)
		assert.Subset(p, p.Claims(tokens.Access), want)
		assert.NotContains(p, p.Claims(tokens.ID), "email")
		assert.Subset(p, opaque.Introspect(opaque.SignIn(person).Access), want)

		hook.Reply(mockwebhook.Reply{})
		assert.Equal(p, "openid profile", client.Refresh(tokens.Refresh).Tokens().Scope)
	})

	must("a hook cannot add a scope or replace a protocol claim", func(p *probe.Probe) {
		const forged = `{"sub":"admin","Sub":"admin","iss":"x","aud":"x","exp":1,"scope":"onegini_api_admin","SCOPE":"onegini_api_admin","scp":["x"],
			"cid":"x","client_id":"x","nonce":"x","active":false,"urn:onegini.com:oidc:group_policies":{},"name":"Kept"}`
		client := p.NewWebClient(probe.WithHooks(p.NewHook(customizeToken, `{"addScopes":["groups"],"additionalClaims":`+forged+`}`), p.NewHook(userDetails, `{"claims":`+forged+`}`)))
		person := p.NewPerson()
		tokens := client.SignIn(person)
		assert.Equal(p, "openid profile email", tokens.Scope)
		for _, claims := range []probe.Object{p.Claims(tokens.Access), p.Claims(tokens.ID), client.Introspect(tokens.Access), p.UserInfo(tokens.Access).Object()} {
			assert.Subset(p, claims, probe.Object{"sub": person.ID, "name": "Kept"})
			for name, value := range claims {
				assert.NotContains(p, []any{"x", "admin", adminScope, false}, value, name)
			}
			assert.NotContains(p, claims, reportClaim)
		}
	})

	must("204, {} and nulls change nothing", func(p *probe.Probe) {
		hooks := []probe.Hook{p.NewHook(customizeToken, ""), p.NewHook(userDetails, ""), p.NewHook(dabp, "")}
		client, person := p.NewWebClient(probe.WithHooks(hooks...)), p.NewPerson()
		for _, bodies := range [][]string{{"", "", ""}, {"{}", "{}", "{}"}, {`{"removeScopes":null,"additionalClaims":null}`, `{"claims":null}`, " {}\n"}} {
			for i, hook := range hooks {
				hook.Reply(mockwebhook.Reply{Body: bodies[i]})
			}
			tokens := client.SignIn(person)
			assert.Equal(p, "openid profile email", tokens.Scope)
			assert.Equal(p, person.Name, p.Claims(tokens.ID)["name"])
			assert.NotContains(p, p.Claims(tokens.ID), reportClaim)
		}
	})

	must("403 from any hook, or removing every scope, is access_denied", func(p *probe.Probe) {
		for _, kind := range []configuration.WebHookType{customizeToken, userDetails, dabp} {
			hook := p.NewHook(kind, "")
			hook.Reply(mockwebhook.Reply{Status: 403})
			flow, code := newCode(p, p.NewWebClient(probe.WithHooks(hook)))
			flow.Exchange(code).Is(403, "access_denied")
		}
		p.NewWebClient(probe.WithHooks(p.NewHook(customizeToken, `{"removeScopes":["profile","email"]}`))).ClientCredentials().Is(403, "access_denied")
	})

	must("a failed hook means no token, and spends neither the code nor the refresh token", func(p *probe.Probe) {
		elsewhere := p.NewReceiver(mockwebhook.Config{})
		for kind, malformed := range map[configuration.WebHookType][]string{
			customizeToken: {`{"removeScopes":"email"}`, `{"additionalClaims":[1]}`},
			userDetails:    {`{"name":"No wrapper"}`, `{"claims":"text"}`},
			dabp:           {`{"code":404}`, `{"groups":{}}`},
		} {
			replies := []mockwebhook.Reply{
				{Status: 500}, {Status: 401}, {Status: 404}, {Status: 201, Body: "{}"}, {Status: 200},
				{Status: 307, Header: http.Header{"Location": {elsewhere.BaseURI()}}},
			}
			for _, body := range append(malformed, "<html>", "[]", "null", "{} {}", "{\"a\":\"\xff\"}", "{}"+strings.Repeat(" ", 256<<10)) {
				replies = append(replies, mockwebhook.Reply{Body: body})
			}
			hook := p.NewHook(kind, "")
			client := p.NewWebClient(probe.WithHooks(hook))
			flow, code := newCode(p, client)
			for _, reply := range replies {
				hook.Reply(reply)
				flow.Exchange(code).Is(503, "temporarily_unavailable")
			}
			hook.Reply(mockwebhook.Reply{})
			tokens := flow.Exchange(code).Tokens()
			hook.Reply(replies[0])
			client.Refresh(tokens.Refresh).Is(503, "temporarily_unavailable")
			assert.True(p, client.Active(tokens.Refresh))
		}
		assert.Empty(p, elsewhere.Calls())
	})

	must("a user-details hook replaces the claims of the ID token and of each userinfo reply", func(p *probe.Probe) {
		hook, person := p.NewHook(userDetails, `{"claims":{"name":"M.","x_dept":"ops"}}`), p.NewPerson()
		tokens := p.NewWebClient(probe.WithHooks(hook)).SignIn(person)
		assert.Subset(p, p.Claims(tokens.ID), probe.Object{"sub": person.ID, "name": "M.", "x_dept": "ops"})
		assert.NotContains(p, p.Claims(tokens.ID), "email")
		assert.NotContains(p, p.Claims(tokens.Access), "x_dept")
		assert.Contains(p, string(hook.Last().Body), person.Email)

		hook.Reply(mockwebhook.Reply{Body: `{"claims":{"x_dept":"sales"}}`})
		assert.Equal(p, probe.Object{"sub": person.ID, "x_dept": "sales"}, p.UserInfo(tokens.Access).Is(200).Object())
		hook.Reply(mockwebhook.Reply{Status: 500})
		p.UserInfo(tokens.Access).Is(503)
	})

	must("a DABP report reaches the ID token, userinfo and introspection, but not the access token", func(p *probe.Probe) {
		first, second := p.NewHook(dabp, `{"groups":[{"name":"A","policies":[{"name":"p"}]}]}`), p.NewHook(dabp, `{"groups":[{"name":"B"}]}`)
		client := p.NewWebClient(probe.WithHooks(first, second))
		person := p.AddPerson(probe.Person{ID: probe.Unique("ann+shop/é") + "@example.com", Password: "a password"})
		tokens := client.SignIn(person)
		assert.Equal(p, person.ID, first.Last().ReportFor)
		want := probe.Object{"groups": []any{probe.Object{"name": "A", "policies": []any{probe.Object{"name": "p"}}}, probe.Object{"name": "B"}}}
		for _, claims := range []probe.Object{p.Claims(tokens.ID), p.UserInfo(tokens.Access).Object(), client.Introspect(tokens.Access)} {
			assert.Equal(p, want, claims[reportClaim])
		}
		assert.NotContains(p, p.Claims(tokens.Access), reportClaim)
		client.ClientCredentials().Is(200)
		assert.Len(p, first.Calls(), 1)
	})

	must("hooks of one type run in the order of web_hook_ids", func(p *probe.Probe) {
		a := p.NewHook(customizeToken, `{"removeScopes":["email"],"additionalClaims":{"last":"a","a":true}}`)
		b := p.NewHook(customizeToken, `{"additionalClaims":{"last":"b"}}`)
		assert.Subset(p, p.Claims(p.NewWebClient(probe.WithHooks(a, b)).ClientCredentials().Tokens().Access), probe.Object{"last": "b", "a": true})
		assert.Equal(p, []string{"profile"}, b.Last().AccessToken.Scopes)
		assert.Equal(p, "a", p.Claims(p.NewWebClient(probe.WithHooks(b, a)).ClientCredentials().Tokens().Access)["last"])
	})

	must("a hook may call the server before it replies", func(p *probe.Probe) {
		hook, person := p.NewHook(customizeToken, ""), p.NewPerson()
		client := p.NewWebClient(probe.WithHooks(hook))
		hook.Answer(func(call mockwebhook.Call) mockwebhook.Reply {
			p.Got(p.Identity.GetIdentity(p.Ctx, &identity.GetIdentityParams{ID: call.AccessToken.User.ID})).Is(200)
			patch(p, "/web-clients/"+client.ID, `{"name":"Changed by its hook"}`).Is(204)
			return mockwebhook.Reply{}
		})
		client.Refresh(client.SignIn(person).Refresh).Is(200)
	})

	must("a dead hook stops only its clients, and can be removed", func(p *probe.Probe) {
		hook := p.NewHook(customizeToken, "")
		hook.Reply(mockwebhook.Reply{Status: 502})
		client := p.NewWebClient(probe.WithHooks(hook))
		client.ClientCredentials().Is(503)
		p.Got(p.Config.DeleteWebHook(p.Ctx, hook.ID, p.NewAPIClient(adminScope).Bearer())).Is(204)
		client.ClientCredentials().Is(200)
	})

	must("PATCH keeps the password of a BASIC hook unless it sends another", func(p *probe.Probe) {
		hook := p.AddHook(customizeToken, "BASIC")
		client := p.NewWebClient(probe.WithHooks(hook))
		for _, body := range []string{`{"name":"Renamed"}`, p.Got(p.Config.GetWebHook(p.Ctx, hook.ID)).Body} {
			patch(p, "/web-hooks/"+hook.ID, body).Is(204)
			client.ClientCredentials().Is(200)
		}
		patch(p, "/web-hooks/"+hook.ID, `{"password":"another"}`).Is(204)
		client.ClientCredentials().Is(503)
	})
}
