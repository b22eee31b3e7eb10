package conformance

import (
	"crypto/rand"
	"net/url"
	"path"
	"strings"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
)

const (
	configRoot = "/api/v1/configuration"
	// idleHookURI is for hooks that no client uses, so it is never called.
	idleHookURI = "https://hooks.example/billing"
)

func idleHook() configuration.NewWebHook {
	return configuration.NewWebHook{ID: new(probe.Unique("hook")), Type: "DABP", Name: "Idle", BaseURI: idleHookURI, AuthenticationMethod: "JWT"}
}

func configError(p *probe.Probe, reply probe.Reply, status int, code string, fields ...string) {
	p.Helper()
	body := probe.Decode[configuration.Error](reply.Is(status))
	assert.Equal(p, code, body.Code)
	assert.NotEmpty(p, body.Message)
	var named []string
	for _, detail := range body.Details {
		field, _, _ := strings.Cut(detail, ":")
		named = append(named, field)
	}
	assert.ElementsMatch(p, fields, named, "the fields in %q", body.Details)
}

func patch(p *probe.Probe, object, body string) probe.Reply {
	p.Helper()
	return p.Send("PATCH", configRoot+object, p.Admin(), probe.JSON(body))
}

func webHookRules(must rule) {
	must("a web hook is created, read, listed, changed and deleted, and no reply is cacheable", func(p *probe.Probe) {
		hook := idleHook()
		created := p.Created(p.Config.CreateWebHook(p.Ctx, hook))
		assert.Empty(p, created.Body)
		assert.True(p, strings.HasSuffix(created.Header.Get("Location"), configRoot+"/web-hooks/"+*hook.ID), "Location")

		changed := p.Got(p.Config.UpdateWebHook(p.Ctx, *hook.ID, configuration.WebHookChange{Name: new("Renamed")})).Is(204)
		want := configuration.WebHook{ID: *hook.ID, Type: "DABP", Name: "Renamed", BaseURI: idleHookURI, AuthenticationMethod: "JWT"}
		read := p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Is(200)
		assert.Equal(p, want, probe.Decode[configuration.WebHook](read))
		listed := p.Got(p.Config.ListWebHooks(p.Ctx)).Is(200)
		assert.Contains(p, probe.Decode[configuration.WebHookList](listed).Result, want)

		deleted := p.Got(p.Config.DeleteWebHook(p.Ctx, *hook.ID)).Is(204)
		gone := p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Is(404)
		for _, reply := range []probe.Reply{created, changed, read, listed, deleted, gone} {
			assert.Equal(p, "no-store", reply.Header.Get("Cache-Control"))
			assert.Equal(p, "no-cache", reply.Header.Get("Pragma"))
		}
	})

	must("a web hook without an id gets a UUID, and any text can be an id", func(p *probe.Probe) {
		hook := idleHook()
		hook.ID = nil
		assert.NoError(p, uuid.Validate(path.Base(p.Created(p.Config.CreateWebHook(p.Ctx, hook)).Header.Get("Location"))))

		hook.ID = new(probe.Unique("a/b c+%41?é"))
		location := p.Created(p.Config.CreateWebHook(p.Ctx, hook)).Header.Get("Location")
		assert.True(p, strings.HasSuffix(location, "/"+url.PathEscape(*hook.ID)), location)
		assert.Equal(p, *hook.ID, p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Is(200).Object()["id"])
	})

	must("an empty value asks for nothing", func(p *probe.Probe) {
		create := func(collection, body string) (object string) {
			location := p.Send("POST", configRoot+collection, p.Admin(), probe.JSON(body)).Is(201).Header.Get("Location")
			return collection + "/" + path.Base(location)
		}
		for _, id := range []string{`null`, `""`} {
			hook := create("/web-hooks", `{"id":`+id+`,"type":"DABP","name":"a","base_uri":"`+idleHookURI+`",
				"authentication_method":"JWT","username":null,"password":""}`)
			assert.NoError(p, uuid.Validate(path.Base(hook)))
		}
		api := create("/api-clients", `{"client_id":"`+probe.Unique("api")+`","name":"a","client_secret":"`+rand.Text()+`",
			"scopes":["onegini_api_end_user"],"public_base_uri":"","jwks_uri":"","authentication_method":null}`)
		web := create("/web-clients", `{"client_id":"`+probe.Unique("web")+`","name":"a","grant_types":["AUTHORIZATION_CODE"],
			"client_authentication_method":"PKCE","client_secret":"","hashed_client_secret":null,"template_set":"",
			"redirect_url":"https://app.example/cb","additional_identity_provider_ids":[],"default_scopes":["openid"],
			"max_simultaneous_sessions":null,"open_id_connect":{"front_channel_logout_url":"","expiration_time_seconds":null}}`)
		create("/scopes", `{"scope_id":"`+probe.Unique("scope")+`","service_endpoint":"","descriptions":null}`)

		for object, nothing := range map[string]string{
			api: `{"name":null,"scopes":null,"client_secret":null,"public_base_uri":""}`,
			web: `{"default_scopes":null,"open_id_connect":null,"template_set":null}`,
		} {
			before := p.Send("GET", configRoot+object, p.Admin()).Is(200).Body
			patch(p, object, nothing).Is(204)
			assert.JSONEq(p, before, p.Send("GET", configRoot+object, p.Admin()).Body)
		}
		// These would ask for something, or are likely a slip.
		configError(p, patch(p, api, `{"public_base_uri":"https://a.example","scoeps":[],"client_secret":""}`),
			400, "invalid_request", "public_base_uri", "scoeps", "client_secret")
		configError(p, p.Send("POST", configRoot+"/scopes", p.Admin(), probe.JSON(`{"scope_id":null}`)),
			400, "invalid_request", "scope_id")
		configError(p, p.Send("POST", configRoot+"/api-clients", p.Admin(),
			probe.JSON(`{"client_id":"`+probe.Unique("api")+`","name":"a","scopes":[],"client_secret":""}`)),
			400, "invalid_request", "client_secret")
	})

	must("a hook's password never comes back", func(p *probe.Probe) {
		hook := idleHook()
		hook.AuthenticationMethod = "BASIC"
		hook.Username.Set("billing")
		hook.Password.Set("never-shown")
		p.Created(p.Config.CreateWebHook(p.Ctx, hook))
		p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Is(200, `"billing"`).Lacks("password", "never-shown")
		p.Got(p.Config.ListWebHooks(p.Ctx)).Is(200).Lacks(`"password"`, "never-shown")
	})

	must("400 names every wrong field of a web hook, and creates nothing", func(p *probe.Probe) {
		id := probe.Unique("hook")
		for body, fields := range map[string][]string{
			`{"id":"` + id + `"}`: {"type", "name", "base_uri", "authentication_method"},
			`{"id":"` + id + `","type":"SMS","name":" ","base_uri":"https://","authentication_method":"BASIC"}`:               {"type", "name", "base_uri", "username", "password"},
			`{"id":"` + id + `","type":"DABP","name":"a\u0000","base_uri":"ftp://x.example","authentication_method":7}`:       {"name", "base_uri", "authentication_method"},
			`{"id":"..","type":"DABP","name":"a","base_uri":"https://u:p@x.example","authentication_method":"JWT","ttl":1}`:   {"id", "base_uri", "ttl"},
			`{"type":"DABP","name":"a","Name":"b","base_uri":"https://x.example/?a=b","authentication_method":"JWT","id":[]}`: {"id", "Name", "base_uri"},
			`{"type":`: {"body"}, `[]`: {"body"}, `{} {}`: {"body"}, "": {"body"},
		} {
			configError(p, p.Send("POST", configRoot+"/web-hooks", p.Admin(), probe.JSON(body)), 400, "invalid_request", fields...)
		}
		p.Got(p.Config.GetWebHook(p.Ctx, id)).Is(404)
	})

	must("PATCH checks the merged hook, and changes nothing when it refuses", func(p *probe.Probe) {
		hook := idleHook()
		p.Created(p.Config.CreateWebHook(p.Ctx, hook))
		object := "/web-hooks/" + *hook.ID
		before := p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Body

		configError(p, patch(p, object, `{"name":"New","authentication_method":"BASIC"}`), 400, "invalid_request", "username", "password")
		configError(p, patch(p, object, `{"id":"`+probe.Unique("hook")+`"}`), 400, "invalid_request", "id")
		configError(p, patch(p, object, `{"name":"","type":"dabp"}`), 400, "invalid_request", "name", "type")
		assert.JSONEq(p, before, p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Body)

		patch(p, object, `{"username":"u","password":"p"}`).Is(204)
		patch(p, object, `{"authentication_method":"BASIC"}`).Is(204)
		configError(p, patch(p, object, `{"password":null}`), 400, "invalid_request", "password")
	})

	must("an unknown hook is 404, and a taken id is 409", func(p *probe.Probe) {
		unknown := probe.Unique("hook")
		configError(p, p.Got(p.Config.GetWebHook(p.Ctx, unknown)), 404, "not_found")
		configError(p, p.Got(p.Config.UpdateWebHook(p.Ctx, unknown, configuration.WebHookChange{})), 404, "not_found")
		configError(p, p.Got(p.Config.DeleteWebHook(p.Ctx, unknown)), 404, "not_found")

		hook := idleHook()
		p.Created(p.Config.CreateWebHook(p.Ctx, hook))
		hook.Name = "Usurper"
		configError(p, p.Got(p.Config.CreateWebHook(p.Ctx, hook)), 409, "conflict")
		p.Got(p.Config.GetWebHook(p.Ctx, *hook.ID)).Is(200, "Idle")
	})

	must("deleting a hook unlinks it from clients, and a new hook of that id is not linked", func(p *probe.Probe) {
		first, second := idleHook(), idleHook()
		p.Created(p.Config.CreateWebHook(p.Ctx, first))
		p.Created(p.Config.CreateWebHook(p.Ctx, second))
		client := p.NewWebClient(func(c *probe.WebClient) { c.WebHookIDs = &[]string{*first.ID, *second.ID} })

		p.Got(p.Config.DeleteWebHook(p.Ctx, *first.ID)).Is(204)
		p.Created(p.Config.CreateWebHook(p.Ctx, first))
		assert.Equal(p, &[]string{*second.ID}, readWebClient(p, client.ID).WebHookIDs)
	})
}
