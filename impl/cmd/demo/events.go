package main

import (
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/mockwebhook"
)

func (t *tour) events() {
	t.step("A CRM subscribes to identity.* events, with an HMAC authorization over a stored secret.")
	authorization := t.NewAuthorization("HMAC", "crm", t.NewSecret("postern", "crm-key", "a-long-random-text"))
	crm := t.Subscribe("postern", "identity.*")
	crm.Change(`{"_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
	crm.Demand(func(c *mockwebhook.Config) { c.HMACKey, c.HMACSecret = "crm", "a-long-random-text" })

	t.AddPerson(probe.Person{ID: "jonas", Name: "Jonas Berg"})
	call := crm.Received(1)[0]
	t.note("Jonas gets an account. The CRM verifies both signatures on this delivery:")
	for _, name := range []string{"Authorization", "X-Timestamp", "Webhook-Id", "Webhook-Signature"} {
		t.note("  %s: %s", name, call.Header.Get(name))
	}
	t.note("  %s", call.Body)
}
