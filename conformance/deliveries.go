package conformance

import (
	"net/http"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/mockwebhook"
)

func deliveryRules(must rule) {
	paceRules(must)
	backlogRules(must)
	signingRules(must)
	webhookAuditRules(must)

	must("a matching event is delivered, and the Standard Webhooks library verifies it", func(p *probe.Probe) {
		space := probe.Unique("ns")
		subscriber := p.Subscribe(space, "order.*", "refund.made")
		p.Publish(space, "orders.paid", `{}`)
		p.Publish(probe.Unique("ns"), "order.paid", `{}`)
		id := p.Publish(space, "order.line.added", `{"id":9007199254740993}`)

		call := subscriber.Received(1)[0]
		assert.Equal(p, id, call.Header.Get("Webhook-Id"))
		assert.Equal(p, "order.line.added", call.Event.Type)
		assert.Equal(p, `{"id":9007199254740993}`, string(call.Event.Data))
		verifier, err := webhooks.NewWebhook(*subscriber.SigningSecret)
		p.Must(err)
		assert.NoError(p, verifier.Verify(call.Body, call.Header))

		attempts := subscriber.Attempts(1)
		assert.Equal(p, []notification.Attempt{{
			ID: id, Type: "order.line.added", Attempt: 1, Succeeded: true, Status: new(204), State: "SUCCEEDED",
			CreatedAt: attempts[0].CreatedAt, DurationMs: attempts[0].DurationMs,
		}}, attempts)
	})

	must("each authorization reaches the receiver, and a changed secret counts from the next attempt", func(p *probe.Probe) {
		for kind, demand := range map[notification.AuthorizationType]func(*mockwebhook.Config, string){
			"BASIC":   func(c *mockwebhook.Config, secret string) { c.Username, c.Password = "X-Label", secret },
			"HMAC":    func(c *mockwebhook.Config, secret string) { c.HMACKey, c.HMACSecret = "X-Label", secret },
			"API_KEY": func(c *mockwebhook.Config, secret string) { c.APIKeyHeader, c.APIKey = "X-Label", secret },
		} {
			space := probe.Unique("ns")
			secret := p.NewSecret(space, "s", "first: välue")
			authorization := p.NewAuthorization(kind, "X-Label", secret)
			subscriber := p.Subscribe(space, "*")
			subscriber.Change(`{"_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
			for i, step := range []struct{ stored, sent string }{{secret.Value, "first: välue"}, {"second", "second"}} {
				p.Got(p.Events.UpdateSecret(p.Ctx, secret.ID, notification.SecretChange{Value: &step.stored})).Is(200)
				subscriber.Demand(func(c *mockwebhook.Config) { demand(c, step.sent) })
				p.Publish(space, "a", `{}`)
				subscriber.Received(i + 1)
			}
		}
	})

	must("after a rotation, both signing secrets verify", func(p *probe.Probe) {
		subscriber := p.Subscribe(probe.Unique("ns"), "never")
		rotated := probe.Decode[notification.Subscription](p.Got(p.Events.RotateSigningSecret(p.Ctx, subscriber.ID)).Is(200))
		assert.NotEqual(p, subscriber.SigningSecret, rotated.SigningSecret)
		for i, secret := range []*string{subscriber.SigningSecret, rotated.SigningSecret} {
			subscriber.Demand(func(c *mockwebhook.Config) { c.SigningSecret = *secret })
			p.Got(p.Events.TestSubscription(p.Ctx, subscriber.ID)).Is(202)
			assert.Equal(p, "subscription.test", subscriber.Received(i + 1)[i].Event.Type)
		}
	})

	must("events wait while a subscription is paused", func(p *probe.Probe) {
		space := probe.Unique("ns")
		paused, witness := p.Subscribe(space, "*"), p.Subscribe(space, "*")
		paused.Change(`{"_status":"PAUSED"}`).Is(200)
		p.Publish(space, "a", `{}`)
		witness.Attempts(1)
		assert.Empty(p, paused.Calls())
		paused.Change(`{"_status":"ACTIVE"}`).Is(200)
		paused.Received(1)
	})

	must("a redirect is a failed attempt, Retry-After is heeded, and a delivery can be replayed", func(p *probe.Probe) {
		space, elsewhere := probe.Unique("ns"), p.NewReceiver(mockwebhook.Config{})
		subscriber := p.Subscribe(space, "*")
		subscriber.Reply(mockwebhook.Reply{Status: 302, Header: http.Header{"Location": {elsewhere.BaseURI()}, "Retry-After": {"3600"}}})
		id := p.Publish(space, "a", `{}`)
		failed := subscriber.Attempts(1)[0]
		assert.Equal(p, []any{302, false, "PENDING"}, []any{*failed.Status, failed.Succeeded, string(failed.State)})
		assert.WithinRange(p, *failed.NextAttemptAt, failed.CreatedAt.Add(time.Hour), failed.CreatedAt.Add(70*time.Minute))
		assert.Empty(p, elsewhere.Calls())

		subscriber.Reply(mockwebhook.Reply{Status: 202})
		p.Got(p.Events.ReplayFailed(p.Ctx, subscriber.ID)).Is(202, `"_count":1`)
		assert.True(p, subscriber.Attempts(2)[0].Succeeded)
		p.Got(p.Events.ReplayFailed(p.Ctx, subscriber.ID)).Is(202, `"_count":0`)
		p.Got(p.Events.ReplayDelivery(p.Ctx, subscriber.ID, id)).Is(202)
		assert.Equal(p, id, subscriber.Received(3)[2].Header.Get("Webhook-Id"))
		p.Got(p.Events.ReplayDelivery(p.Ctx, subscriber.ID, p.Publish(probe.Unique("ns"), "a", `{}`))).Is(404)

		subscriber.Reply(mockwebhook.Reply{Status: 503})
		p.Publish(space, "a", `{}`)
		assert.Equal(p, "PENDING", string(subscriber.Attempts(4)[0].State))
	})

	must("410 disables a subscription until it is resumed", func(p *probe.Probe) {
		space := probe.Unique("ns")
		subscriber := p.Subscribe(space, "*")
		subscriber.Reply(mockwebhook.Reply{Status: 410})
		p.Publish(space, "first", `{}`)
		assert.EqualValues(p, "FAILED", subscriber.Attempts(1)[0].State)
		assert.EqualValues(p, "DISABLED", subscriber.Read().Status)

		subscriber.Reply(mockwebhook.Reply{})
		p.Publish(space, "second", `{}`)
		subscriber.Change(`{"_status":"ACTIVE"}`).Is(200).Lacks("_disabledReason")
		assert.Equal(p, "second", subscriber.Received(2)[1].Event.Type)
	})

	must("a receiver that never answers delays no other", func(p *probe.Probe) {
		space := probe.Unique("ns")
		silent, healthy := p.Subscribe(space, "*"), p.Subscribe(space, "*")
		silent.Reply(mockwebhook.Reply{Delay: 20 * time.Second})
		for range 50 {
			p.Publish(space, "a", `{}`)
		}
		healthy.Received(50)
		assert.Less(p, len(silent.Calls()), 50, "deliveries to the silent receiver are bounded, and still wait")
	})

	must("each change is an event that names who acted, and a refused change is none", func(p *probe.Probe) {
		subscriber := p.Subscribe("postern", "identity.*", "login.*", "session.*", "client.*", "hook.*")
		person, client := p.NewPerson(), p.NewWebClient()
		p.Got(p.Identity.CreateIdentity(p.Ctx, identity.NewIdentity{ID: person.ID})).Is(409)
		browser := p.NewBrowser()
		browser.Open("/login").Submit("username", person.ID, "password", "wrong-"+person.Password).SignIn(person)
		browser.Open("/logout").Submit()
		assert.Equal(p, []string{"identity.created", "login.failed", "login.succeeded", "session.ended"}, subscriber.About(person.ID, 4))

		patch(p, "/web-clients/"+client.ID, `{"web_hook_ids":["no-such-hook"]}`).Is(400)
		patch(p, "/web-clients/"+client.ID, `{"name":"Renamed"}`).Is(204)
		p.Got(p.Config.DeleteWebClient(p.Ctx, client.ID)).Is(204)
		assert.Equal(p, []string{"client.created", "client.updated", "client.deleted"}, subscriber.About(client.ID, 3))

		hook := idleHook()
		p.Created(p.Config.CreateWebHook(p.Ctx, hook))
		p.Got(p.Config.UpdateWebHook(p.Ctx, *hook.ID, configuration.WebHookChange{Name: new("Renamed")})).Is(204)
		p.Got(p.Config.DeleteWebHook(p.Ctx, *hook.ID)).Is(204)
		assert.Equal(p, []string{"hook.created", "hook.updated", "hook.deleted"}, subscriber.About(*hook.ID, 3))

		p.Send("GET", eventPath+"?namespaces=postern&_count=1000", p.Admin()).
			Is(200, `"id":"`+*hook.ID+`","actor":"client:`+p.ClientID+`"`).Lacks(person.Password, client.Secret)
	})
}
