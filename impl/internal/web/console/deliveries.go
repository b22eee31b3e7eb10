package console

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"strconv"
	"time"

	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// onlyFailed, as the query's q, narrows a subscription's attempts. Any other q is the id of an event.
const onlyFailed = "failed"

func attemptsLink(key, q string) string { return weburl.WithQuery(link("/subscription", key), "q", q) }

// deliveryTabs lead to the views of a subscription's deliveries, but for the one at here.
func deliveryTabs(key, here string) []cell {
	tabs := []cell{
		{Text: "All attempts", Link: attemptsLink(key, "")},
		{Text: "Failed attempts", Link: attemptsLink(key, onlyFailed)},
		{Text: "Backlog", Link: link("/backlog", key)},
	}
	for i := range tabs {
		if tabs[i].Link == here {
			tabs[i].Link = ""
		}
	}
	return tabs
}

// pace says how a subscription is slowed, if it is.
func (c *Console) pace(sub webhook.Subscription) string {
	now := c.Now()
	switch pace := sub.PaceAt(now); {
	case !pace.HeldUntil(now).IsZero():
		return " Its receiver has asked for nothing until " + when(pace.SlowedUntil).Text + "."
	case pace.Slowed():
		return fmt.Sprintf(" Slowed to %.2f requests a second.", pace.PerSecond())
	}
	return ""
}

func (c *Console) attempts(ctx context.Context, key string, query url.Values) (*table, error) {
	filter, empty := webhook.AttemptFilter{EventKey: query.Get("q")}, "There are no such attempts."
	switch query.Get("q") {
	case "":
		empty = "Nothing has been sent yet."
	case onlyFailed:
		filter = webhook.AttemptFilter{Succeeded: new(false)}
	}
	found, err := c.Webhooks.Attempts(ctx, key, filter, listing(query))
	t := &table{
		Columns: []string{"When", "Event", "Try", "Status", "Reply", "Took", ""},
		Empty:   empty,
		Next:    nextListing("/subscription", query, found.Total),
	}
	for _, a := range found.Items {
		tone := bad
		if a.Succeeded() {
			tone = good
		}
		t.add(
			when(a.BeganAt),
			cell{Text: string(a.Type), Link: link("/event", a.EventKey)},
			cell{Text: strconv.Itoa(a.Number), Link: attemptsLink(key, a.EventKey)},
			status(a.Status, tone),
			cell{Text: a.Error + a.Reply, Foreign: true},
			millis(a.TookMS),
			cell{Text: "Replay", Do: "replay", Item: a.EventKey})
	}
	return t, err
}

func (c *Console) backlog(ctx context.Context, query url.Values) (screen, error) {
	sub, err := c.Webhooks.Subscription(ctx, query.Get("id"))
	if err != nil {
		return screen{}, err
	}
	count, err := c.Webhooks.CountWaiting(ctx, sub.Key)
	if err != nil {
		return screen{}, err
	}
	found, err := c.Webhooks.ListWaiting(ctx, sub.Key, listing(query))
	t := &table{
		Columns: []string{"Happened", "Event", "Attempts", "Due"},
		Empty:   "Nothing waits.",
		Next:    nextListing("/backlog", query, found.Total),
	}
	for _, w := range found.Items {
		t.add(
			when(w.CreatedAt),
			cell{Text: string(w.Type), Link: link("/event", w.EventKey)},
			cell{Text: strconv.Itoa(w.Attempts), Link: attemptsLink(sub.Key, w.EventKey)},
			when(w.DueAt),
		)
	}
	return screen{
		Title:  sub.Name,
		Lead:   health(sub).Text + "." + c.pace(sub),
		Links:  deliveryTabs(sub.Key, link("/backlog", sub.Key)),
		Panels: []panel{{Title: fmt.Sprintf("Backlog of %d", count), Table: t}},
	}, err
}

func (c *Console) event(ctx context.Context, query url.Values) (screen, error) {
	e, err := c.Events.Get(ctx, query.Get("id"))
	if err != nil {
		return screen{}, err
	}
	var data bytes.Buffer
	err = json.Indent(&data, []byte(e.Data), "", "  ")
	return screen{
		Title:  string(e.Type),
		Lead:   "In the namespace " + e.Namespace + ". Happened " + when(e.CreatedAt).Text + ".",
		Panels: []panel{{Title: "Data", Text: "Its id is " + e.Key + ".", Code: data.String()}},
	}, err
}

func replayPanel() panel {
	return panel{
		Title:  "Replay a span of time",
		Folded: true,
		Form: &form{
			Do:     "replay-span",
			Submit: "Send these events again",
			Fields: []field{
				{Name: "_since", Label: "From (UTC)", Type: moment, Required: true},
				{Name: "_until", Label: "Until (UTC)", Type: moment, Hint: "Leave it empty for the present time."},
				{Name: "_failedOnly", Label: "Only those whose last attempt failed", Type: checkbox},
			},
		},
	}
}

func (c *Console) replaySpan(ctx context.Context, key string, in input) (outcome, error) {
	var problems fault.Problems
	span := webhook.Span{Since: in.moment("_since", &problems), Until: in.moment("_until", &problems)}
	if err := problems.Err(); err != nil {
		return outcome{}, err
	}
	count, err := c.Webhooks.ReplaySpan(ctx, key, span, in.on("_failedOnly"))
	if err == nil && count == 0 {
		err = fault.New(fault.Invalid, "The subscription has no such events in that span.")
	}
	return outcome{}, err
}

// moment reads a time as a browser sends it. It is nil if there is none.
func (in input) moment(name string, problems *fault.Problems) *time.Time {
	for _, layout := range []string{"2006-01-02T15:04", "2006-01-02T15:04:05"} {
		if at, err := time.Parse(layout, in.text(name)); err == nil {
			return &at
		}
	}
	if in.text(name) != "" {
		problems.Add(name, "must be a time such as 2026-05-04T09:30")
	}
	return nil
}
