package console

import (
	"context"
	"encoding/json"
	"net/url"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/events/event"
)

func (c *Console) audit(ctx context.Context, query url.Values) (screen, error) {
	wanted := listing(query)
	wanted.Namespaces, wanted.Type = []string{event.Own}, strings.TrimSpace(query.Get("q"))
	found, err := c.Events.List(ctx, wanted)
	t := &table{
		Columns: []string{"When", "Event", "About", "By", "From", "Details"},
		Empty:   "There are no such events.",
		Next:    nextListing("/audit", query, found.Total),
	}
	for _, e := range found.Items {
		var facts event.Facts
		if err := json.Unmarshal([]byte(e.Data), &facts); err != nil {
			return screen{}, err
		}
		details := client.Distinct(slices.Concat(
			[]string{facts.Change, facts.Member, facts.Status, facts.Reason, facts.Event}, facts.Methods, facts.Fields))
		about := facts.ID
		if facts.Name != "" {
			about = facts.Name + " in " + facts.Namespace
		}
		t.add(when(e.CreatedAt), cell{Text: string(e.Type), Link: "/admin/audit?q=" + url.QueryEscape(string(e.Type))},
			plain(about), plain(facts.Actor), plain(facts.Address), plain(strings.Join(details, ", ")))
	}
	return screen{
		Title:  "Audit log",
		Search: &search{Label: "A type of event, such as login.failed or client.*", Value: wanted.Type},
		Panels: []panel{{Table: t}},
	}, err
}
