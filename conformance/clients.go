package conformance

import (
	"encoding/base64"
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
)

func readWebClient(p *probe.Probe, id string) configuration.WebClient {
	p.Helper()
	return probe.Decode[configuration.WebClient](p.Got(p.Config.GetWebClient(p.Ctx, id)).Is(200))
}

func clientRules(must rule) {
	must("a web client needs few fields, and the rest have defaults", func(p *probe.Probe) {
		id := probe.Unique("web")
		p.Created(p.Config.CreateWebClient(p.Ctx, probe.WebClient{
			ClientID: id, Name: "Shop", ClientSecret: new("never-shown"), RedirectURL: new(probe.RedirectURL),
			GrantTypes: []configuration.GrantType{"AUTHORIZATION_CODE"},
		}))
		read := probe.Decode[configuration.WebClient](p.Got(p.Config.GetWebClient(p.Ctx, id)).Is(200).Lacks("never-shown", `"client_secret"`))
		assert.EqualValues(p, "CLIENT_SECRET_BASIC", read.ClientAuthenticationMethod)
		assert.EqualValues(p, "OPAQUE", read.AccessTokenFormat)
		assert.Equal(p, []int{60, 3600, 3600}, []int{*read.AccessGrantExpiresIn, *read.AccessTokenExpiresIn, *read.OpenIDConnect.ExpirationTimeSeconds})
	})

	must("PATCH of a client merges, keeps the secret, and takes back what GET returned", func(p *probe.Probe) {
		client := p.NewWebClient(func(c *probe.WebClient) {
			c.OpenIDConnect = &configuration.OpenIDConnect{PostLogoutRedirectURL: new("https://app.example/bye")}
		})
		object := "/web-clients/" + client.ID
		want := readWebClient(p, client.ID)
		patch(p, object, p.Got(p.Config.GetWebClient(p.Ctx, client.ID)).Body).Is(204)
		patch(p, object, `{"name":"Renamed","open_id_connect":{"expiration_time_seconds":90}}`).Is(204)
		want.Name, want.OpenIDConnect.ExpirationTimeSeconds = "Renamed", new(90)
		assert.Equal(p, want, readWebClient(p, client.ID))
		client.ClientCredentials().Is(200)

		patch(p, object, `{"client_secret":"another"}`).Is(204)
		client.ClientCredentials().Is(401)

		machine := p.NewAPIClient(configScope)
		patch(p, "/api-clients/"+machine.ID, p.Got(p.Config.GetAPIClient(p.Ctx, machine.ID)).Is(200).Lacks(machine.Secret).Body).Is(204)
		machine.ClientCredentials().Is(200, configScope)
	})

	must("a grant, option or reference that the server would not act on is refused by name", func(p *probe.Probe) {
		object := "/web-clients/" + p.NewWebClient().ID
		for body, field := range map[string]string{
			`{"grant_types":["PASSWORD"]}`:                                         "grant_types[0]",
			`{"grant_types":["AUTHORIZATION_CODE","IMPLICIT"]}`:                    "grant_types[1]",
			`{"max_simultaneous_sessions":3}`:                                      "max_simultaneous_sessions",
			`{"simultaneous_sessions_allowed":false}`:                              "simultaneous_sessions_allowed",
			`{"hashed_client_secret":"$argon2id$x"}`:                               "hashed_client_secret",
			`{"open_id_connect":{"id_token_encryption_enabled":true}}`:             "open_id_connect.id_token_encryption_enabled",
			`{"open_id_connect":{"front_channel_logout_url":"https://a.example"}}`: "open_id_connect.front_channel_logout_url",
			`{"open_id_connect":{"expiration_time_seconds":0}}`:                    "open_id_connect.expiration_time_seconds",
			`{"default_scopes":["no-such-scope"]}`:                                 "default_scopes",
			`{"web_hook_ids":["no-such-hook"]}`:                                    "web_hook_ids",
			`{"refresh_token_enabled":false,"refresh_token_expires_in":60}`:        "refresh_token_expires_in",
			`{"client_authentication_method":"PKCE"}`:                              "grant_types",
			`{"client_authentication_method":"PRIVATE_KEY_JWT"}`:                   "public_jwk",
			`{"access_token_expires_in":1e99}`:                                     "access_token_expires_in",
			`{"access_token_expires_in":60.0}`:                                     "access_token_expires_in",
			`{"redirect_url":""}`:                                                  "redirect_url",
			`{"redirect_url":"http://app.example/cb"}`:                             "redirect_url",
			`{"redirect_url":"https://*.example/cb"}`:                              "redirect_url",
			`{"additional_redirect_urls":["javascript:alert(1)"]}`:                 "additional_redirect_urls",
			`{"client_id":"` + probe.Unique("web") + `"}`:                          "client_id",
		} {
			configError(p, patch(p, object, body), 400, "invalid_request", field)
		}
		patch(p, object, `{"simultaneous_sessions_allowed":true,"open_id_connect":{"id_token_encryption_enabled":false}}`).Is(204)

		configError(p, p.Send("POST", configRoot+"/web-clients", p.Admin(), probe.JSON(`{"grant_types":["AUTHORIZATION_CODE"],"default_scopes":["no-such"]}`)),
			400, "invalid_request", "client_id", "name", "client_secret", "redirect_url", "default_scopes")
		configError(p, p.Send("POST", configRoot+"/api-clients", p.Admin(), probe.JSON(`{"name":"n","authentication_method":"private_key_jwt","public_jwk":"AAAA"}`)),
			400, "invalid_request", "client_id", "scopes", "public_jwk")
	})

	must("public_jwk takes a key as bare base64 too", func(p *probe.Probe) {
		client, _ := p.NewKeyClient(adminScope)
		key := p.NewKey()
		lines := strings.Split(strings.TrimSpace(key.PEM()), "\n")
		bare := strings.Join(lines[1:len(lines)-1], "")
		_, err := base64.StdEncoding.DecodeString(bare)
		p.Must(err)
		p.Got(p.Config.UpdateAPIClient(p.Ctx, client.ID, configuration.APIClientChange{PublicJWK: &bare})).Is(204)
		listHooks(p, probe.Bearer(key.Assertion(client.ID, nil))).Is(200)
	})

	must("web and API clients share their ids but not their routes", func(p *probe.Probe) {
		web, machine := p.NewWebClient(), p.NewAPIClient()
		configError(p, p.Got(p.Config.CreateAPIClient(p.Ctx, configuration.NewAPIClient{ClientID: web.ID, Name: "n", Scopes: &[]string{}, ClientSecret: new("s")})), 409, "conflict")
		configError(p, p.Got(p.Config.CreateWebClient(p.Ctx, probe.WebClient{
			ClientID: machine.ID, Name: "n", ClientSecret: new("s"), GrantTypes: []configuration.GrantType{"CLIENT_CREDENTIALS"},
		})), 409, "conflict")
		for _, object := range []string{"/api-clients/" + web.ID, "/web-clients/" + machine.ID} {
			p.Send("GET", configRoot+object, p.Admin()).Is(404)
			patch(p, object, `{}`).Is(404)
			p.Send("DELETE", configRoot+object, p.Admin()).Is(404)
		}
		p.Got(p.Config.DeleteWebClient(p.Ctx, web.ID)).Is(204)
		web.ClientCredentials().Is(401)
	})

	must("clients are listed by page, without secrets", func(p *probe.Probe) {
		machine := p.NewAPIClient()
		var ids []string
		for page := 0; len(ids) == 100*page; page++ {
			listed := p.Got(p.Config.ListAPIClients(p.Ctx, &configuration.ListAPIClientsParams{Page: &page})).Is(200).Lacks(machine.Secret)
			for _, client := range probe.Decode[configuration.APIClientList](listed).Result {
				ids = append(ids, client.ClientID)
			}
		}
		assert.Contains(p, ids, machine.ID)
		p.Got(p.Config.ListWebClients(p.Ctx, &configuration.ListWebClientsParams{Page: new(1_000_000)})).Is(200, `"result":[]`)
		configError(p, p.Send("GET", configRoot+"/web-clients?page=-1", p.Admin()), 400, "invalid_request", "page")
	})
}

func scopeRules(must rule) {
	must("PATCH of a scope resets what it does not send, and deleting one takes it from clients", func(p *probe.Probe) {
		scope := configuration.NewScope{ScopeID: probe.Unique("scope"), PersistentConsent: new(true), Descriptions: &configuration.ScopeDescriptions{"en": "Orders"}}
		p.Created(p.Config.CreateScope(p.Ctx, scope))
		configError(p, p.Got(p.Config.CreateScope(p.Ctx, scope)), 409, "conflict")
		p.Got(p.Config.GetScope(p.Ctx, scope.ScopeID)).Is(200, `"persistent_consent":true`, `"en":"Orders"`)
		patch(p, "/scopes/"+scope.ScopeID, `{"descriptions":{"nl":"Bestellingen"}}`).Is(204)
		p.Got(p.Config.GetScope(p.Ctx, scope.ScopeID)).Is(200, `"persistent_consent":false`, "Bestellingen").Lacks("Orders")

		client := p.NewWebClient(probe.WithScopes(scope.ScopeID))
		client.ClientCredentials("scope", scope.ScopeID).Is(200)
		p.Got(p.Config.DeleteScope(p.Ctx, scope.ScopeID)).Is(204)
		client.ClientCredentials("scope", scope.ScopeID).Is(400, "invalid_scope")
		p.Got(p.Config.GetScope(p.Ctx, scope.ScopeID)).Is(404)
		patch(p, "/scopes/"+scope.ScopeID, `{}`).Is(404)
		p.Got(p.Config.DeleteScope(p.Ctx, scope.ScopeID)).Is(404)
	})

	must("built-in scopes can be read but not changed, and odd scopes are refused", func(p *probe.Probe) {
		for _, id := range []string{"openid", "profile", "email", "groups", "offline_access", adminScope, "read:identity"} {
			p.Got(p.Config.GetScope(p.Ctx, id)).Is(200)
		}
		if p.Disposable {
			configError(p, patch(p, "/scopes/openid", `{"persistent_consent":true,"descriptions":{"en":"Know who you are"}}`), 409, "conflict")
			configError(p, p.Got(p.Config.DeleteScope(p.Ctx, "onegini_api_payload_encryption_policy")), 409, "conflict")
			configError(p, p.Send("POST", configRoot+"/scopes", p.Admin(), probe.JSON(`{"scope_id":"onegini_api_x"}`)), 400, "invalid_request", "scope_id")
		}
		id := probe.Unique("scope")
		for body, field := range map[string]string{
			`{"scope_id":"` + id + ` two"}`:                                    "scope_id",
			`{"scope_id":"` + id + `-long"}`:                                   "scope_id",
			`{"scope_id":"` + id + `","usage_limit":3}`:                        "usage_limit",
			`{"scope_id":"` + id + `","service_endpoint":"https://a.example"}`: "service_endpoint",
		} {
			configError(p, p.Send("POST", configRoot+"/scopes", p.Admin(), probe.JSON(body)), 400, "invalid_request", field)
		}
	})
}
