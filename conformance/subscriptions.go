package conformance

import (
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/notification"
)

// idleSubscription is paused, so nothing is ever sent to its address.
func idleSubscription(namespace string) notification.NewSubscription {
	return notification.NewSubscription{
		Namespaces: []string{namespace}, Name: probe.Unique("sub"), Events: []string{"order.*"},
		Webhook: notification.Webhook{URL: new(idleHookURI)}, Status: new(notification.SubscriptionStatusPAUSED),
	}
}

func subscriptionRules(must rule) {
	strayFieldRules(must)

	must("a subscription shows its signing secret once, and is listed, changed and deleted", func(p *probe.Probe) {
		body := idleSubscription(probe.Unique("ns"))
		created := p.AddSubscription(body)
		assert.Regexp(p, `^whsec_[A-Za-z0-9+/]{32,}=*$`, *created.SigningSecret)
		object := subscriptionPath + "/" + created.ID

		read := p.Got(p.Events.GetSubscription(p.Ctx, created.ID)).Is(200).Lacks("whsec_")
		asAdmin(p, "PUT", object, read.Body).Is(200, `"_version":2`).Lacks("whsec_")
		asAdmin(p, "PUT", object, read.Body).Is(409, "_version")
		p.Got(p.Events.ListSubscriptions(p.Ctx, &notification.ListSubscriptionsParams{Namespaces: &body.Namespaces})).Is(200, created.ID).Lacks("whsec_")
		p.Got(p.Events.CreateSubscription(p.Ctx, body)).Is(409, body.Name)
		asAdmin(p, "PATCH", object, `{"_name":"`+p.AddSubscription(idleSubscription(body.Namespaces[0])).Name+`"}`).Is(409)

		foreign := p.NewAuthorization("BASIC", "u", p.NewSecret(probe.Unique("ns"), "s", "v"))
		for change, field := range map[string]string{
			`{"_webhook":{"_url":"ftp://a.example"}}`:                      "_webhook._url",
			`{"_webhook":{"_method":"GET"}}`:                               "_webhook._method",
			`{"_webhook":{"_authorization":{"_id":"` + foreign.ID + `"}}}`: "_webhook._authorization._id",
			`{"_events":["order paid"]}`:                                   "_events[0]",
			`{"_status":"DISABLED"}`:                                       "_status",
		} {
			configError(p, asAdmin(p, "PATCH", object, change), 400, "invalid_request", field)
		}
		p.Got(p.Events.DeleteSubscription(p.Ctx, created.ID)).Is(204)
		p.Got(p.Events.GetSubscription(p.Ctx, created.ID)).Is(404)
	})

	must("an event is stored as it was sent, once for each Idempotency-Key", func(p *probe.Probe) {
		space, key := probe.Unique("ns"), probe.Header("Idempotency-Key", "order-1042")
		const data = `{"id":9007199254740993,"nul":"\u0000","huge":1e999}`
		publish := func(data string) probe.Reply {
			return p.Send("POST", eventPath, p.Admin(), key, probe.JSON(`{"_namespaces":["`+space+`"],"_type":"order.paid","_data":`+data+`}`))
		}
		replies := atOnce(5, func() probe.Reply { return publish(data) })
		for _, reply := range replies {
			assert.Equal(p, replies[0].Body, reply.Is(202).Body)
		}
		publish(`{"id":2}`).Is(409, "Idempotency-Key")
		p.Publish(space, "refund.made", `{}`)

		list := func(query string) probe.Reply { return p.Send("GET", eventPath+"?namespaces="+space+query, p.Admin()) }
		assert.Equal(p, "refund.made", probe.Decode[notification.EventList](list("").Is(200)).List[0].Type)
		assert.Equal(p, []int{2, 1}, []int{total(list("")), total(list("&type=order.*").Is(200, data))})
	})

	must("an event is refused if it is too large, oddly typed or in the server's own namespace", func(p *probe.Probe) {
		publish := func(namespace, rest string) probe.Reply {
			return asAdmin(p, "POST", eventPath, `{"_namespaces":["`+namespace+`"],`+rest+`}`)
		}
		space := probe.Unique("ns")
		publish(space, `"_type":"a","_data":{"x":"`+strings.Repeat("x", 256<<10)+`"}`).Is(413, "256 KiB")
		configError(p, publish(space, `"_type":"order..paid","_data":[1]`), 400, "invalid_request", "_type", "_data")
		configError(p, publish("*", `"_type":"`+unusedName()+`"`), 400, "invalid_request", "_namespaces")
		publish("postern", `"_type":"`+unusedName()+`"`).Is(403)
		assert.Zero(p, total(p.Send("GET", eventPath+"?namespaces="+space, p.Admin())))
	})
}

func namespaceRules(must rule) {
	must("an object in a namespace that the caller cannot read is 404, and a missing action is 403", func(p *probe.Probe) {
		space := probe.Unique("ns")
		secret := p.NewSecret(space, "s", "v")
		subscription := subscriptionPath + "/" + p.AddSubscription(idleSubscription(space)).ID
		objects := []string{probe.SecretsPath + "/" + secret.ID, authorizationPath + "/" + p.NewAuthorization("BASIC", "u", secret).ID, subscription}
		event := p.Publish(space, "order.paid", `{}`)
		reads := append([]string{
			subscription + "/delivery", subscription + "/backlog", subscription + "/backlog/count", eventPath + "/" + event,
		}, objects...)
		writes := [][2]string{
			{"POST", subscription + "/rotate"}, {"POST", subscription + "/test"}, {"POST", subscription + "/replay"},
			{"POST", subscription + "/delivery/" + event + "/replay"},
		}
		for _, object := range objects {
			writes = append(writes, [2]string{"PUT", object}, [2]string{"PATCH", object}, [2]string{"DELETE", object})
		}
		reader, outsider := p.NewMember(space, "READ").Bearer(), p.NewMember(probe.Unique("ns"), "*").Basic()

		for _, path := range reads {
			p.Send("GET", path, reader).Is(200)
			p.Send("GET", path, outsider).Is(404)
		}
		for _, write := range writes {
			p.Send(write[0], write[1], reader, probe.JSON(`{}`)).Is(403)
			p.Send(write[0], write[1], outsider, probe.JSON(`{}`)).Is(404).Lacks(space)
		}
		span := probe.JSON(`{"_since":"2999-01-01T00:00:00Z"}`)
		p.Send("POST", subscription+"/replay/range", reader, span).Is(403)
		p.Send("POST", subscription+"/replay/range", outsider, span).Is(404)
		for _, list := range []string{probe.SecretsPath + "?nsfilter=", authorizationPath + "?namespaces=", subscriptionPath + "?namespaces=", eventPath + "?namespaces="} {
			assert.Equal(p, 1, total(p.Send("GET", list+space, reader)), list)
			assert.Equal(p, 1, total(p.Send("GET", list+"*", reader)), list)
			assert.Zero(p, total(p.Send("GET", list+"*", outsider)), list)
			p.Send("GET", list+space, outsider).Is(403)
		}
		p.Send("GET", eventPath+"?namespaces=postern", reader).Is(403)
	})

	must("creating takes CREATE in that namespace, and subscribing also READ", func(p *probe.Probe) {
		space := probe.Unique("ns")
		p.NewSecret(space, "s", "v")
		head := `{"_namespaces":["` + space + `"],"_name":"s",`
		for _, caller := range []probe.Client{p.NewMember(space, "READ", "EDIT", "DELETE"), p.NewMember(probe.Unique("ns"), "*"), p.NewAPIClient(adminScope)} {
			for path, body := range map[string]string{
				probe.SecretsPath + "?nsfilter=" + space: `[` + head + `"_value":"v"}]`,
				authorizationPath:                        head + `"_type":"HMAC","_hmac":{"_apiKey":"k","_secretKey":{"_name":"missing"}}}`,
				subscriptionPath:                         head + `"_events":["*"],"_webhook":{"_url":"` + idleHookURI + `"}}`,
				eventPath:                                `{"_namespaces":["` + space + `"],"_type":"a"}`,
			} {
				p.Send("POST", path, caller.Basic(), probe.JSON(body)).Is(403)
			}
		}
		publisher := p.NewMember(space, "CREATE").Bearer()
		p.Got(p.Events.PublishEvent(p.Ctx, nil, notification.NewEvent{Namespaces: []string{space}, Type: "a"}, publisher)).Is(202)
		p.Got(p.Events.CreateSubscription(p.Ctx, idleSubscription(space), publisher)).Is(403, "READ")
	})
}
