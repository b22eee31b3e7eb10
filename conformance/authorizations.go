package conformance

import (
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/notification"
)

const (
	authorizationPath = probe.NotificationRoot + "/authorization"
	subscriptionPath  = probe.NotificationRoot + "/subscription"
	eventPath         = probe.NotificationRoot + "/event"
)

// asAdmin sends JSON as the target's API client.
func asAdmin(p *probe.Probe, method, path, body string) probe.Reply {
	p.Helper()
	return p.Send(method, path, p.Admin(), probe.JSON(body))
}

func total(reply probe.Reply) int { return probe.Decode[notification.EventList](reply.Is(200)).Total }

func secretRules(must rule) {
	must("a secret is created, listed, read, changed and deleted, and its value never comes back", func(p *probe.Probe) {
		space := probe.Unique("ns")
		secret := p.NewSecret(space, "key", "first-value")
		assert.Equal(p, "client:"+p.ClientID, secret.Metadata.CreatedByID)
		assert.InDelta(p, p.Now().UnixMilli(), secret.Metadata.CreatedAt, 60_000)
		for _, reply := range []probe.Reply{
			p.Got(p.Events.UpdateSecret(p.Ctx, secret.ID, notification.SecretChange{Description: new("described")})),
			p.Got(p.Events.PatchSecret(p.Ctx, secret.ID, notification.SecretChange{Value: new("second-value")})),
			p.Got(p.Events.GetSecret(p.Ctx, secret.ID)),
			p.Got(p.Events.ListSecrets(p.Ctx, &notification.ListSecretsParams{Nsfilter: []string{space}})),
		} {
			reply.Is(200, secret.ID, "described").Lacks("-value")
		}
		configError(p, asAdmin(p, "PUT", probe.SecretsPath+"/"+secret.ID, `{"_name":"other","_namespaces":["`+space+`-2"]}`), 400, "invalid_request", "_name", "_namespaces")
		p.Got(p.Events.DeleteSecret(p.Ctx, secret.ID)).Is(204)
		p.Got(p.Events.GetSecret(p.Ctx, secret.ID)).Is(404)
	})

	must("secrets are created all or none, with names that are unique in their namespace", func(p *probe.Probe) {
		space := probe.Unique("ns")
		p.NewSecret(space, "taken", "v")
		p.NewSecret(probe.Unique("ns"), "taken", "v")
		address := probe.SecretsPath + "?nsfilter=" + space
		asAdmin(p, "POST", address, `[{"_name":"new","_value":"v"},{"_name":"taken","_value":"v"}]`).Is(409, "taken")
		asAdmin(p, "POST", address, `[{"_name":"new","_value":"v"},{"_name":"new","_value":"v"}]`).Is(409)
		asAdmin(p, "POST", address, `[{"_name":"new","_value":"v"},{"_name":"b"}]`).Is(400, "[1]._value")
		asAdmin(p, "POST", address, `[{"_name":"new","_value":"v","_namespaces":["`+space+`-2"]}]`).Is(400, "_namespaces")
		asAdmin(p, "POST", probe.SecretsPath, `[{"_name":"new","_value":"v"}]`).Is(400, "nsfilter")
		assert.Equal(p, 1, total(p.Send("GET", address, p.Admin())))
	})
}

func authorizationRules(must rule) {
	must("an update of an authorization merges, and a new type drops the old block", func(p *probe.Probe) {
		space := probe.Unique("ns")
		p.NewSecret(space, "new", "v")
		created := p.NewAuthorization("HMAC", "key", p.NewSecret(space, "old", "v"))
		object := authorizationPath + "/" + created.ID

		asAdmin(p, "PUT", object, `{"_hmac":{"_secretKey":{"_name":"new"}}}`).Is(200, `"_apiKey":"key"`, `"_name":"new"`, `"_version":2`)
		asAdmin(p, "PUT", object, p.Got(p.Events.GetAuthorization(p.Ctx, created.ID)).Is(200).Body).Is(200, `"_version":3`)
		asAdmin(p, "PUT", object+"?_version=2", `{"_description":"stale"}`).Is(409, "_version")
		asAdmin(p, "PATCH", object, `{"_description":"stale","_version":2}`).Is(409, "_version")
		configError(p, asAdmin(p, "PATCH", object, `{"_name":"renamed"}`), 400, "invalid_request", "_name")
		configError(p, asAdmin(p, "PATCH", object, `{"_type":"BASIC"}`), 400, "invalid_request", "_basic")
		asAdmin(p, "PATCH", object, `{"_type":"BASIC","_basic":{"_username":"u","_password":{"_name":"old"}}}`).Is(200, `"_version":4`).Lacks("_hmac", "stale")

		p.Got(p.Events.DeleteAuthorization(p.Ctx, created.ID)).Is(204)
		p.Got(p.Events.GetAuthorization(p.Ctx, created.ID)).Is(404)
	})

	must("a wrong authorization is refused by its field, and nothing is made", func(p *probe.Probe) {
		space := probe.Unique("ns")
		taken := p.NewAuthorization("BASIC", "u", p.NewSecret(space, "s", "v"))
		multiline := p.NewSecret(space, "lines", "a\r\nInjected: 1")
		p.NewSecret(probe.Unique("ns"), "foreign", "v")
		create := func(name, rest string) probe.Reply {
			return asAdmin(p, "POST", authorizationPath, `{"_name":"`+name+`","_namespaces":["`+space+`"`+rest+`}`)
		}
		const hmac = `"_hmac":{"_apiKey":"k","_secretKey":{"_name":"s"}}`
		for rest, fields := range map[string][]string{
			`,"` + space + `-2"],"_type":"HMAC",` + hmac: {"_namespaces"},
			`],"_type":"HMAC"`:                           {"_hmac"},
			`],"_type":"BASIC",` + hmac:                  {"_basic", "_hmac"},
			`],"_type":"HMAC","_hmac":{"_apiKey":"a\nb","_secretKey":{"_name":"foreign"}}`:    {"_hmac._apiKey", "_hmac._secretKey._name"},
			`],"_type":"BASIC","_basic":{"_username":"a:b"}`:                                  {"_basic._username", "_basic._password._name"},
			`],"_type":"API_KEY","_apiKey":{"_header":"X Key","_value":{"_name":"lines"}}`:    {"_apiKey._header", "_apiKey._value._name"},
			`],"_type":"API_KEY","_apiKey":{"_header":"Webhook-ID","_value":{"_name":"s"}}`:   {"_apiKey._header"},
			`],"_type":"API_KEY","_apiKey":{"_header":"content-type","_value":{"_name":"s"}}`: {"_apiKey._header"},
		} {
			configError(p, create("a", rest), 400, "invalid_request", fields...)
		}
		create(taken.Name, `],"_type":"HMAC",`+hmac).Is(409, taken.Name)
		assert.Equal(p, 1, total(p.Send("GET", authorizationPath+"?namespaces="+space, p.Admin())))

		asAdmin(p, "PATCH", probe.SecretsPath+"/"+multiline.ID, `{"_value":"one line"}`).Is(200)
		p.NewAuthorization("API_KEY", "X-Key", multiline)
		configError(p, asAdmin(p, "PATCH", probe.SecretsPath+"/"+multiline.ID, `{"_value":"a\nb"}`), 400, "invalid_request", "_value")
	})

	must("authorizations are listed by namespace, name and type, in either spelling, and by page", func(p *probe.Probe) {
		one, two := probe.Unique("ns"), probe.Unique("ns")
		secret := p.NewSecret(one, "s", "v")
		basic := p.NewAuthorization("BASIC", "u", secret)
		p.NewAuthorization("HMAC", "k", secret)
		p.NewAuthorization("HMAC", "k", p.NewSecret(two, "s", "v"))
		for query, want := range map[string]int{
			"namespaces=" + one: 2, "_namespaces=" + one + "," + two: 3, "_namespace=" + one + "&_namespace=" + two: 3,
			"namespaces=" + one + "&type=HMAC": 1, "_nsFilter=" + two + "&_type=BASIC": 0,
			"namespaces=" + one + "&name=" + basic.Name: 1, "namespaces=" + two + "&_name=" + basic.Name: 0,
		} {
			assert.Equal(p, want, total(p.Send("GET", authorizationPath+"?"+query, p.Admin())), query)
		}
		page := probe.Decode[notification.AuthorizationList](p.Got(p.Events.ListAuthorizations(p.Ctx,
			&notification.ListAuthorizationsParams{Namespaces: &[]string{one, two}, Count: new(2), Offset: new(2)})).Is(200))
		assert.Equal(p, []int{2, 2, 3, 1}, []int{page.Offset, page.PageSize, page.Total, len(page.List)})
		configError(p, p.Got(p.Events.ListAuthorizations(p.Ctx, nil)), 400, "invalid_request", "namespaces")
	})

	must("a secret or an authorization in use cannot be deleted, and the reply names its user", func(p *probe.Probe) {
		secret := p.NewSecret(probe.Unique("ns"), "s", "v")
		authorization := p.NewAuthorization("BASIC", "u", secret)
		body := idleSubscription(secret.Namespaces[0])
		body.Webhook.Authorization.Set(notification.Reference{ID: authorization.ID})
		subscription := p.AddSubscription(body)

		p.Got(p.Events.DeleteSecret(p.Ctx, secret.ID)).Is(409, authorization.Name)
		p.Got(p.Events.DeleteAuthorization(p.Ctx, authorization.ID)).Is(409, subscription.Name)
		asAdmin(p, "PATCH", subscriptionPath+"/"+subscription.ID, `{"_webhook":{"_authorization":null}}`).Is(200, idleHookURI)
		p.Got(p.Events.DeleteAuthorization(p.Ctx, authorization.ID)).Is(204)
		p.Got(p.Events.DeleteSecret(p.Ctx, secret.ID)).Is(204)
	})
}
