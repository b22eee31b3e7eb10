package conformance

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
)

const (
	adminScope  = "onegini_api_admin"
	configScope = "onegini_api_config"
)

func listHooks(p *probe.Probe, as probe.Credentials) probe.Reply {
	p.Helper()
	return p.Got(p.Config.ListWebHooks(p.Ctx, as))
}

func callerRules(must rule) {
	must("a secret, an assertion and an access token each open the API", func(p *probe.Probe) {
		withSecret := p.NewAPIClient(adminScope)
		withKey, key := p.NewKeyClient(adminScope)
		listHooks(p, withSecret.Basic()).Is(200)
		listHooks(p, withSecret.Bearer()).Is(200)
		listHooks(p, probe.Bearer(key.Assertion(withKey.ID, nil))).Is(200)
	})

	must("missing or wrong credentials are 401, and a missing scope is 403", func(p *probe.Probe) {
		withKey, _ := p.NewKeyClient(adminScope)
		limited := p.NewAPIClient(configScope)
		for _, as := range []probe.Credentials{
			probe.Anonymous(), probe.Basic(limited.ID, "wrong"), probe.Basic(probe.Unique("nobody"), "x"),
			probe.Basic(withKey.ID, ""), probe.Bearer("nonsense"),
			probe.Bearer(p.NewKey().Assertion(withKey.ID, nil)), p.NewWebClient().Basic(),
		} {
			configError(p, listHooks(p, as), 401, "unauthorized")
		}
		configError(p, listHooks(p, limited.Basic()), 403, "forbidden")
		configError(p, listHooks(p, limited.Bearer()), 403, "forbidden")
		p.Got(p.Config.ListAPIClients(p.Ctx, nil, limited.Basic())).Is(403)
		p.Got(p.Config.ListWebClients(p.Ctx, nil, limited.Basic())).Is(200)
		p.Got(p.Config.ListScopes(p.Ctx, nil, limited.Bearer())).Is(200)
	})

	must("a secret with reserved characters works form-encoded and as it is", func(p *probe.Probe) {
		for _, secret := range []string{"a+b/c=d:é" + rand.Text(), "100%zz sure" + rand.Text()} {
			client := p.AddAPIClient(func(c *configuration.NewAPIClient) { c.ClientSecret, c.Scopes = &secret, &[]string{adminScope} })
			raw := &http.Request{Header: http.Header{}}
			raw.SetBasicAuth(client.ID, secret)
			for _, as := range []probe.Credentials{client.Basic(), probe.Header("Authorization", raw.Header.Get("Authorization"))} {
				listHooks(p, as).Is(200)
				p.Send("POST", "/oauth/v1/token", as, probe.Form("grant_type", "client_credentials")).Is(200)
			}
		}
	})

	must("an assertion's claims are checked, with a little room for clocks", func(p *probe.Probe) {
		client, key := p.NewKeyClient(adminScope)
		in := func(d time.Duration) int64 { return p.Now().Add(d).Unix() }
		try := func(changes probe.Object) probe.Reply {
			return listHooks(p, probe.Bearer(key.Assertion(client.ID, changes)))
		}

		try(probe.Object{"iat": in(5 * time.Second), "nbf": in(5 * time.Second)}).Is(200)
		try(probe.Object{"iat": strconv.FormatInt(in(0), 10), "exp": strconv.FormatInt(in(time.Minute), 10)}).Is(200)
		try(probe.Object{"aud": []string{p.Issuer() + "/v1/token"}}).Is(200)
		for claim, values := range map[string][]any{
			"iat": {in(10 * time.Minute)}, "nbf": {in(10 * time.Minute)}, "exp": {nil, in(-time.Minute), in(2 * time.Hour)},
			"aud": {nil, "https://other.example/oauth"}, "sub": {nil, "someone-else"},
		} {
			for _, value := range values {
				try(probe.Object{claim: value}).Is(401, claim)
			}
		}
	})

	must("an assertion with a jti works once, and one without works until it expires", func(p *probe.Probe) {
		client, key := p.NewKeyClient(adminScope)
		once, reusable := probe.Bearer(key.Assertion(client.ID, nil)), probe.Bearer(key.Assertion(client.ID, probe.Object{"jti": nil}))
		listHooks(p, once).Is(200)
		listHooks(p, once).Is(401, "jti")
		listHooks(p, reusable).Is(200)
		listHooks(p, reusable).Is(200)
	})

	must("keys at a jwks_uri win over public_jwk, and may be rotated at any time", func(p *probe.Probe) {
		client, stored := p.NewKeyClient(adminScope)
		var published atomic.Pointer[probe.Key]
		address := p.Serve(func(string) http.Handler {
			return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				assert.NoError(p, json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: published.Load().Public()}}}))
			})
		})
		p.Got(p.Config.UpdateAPIClient(p.Ctx, client.ID, configuration.APIClientChange{JWKSURI: &address})).Is(204)
		for range 2 {
			published.Store(new(p.NewKey()))
			listHooks(p, probe.Bearer(published.Load().Assertion(client.ID, nil))).Is(200)
		}
		listHooks(p, probe.Bearer(stored.Assertion(client.ID, nil))).Is(401)
	})

	must("a caller makes, changes and deletes only clients whose scopes and rights it holds", func(p *probe.Probe) {
		teamA := []configuration.Permission{{Namespace: "team-a", Actions: []configuration.Action{"READ"}}}
		caller := p.AddAPIClient(func(c *configuration.NewAPIClient) { c.Scopes, c.Permissions = &[]string{adminScope}, &teamA }).Basic()
		create := func(fields string) probe.Reply {
			body := `{"client_id":"` + probe.Unique("api") + `","name":"n","client_secret":"` + rand.Text() + `",` + fields + `}`
			return p.Send("POST", configRoot+"/api-clients", caller, probe.JSON(body))
		}
		create(`"scopes":["onegini_api_admin"],"permissions":[{"namespace":"team-a","actions":["READ"]}]`).Is(201)
		create(`"scopes":["authenticate:identity"]`).Is(403, "authenticate:identity")
		create(`"permissions":[{"namespace":"team-a","actions":["*"]}]`).Is(403)
		create(`"permissions":[{"namespace":"*","actions":["READ"]}]`).Is(403)

		stronger := p.NewAPIClient("read:identity")
		p.Got(p.Config.UpdateAPIClient(p.Ctx, stronger.ID, configuration.APIClientChange{ClientSecret: new(rand.Text()), Scopes: &[]string{}}, caller)).Is(403)
		p.Got(p.Config.DeleteAPIClient(p.Ctx, stronger.ID, caller)).Is(403)
		p.Got(p.Config.UpdateWebClient(p.Ctx, p.NewWebClient().ID,
			configuration.WebClientChange{DefaultScopes: &[]string{adminScope}}, p.NewAPIClient(configScope).Basic())).Is(403)
	})

	must("a new secret or key ends a client's own tokens, and the same secret again does not", func(p *probe.Probe) {
		for _, format := range []configuration.AccessTokenFormat{"JWT", "OPAQUE"} {
			client := p.AddAPIClient(func(c *configuration.NewAPIClient) { c.Scopes, c.AccessTokenFormat = &[]string{adminScope}, &format })
			setSecret := func(secret string, as ...configuration.RequestEditorFn) probe.Reply {
				return p.Got(p.Config.UpdateAPIClient(p.Ctx, client.ID, configuration.APIClientChange{ClientSecret: &secret}, as...))
			}
			old, leaked := client.Bearer(), client.Secret
			setSecret(leaked, old).Is(204)
			listHooks(p, old).Is(200)
			client.Secret = rand.Text()
			setSecret(client.Secret).Is(204)
			setSecret(leaked, old).Is(401)
			listHooks(p, client.Bearer()).Is(200)
		}

		client, key := p.NewKeyClient(adminScope)
		old := p.Send("POST", "/oauth/v1/token", probe.Form("grant_type", "client_credentials", "client_assertion", key.Assertion(client.ID, nil),
			"client_assertion_type", "urn:ietf:params:oauth:client-assertion-type:jwt-bearer")).Tokens()
		next, err := json.Marshal(jose.JSONWebKey{Key: p.NewKey().Public()})
		p.Must(err)
		p.Got(p.Config.UpdateAPIClient(p.Ctx, client.ID, configuration.APIClientChange{PublicJWK: new(string(next))})).Is(204)
		p.Got(p.Config.UpdateAPIClient(p.Ctx, client.ID, configuration.APIClientChange{}, probe.Bearer(old.Access))).Is(401)
	})

	must("after fifty wrong secrets, no operation takes that client's secret from that address", func(p *probe.Probe) {
		client := p.NewAPIClient(adminScope)
		token := client.Bearer()
		for range 50 {
			listHooks(p, probe.Basic(client.ID, "wrong+guess")).Is(401)
		}
		listHooks(p, probe.Basic(client.ID, "wrong")).Is(429)
		p.Eventually("the limit on every replica", func() bool { return listHooks(p, client.Basic()).Status == 429 })
		for _, o := range Operations() {
			if o.Served() && o.API != "oauth" && o.Accepts("clientSecret") && (p.Disposable || !o.actsOnTheWhole()) {
				newDerivation(p, o).send(o.Sample(), client.Basic()).Is(429, "wrong secrets")
			}
		}
		client.ClientCredentials().Is(429)
		client.Revoke("x").Is(429)
		p.Send("POST", "/oauth/api/v2/token/introspect", probe.Form("token", "x", "client_id", client.ID, "client_secret", client.Secret)).Is(429)
		listHooks(p, token).Is(200)
		listHooks(p, p.Admin()).Is(200)
	})

	must("a token loses a scope with its client, and dies with it even if the id is used again", func(p *probe.Probe) {
		for _, format := range []configuration.AccessTokenFormat{"JWT", "OPAQUE"} {
			id := probe.Unique("api")
			define := func(c *configuration.NewAPIClient) {
				c.ClientID, c.Scopes, c.AccessTokenFormat = id, &[]string{adminScope}, &format
			}
			token := p.AddAPIClient(define).Bearer()
			patch(p, "/api-clients/"+id, `{"scopes":[]}`).Is(204)
			listHooks(p, token).Is(403)
			p.Got(p.Config.DeleteAPIClient(p.Ctx, id)).Is(204)
			p.AddAPIClient(define)
			listHooks(p, token).Is(401)
		}
	})
}
