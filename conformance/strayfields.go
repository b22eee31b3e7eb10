package conformance

import (
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
)

func strayFieldRules(must rule) {
	must("a misplaced or misspelt field is 400, with the field that was meant", func(p *probe.Probe) {
		space := probe.Unique("ns")
		stored := p.NewSecret(space, "s", "v")
		secret, secrets := probe.SecretsPath+"/"+stored.ID, probe.SecretsPath+"?nsfilter="+space
		authorization := authorizationPath + "/" + p.NewAuthorization("BASIC", "u", stored).ID
		subscription := subscriptionPath + "/" + p.AddSubscription(idleSubscription(space)).ID
		head := `{"_namespaces":["` + space + `"],"_name":"new",`
		state := func() (all []string) {
			for _, list := range []string{secrets, authorizationPath + "?namespaces=" + space, subscriptionPath + "?namespaces=" + space} {
				all = append(all, p.Send("GET", list, p.Admin()).Is(200).Body)
			}
			return all
		}
		before := state()
		for _, c := range []struct{ method, path, body, field, meant string }{
			{"POST", subscriptionPath, head + `"_events":["*"],"_webhook":{"_url":"` + idleHookURI + `"},"_authorization":{"_id":"a"}}`, "_authorization", "_webhook._authorization"},
			{"PATCH", subscription, `{"status":"PAUSED"}`, "status", "_status"},
			{"PUT", subscription, `{"url":"` + idleHookURI + `"}`, "url", "_webhook._url"},
			{"PATCH", subscription, `{"_webhook":{"_status":"PAUSED"}}`, "_webhook._status", "_status"},
			{"PATCH", subscription, `{"_webhook":{"_authorisation":null}}`, "_webhook._authorisation", "_webhook._authorization"},
			{"PATCH", subscription, `{"_webhook":{"_authorization":{"_id":"a","id":"b"}}}`, "_webhook._authorization.id", "_webhook._authorization._id"},
			{"PATCH", subscription, `{"signing_secret":"x"}`, "signing_secret", "_signingSecret"},
			{"PATCH", subscription, `{"_colour":"red"}`, "_colour", ""},
			{"POST", subscription + "/rotate", `{"_signingSecret":"x"}`, "_signingSecret", ""},
			{"POST", subscription + "/replay/range?_until=2026-05-05T00:00:00Z", `{"_since":"2026-05-04T00:00:00Z"}`, "_until", ""},
			{"GET", subscription + "/delivery?status=400", "", "status", "_status"},
			{"GET", subscription + "/delivery?_since=", "", "_since", ""},
			{"POST", subscription + "/test", `{"_data":{}}`, "_data", ""},
			{"POST", subscription + "/replay", `{"_since":"2020-01-01T00:00:00Z"}`, "_since", ""},
			{"POST", subscription + "/replay?since=2020-01-01T00:00:00Z", ``, "since", ""},
			{"POST", subscription + "/replay/range", `{"_since":"2020-01-01T00:00:00Z","_untill":"x"}`, "_untill", "_until"},
			{"POST", authorizationPath, head + `"_type":"HMAC","_hmac":{"_apiKey":"k"},"_secretKey":{"_name":"s"}}`, "_secretKey", "_hmac._secretKey"},
			{"PATCH", authorization, `{"_basic":{"username":"other"}}`, "_basic.username", "_basic._username"},
			{"PUT", authorization, `{"_basic":{"_password":{"_name":"s","_secret":"plain"}}}`, "_basic._password._secret", ""},
			{"POST", secrets, `[{"_name":"new","_value":"v","_namespace":"` + space + `"}]`, "[0]._namespace", "[0]._namespaces"},
			{"PATCH", secret, `{"value":"other"}`, "value", "_value"},
			{"POST", eventPath, `{"_namespaces":["` + space + `"],"_type":"a","data":{}}`, "data", "_data"},
		} {
			reply := asAdmin(p, c.method, c.path, c.body)
			configError(p, reply, 400, "invalid_request", c.field)
			if c.meant == "" {
				reply.Lacks("did you mean")
			} else {
				reply.Is(400, "did you mean "+c.meant+"?")
			}
		}
		assert.Equal(p, before, state())
	})

	must("what was read can be sent back, as a change or as a new object, and so can Twinit's own fields", func(p *probe.Probe) {
		space := probe.Unique("ns")
		secret := p.NewSecret(space, probe.Unique("secret"), "v")
		authorization := p.NewAuthorization("HMAC", "k", secret)
		gone := p.Subscribe(space, "a")
		gone.Change(`{"_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
		deliverInTurn(p, gone, 410)
		p.Got(p.Events.GetSubscription(p.Ctx, gone.ID)).Is(200, "_disabledReason", "_failingSince")

		for _, c := range []struct{ collection, id, name string }{
			{probe.SecretsPath, secret.ID, secret.Name},
			{authorizationPath, authorization.ID, authorization.Name},
			{subscriptionPath, gone.ID, gone.Name},
		} {
			read := p.Send("GET", c.collection+"/"+c.id, p.Admin()).Is(200).Body
			asAdmin(p, "PUT", c.collection+"/"+c.id, read).Is(200)
			copied := strings.NewReplacer(c.name, probe.Unique("copy"), "DISABLED", "PAUSED").Replace(read)
			if c.collection == probe.SecretsPath {
				asAdmin(p, "POST", c.collection+"?nsfilter="+space, "["+copied+"]").Is(201).Lacks(c.id)
			} else {
				asAdmin(p, "POST", c.collection, copied).Is(200).Lacks(c.id)
			}
		}
		gone.Change(`{"_group":{"_id":"g"},"_device":{"_id":"d"},"_requestedAt":"1","_acceptedAt":"2","_cancelledAt":null}`).Is(200)
	})

	must("an unknown path or method under the events API is answered in JSON", func(p *probe.Probe) {
		for _, path := range []string{
			"/notificationsvc", "/passportsvc/api/v2/secrets", probe.NotificationRoot + "/trigger", subscriptionPath + "/a/b",
		} {
			configError(p, p.Send("GET", path, p.Admin()), 404, "not_found")
		}
		configError(p, p.Send("DELETE", eventPath+"/"+unusedName(), p.Admin()), 405, "invalid_request")
	})
}
