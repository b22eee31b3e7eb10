package conformance

import (
	"encoding/json"
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
)

// toldOf is the data of all the events that a subscriber got about a namespace.
func toldOf(subscriber probe.Subscriber, space string) string {
	var told strings.Builder
	for _, call := range subscriber.Calls() {
		var data struct{ Namespace string }
		if call.Event != nil && json.Unmarshal(call.Event.Data, &data) == nil && data.Namespace == space {
			told.Write(call.Event.Data)
		}
	}
	return told.String()
}

func webhookAuditRules(must rule) {
	must("changes to secrets, authorizations and subscriptions are events that hold no value", func(p *probe.Probe) {
		auditor, space := p.Subscribe("postern", "secret.*", "authorization.*", "subscription.*"), probe.Unique("ns")
		secret := p.NewSecret(space, "key", "private-1")
		authorization := p.NewAuthorization("HMAC", "private-2", secret)
		subscription := p.AddSubscription(idleSubscription(space))
		object, given := subscriptionPath+"/"+subscription.ID, ownSigningSecret()

		asAdmin(p, "PATCH", probe.SecretsPath+"/"+secret.ID, `{"_value":"private-3"}`).Is(200)
		asAdmin(p, "PATCH", authorizationPath+"/"+authorization.ID, `{"_hmac":{"_apiKey":"private-4"}}`).Is(200)
		asAdmin(p, "PATCH", object, `{"_webhook":{"_url":"`+idleHookURI+`/private-5"},"_signingSecret":"`+given+`"}`).Is(200)
		asAdmin(p, "PATCH", object, `{"_status":"DISABLED"}`).Is(400)
		p.Got(p.Events.RotateSigningSecret(p.Ctx, subscription.ID)).Is(200)
		p.Got(p.Events.DeleteSecret(p.Ctx, secret.ID)).Is(409)
		p.Got(p.Events.DeleteSubscription(p.Ctx, subscription.ID)).Is(204)
		p.Got(p.Events.DeleteAuthorization(p.Ctx, authorization.ID)).Is(204)
		p.Got(p.Events.DeleteSecret(p.Ctx, secret.ID)).Is(204)

		assert.Equal(p, []string{"secret.created", "secret.updated", "secret.deleted"}, auditor.About(secret.ID, 3))
		assert.Equal(p, []string{"authorization.created", "authorization.updated", "authorization.deleted"}, auditor.About(authorization.ID, 3))
		assert.Equal(p, []string{"subscription.created", "subscription.updated", "subscription.updated", "subscription.deleted"}, auditor.About(subscription.ID, 4))
		told := toldOf(auditor, space)
		for _, part := range []string{`"actor":"client:` + p.ClientID, `"name":"key"`, `["_value"]`, `["_hmac"]`, `["_webhook._url","_signingSecret"]`} {
			assert.Contains(p, told, part)
		}
		assert.NotRegexp(p, "private|whsec_", told)
		assert.Zero(p, total(p.Send("GET", eventPath+"?namespaces="+space, p.Admin())), "they are only in the audit log")
	})

	must("a last failed attempt and a disabling are events", func(p *probe.Probe) {
		auditor := p.Subscribe("postern", "delivery.failed", "subscription.disabled")
		gone := p.Subscribe(probe.Unique("ns"), "*")
		events := deliverInTurn(p, gone, 500, 410)
		assert.ElementsMatch(p, []string{"delivery.failed", "subscription.disabled"}, auditor.About(gone.ID, 2))
		told := toldOf(auditor, gone.Namespaces[0])
		assert.Contains(p, told, `"event":"`+events[1].ID)
		assert.NotContains(p, told, events[0].ID, "that one has tries left")
	})
}
