package conformance

import (
	"strings"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/mockwebhook"
)

// notForAnHour keeps the server from retrying while a case looks at a failure.
func notForAnHour(status int, body string) mockwebhook.Reply {
	return mockwebhook.Reply{Status: status, Body: body, Header: map[string][]string{"Retry-After": {"3600"}}}
}

// deliverInTurn publishes an event for each status, and lets the receiver answer it with that.
func deliverInTurn(p *probe.Probe, subscriber probe.Subscriber, statuses ...int) (events []notification.Event) {
	for i, status := range statuses {
		subscriber.Reply(notForAnHour(status, ""))
		id := p.Publish(subscriber.Namespaces[0], "a", `{}`)
		events = append(events, probe.Decode[notification.Event](p.Got(p.Events.GetEvent(p.Ctx, id)).Is(200)))
		subscriber.Attempts(i + 1)
	}
	return events
}

func backlogRules(must rule) {
	must("an attempt keeps the first KiB of the reply, as text and without the request's secrets", func(p *probe.Probe) {
		space := probe.Unique("ns")
		const value = `päss/"word"`
		subscriber := p.Subscribe(space, "*")
		authorization := p.NewAuthorization("BASIC", "u", p.NewSecret(space, "s", value))
		subscriber.Change(`{"_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
		filler := strings.Repeat("x", 1020)
		for i, reply := range []struct{ sent, kept string }{
			{"no such order", "no such order"},
			{filler + "1234" + filler, filler + "1234"},
			{filler + "123é", filler + "123"},
			{"a\x00b\xffc\x1b[2J", "a\uFFFDb\uFFFDc\x1b[2J"},
			{strings.Repeat("\xff", 2000), strings.Repeat("\uFFFD", 341)},
			{value + ` päss\/\"word\" p\u00e4ss/\"word\" Basic dTpww6Rzcy8id29yZCI=`, `[hidden] [hidden] [hidden] Basic [hidden]=`},
			{*subscriber.SigningSecret, "whsec_[hidden]="},
			{filler + value, filler},
		} {
			subscriber.Reply(notForAnHour(400, reply.sent))
			p.Publish(space, "a", `{}`)
			assert.Equal(p, &reply.kept, subscriber.Attempts(i + 1)[0].Reply)
		}
	})

	must("the backlog is listed and counted, and each event in it can be read", func(p *probe.Probe) {
		space := probe.Unique("ns")
		subscriber := p.Subscribe(space, "*")
		failed := deliverInTurn(p, subscriber, 204, 500)[1]
		subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
		fresh := p.Publish(space, "order.paid", `{"id":9007199254740993}`)

		p.Got(p.Events.CountBacklog(p.Ctx, subscriber.ID)).Is(200, `"_count":2`)
		backlog := probe.Decode[notification.WaitingEventList](p.Got(p.Events.ListBacklog(p.Ctx, subscriber.ID, nil)).Is(200))
		require.Len(p, backlog.List, 2)
		assert.Equal(p, 2, backlog.Total)
		assert.Equal(p, fresh, backlog.List[0].ID)
		assert.Equal(p, notification.WaitingEvent{
			ID: failed.ID, Type: "a", CreatedAt: failed.CreatedAt, Attempts: 1, DueAt: *subscriber.Attempts(2)[0].NextAttemptAt,
		}, backlog.List[1])
		p.Got(p.Events.ListBacklog(p.Ctx, subscriber.ID, &notification.ListBacklogParams{Offset: new(1)})).Is(200, failed.ID).Lacks(fresh)

		p.Got(p.Events.GetEvent(p.Ctx, fresh)).Is(200, space, "order.paid", `{"id":9007199254740993}`)
		p.Got(p.Events.GetEvent(p.Ctx, unusedName())).Is(404)
	})

	must("attempts are filtered by event, outcome, status and time", func(p *probe.Probe) {
		subscriber := p.Subscribe(probe.Unique("ns"), "*")
		p.Subscribe(subscriber.Namespaces[0], "*") // Its attempts at the same events must not show.
		events := deliverInTurn(p, subscriber, 204, 500, 400)
		second := subscriber.Attempts(3)[1].CreatedAt.UTC().Format(time.RFC3339Nano)
		list := func(query string) probe.Reply {
			return p.Send("GET", subscriptionPath+"/"+subscriber.ID+"/delivery?"+query, p.Admin())
		}
		for query, wanted := range map[string][]int{
			"_eventId=" + events[1].ID: {1}, "_succeeded=true": {0}, "_succeeded=false": {2, 1},
			"_status=500": {1}, "_status=204": {0}, "_status=0": {}, "_since=" + second: {2, 1}, "_until=" + second: {0},
			"_succeeded=false&_status=400&_since=" + second: {2},
		} {
			page := probe.Decode[notification.AttemptList](list(query).Is(200))
			require.Len(p, page.List, len(wanted), query)
			assert.Equal(p, len(wanted), page.Total, query)
			for i, index := range wanted {
				assert.Equal(p, events[index].ID, page.List[i].ID, query)
			}
		}
		for query, field := range map[string]string{
			"_since=yesterday": "_since", "_until=2026-02-31T00:00:00Z": "_until", "_succeeded=maybe": "_succeeded",
			"_since=" + second + "&_until=" + second: "_until",
		} {
			configError(p, list(query), 400, "invalid_request", field)
		}
	})

	must("the events of a span of time are replayed, or only those that failed", func(p *probe.Probe) {
		subscriber := p.Subscribe(probe.Unique("ns"), "*")
		events := deliverInTurn(p, subscriber, 500, 204, 500, 500)
		subscriber.Reply(mockwebhook.Reply{})
		span := notification.ReplayRange{Since: events[1].CreatedAt, Until: &events[3].CreatedAt, FailedOnly: new(true)}
		p.Got(p.Events.ReplayRange(p.Ctx, subscriber.ID, span)).Is(202, `"_count":1`)
		assert.Equal(p, events[2].ID, subscriber.Attempts(5)[0].ID)

		span.FailedOnly = nil
		p.Got(p.Events.ReplayRange(p.Ctx, subscriber.ID, span)).Is(202, `"_count":2`)
		again := subscriber.Attempts(7)
		assert.ElementsMatch(p, []string{events[1].ID, events[2].ID}, []string{again[0].ID, again[1].ID})

		for body, field := range map[string]string{
			`{"_since":"2026-02-31T00:00:00Z"}`:                                 "_since",
			`{"_since":"2020-01-02T00:00:00Z","_until":"2020-01-01T00:00:00Z"}`: "_until",
			`{"_since":"2020-01-02T00:00:00Z","_until":"0001-01-01T00:00:00Z"}`: "_until",
		} {
			configError(p, asAdmin(p, "POST", subscriptionPath+"/"+subscriber.ID+"/replay/range", body), 400, "invalid_request", field)
		}
		p.Got(p.Events.CountBacklog(p.Ctx, subscriber.ID)).Is(200, `"_count":2`)
	})
}
