package console_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestASubscriptionsRepliesAndBacklogAreShownAndReplayed(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		subscriber := s.Subscribe("shop", "*")
		s.Publish("shop", "order.paid", `{}`)
		subscriber.Attempts(1)
		subscriber.Reply(mockwebhook.Reply{Status: 429, Body: "<script>\xff", Header: map[string][]string{"Retry-After": {"3600"}}})
		s.Publish("shop", "order.sent", `{"to":"Lisbon"}`)
		subscriber.Attempts(2)

		page := open(s, "/admin/subscription?id="+subscriber.ID)
		page.Is(200, "order.paid", "&lt;script&gt;\uFFFD", "asked for nothing until")
		page.Click("Failed attempts").Is(200, "order.sent").Lacks("order.paid")
		backlog := page.Click("Backlog")
		backlog.Is(200, "Backlog of 1").Lacks("order.paid")
		backlog.Click("order.sent").Is(200, "Lisbon")
		open(s, "/admin/audit").Is(200, subscriber.Name+" in shop")

		subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
		page.Submit("_since", "yesterday", "do", "replay-span").Is(400, "“From (UTC)” must be a time")
		page.Submit("_since", "2999-01-01T00:00", "do", "replay-span").Is(400, "no such events")
		since := s.Now().Add(-time.Hour).UTC().Format("2006-01-02T15:04")
		page.Submit("_since", since, "do", "replay-span").Is(200, "queued again").Lacks("asked for nothing")
		page.Click("Backlog").Is(200, "Backlog of 2")
	})
}

func TestASigningSecretIsGivenInTheConsole(t *testing.T) {
	const first, second = "whsec_Zmlyc3Qgc2lnbmluZyBzZWNyZXQh", "whsec_c2Vjb25kIHNpZ25pbmcgc2VjcmV0"
	s := servertest.One(t)
	receiver := s.NewReceiver(mockwebhook.Config{})
	page := open(s, "/admin/subscriptions").
		Submit("_name", "crm", "url", receiver.BaseURI(), "_events", "none", "_signingSecret", first, "do", "create")
	page.Is(200, "Created.").Lacks(first)
	page.Submit("_signingSecret", "whsec_AAAA", "do", "own-secret").Is(400, "must hold 16 to 128 bytes")
	page = page.Submit("_signingSecret", second, "do", "own-secret")
	for i, secret := range []string{first, second} {
		receiver.Demand(func(c *mockwebhook.Config) { c.SigningSecret = secret })
		page = page.Submit("do", "test")
		s.Eventually("the test event", func() bool { return len(receiver.Calls()) > i })
		assert.NoError(t, receiver.Calls()[i].Refused)
	}
}
