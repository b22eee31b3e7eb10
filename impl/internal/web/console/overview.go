package console

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/platform/access"
)

// span is a stretch of time that the charts can show.
type span struct {
	name, label string
	step        time.Duration
	periods     int
}

var spans = []span{
	{"day", "24 hours", time.Hour, 24},
	{"week", "7 days", 6 * time.Hour, 28},
	{"month", "30 days", 24 * time.Hour, 30},
}

func (c *Console) overview(ctx context.Context, query url.Values) (screen, error) {
	chosen := spans[max(0, slices.IndexFunc(spans, func(s span) bool { return s.name == query.Get("span") }))]
	history, err := c.Stats.History(ctx, chosen.step, chosen.periods)
	if err != nil {
		return screen{}, err
	}
	attention, err := c.attention(ctx)
	s := screen{
		Title:  "Overview",
		Lead:   c.Base.String(),
		Panels: []panel{{Title: "Needs attention", Table: attention}},
		Charts: []chart{
			newChart("Sign-ins", good, history, history.SignIns),
			newChart("Tokens", good, history, history.Tokens),
			newChart("Failed sign-ins", bad, history, history.FailedSignIns),
			newChart("Failed deliveries", bad, history, history.FailedDeliveries),
		},
	}
	for _, other := range spans {
		choice := cell{Text: other.label}
		if other != chosen {
			choice.Link = "/admin?span=" + other.name
		}
		s.Links = append(s.Links, choice)
	}
	return s, err
}

func (c *Console) attention(ctx context.Context) (*table, error) {
	const most = 10
	t := &table{Empty: "Nothing does."}
	failures, err := c.Issuer.Hooks.FailedSince(ctx, c.Now().Add(-24*time.Hour), most)
	if err != nil {
		return nil, err
	}
	for _, f := range failures {
		t.add(
			cell{Text: "Web hook", Tone: bad},
			cell{Text: f.HookID, Link: link("/hook", f.HookID)},
			plain("Failed "+c.ago(f.FailedAt.Time)+": "+f.Cause+"."),
		)
	}
	ailing, err := c.Webhooks.Ailing(ctx, most)
	if err != nil {
		return nil, err
	}
	for _, sub := range ailing {
		t.add(cell{Text: "Subscription", Tone: bad}, cell{Text: sub.Name, Link: link("/subscription", sub.Key)},
			plain(cmp.Or(sub.DisabledReason, "Deliveries began to fail "+c.ago(sub.FailingSince.Time)+".")))
	}
	weak, err := c.Clients.WithShortSecrets(ctx, most)
	if err != nil {
		return nil, err
	}
	for _, listed := range weak {
		t.add(
			cell{Text: "Client", Tone: bad},
			cell{Text: listed.ID, Link: link(clientPath(listed.Kind), listed.ID)},
			plain(shortSecret),
		)
	}
	own, err := c.Accounts.ByKey(ctx, access.From(ctx).IdentityKey)
	if !own.HasTOTP() && !own.IsUpstream() {
		t.add(
			plain("Your account"),
			cell{Text: "Two-step sign-in", Link: "/account/totp"},
			plain("A password alone opens this console."),
		)
	}
	if !c.SendsMail {
		t.add(plain("Setting"), plain("POSTERN_SMTP_URL"), plain("Mail goes to files, so recovery codes reach nobody."))
	}
	return t, err
}

func (c *Console) ago(t time.Time) string {
	if c.Now().Sub(t) < time.Minute {
		return "just now"
	}
	return humanize.RelTime(t, c.Now(), "ago", "from now")
}

// chart is a bar chart, 100 units high, with 10 units of width for each bar.
type chart struct {
	Title, Total, Peak, From string
	Tone                     tone
	Width                    int
	Bars                     []bar
}

type bar struct {
	X         int
	Y, Height int64
	Label     string
}

func newChart(title string, tone tone, history stats.History, counts []int64) chart {
	const layout = "2 Jan, 15:04 UTC"
	peak := slices.Max(counts)
	c := chart{
		Title: title,
		Tone:  tone,
		Width: 10 * len(counts),
		Peak:  humanize.Comma(peak),
		From:  history.Start.Format(layout),
	}
	var total int64
	for i, count := range counts {
		var height int64
		if count > 0 {
			height = max(100*count/peak, 2)
		}
		total += count
		began := history.Start.Add(time.Duration(i) * history.Step)
		c.Bars = append(c.Bars, bar{
			X:      10*i + 1,
			Y:      100 - height,
			Height: height,
			Label:  fmt.Sprintf("%s from %s", humanize.Comma(count), began.Format(layout)),
		})
	}
	c.Total = humanize.Comma(total)
	return c
}
