package main

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
)

// moment is a flag that takes a time, or how long ago that was.
type moment struct{ at *time.Time }

func (m *moment) UnmarshalText(text []byte) error {
	if ago, err := time.ParseDuration(string(text)); err == nil && ago >= 0 {
		m.at = new(time.Now().Add(-ago).UTC())
		return nil
	}
	m.at = new(time.Time)
	if m.at.UnmarshalText(text) != nil {
		return fmt.Errorf("%q is neither a time such as 2026-05-04T09:30:00Z nor an age such as 90m", text)
	}
	return nil
}

type spanFlags struct {
	Since moment `placeholder:"TIME" help:"From this time (2026-05-04T09:30:00Z) or this long ago (90m)."`
	Until moment `placeholder:"TIME" help:"Up to this time."`
}

type pageFlags struct {
	Count  int `default:"20" help:"How many to list."`
	Offset int `help:"How many to skip."`
}

type subscriptionAttempts struct {
	byName
	Event  *string `placeholder:"ID" help:"Only those at this event."`
	Failed bool    `help:"Only those that failed."`
	Status *int    `help:"Only those with this HTTP status. 0 stands for no answer."`
	spanFlags
	pageFlags
}

func (c subscriptionAttempts) Run(ctx context.Context, a *apis) error {
	found, err := c.find(ctx, a)
	if err != nil {
		return err
	}
	filter := notification.ListAttemptsParams{
		Count:   &c.Count,
		Offset:  &c.Offset,
		EventID: c.Event,
		Status:  c.Status,
		Since:   c.Since.at,
		Until:   c.Until.at,
	}
	if c.Failed {
		filter.Succeeded = new(false)
	}
	page, err := read[notification.AttemptList](a.events.ListAttempts(ctx, found.ID, &filter))
	if err != nil {
		return err
	}
	return list(a.printer, page.List, "WHEN EVENT TYPE TRY STATUS REPLY", func(at notification.Attempt) []string {
		status := "none"
		if at.Status != nil {
			status = strconv.Itoa(*at.Status)
		}
		return []string{
			at.CreatedAt.Format(time.RFC3339),
			at.ID,
			at.Type,
			strconv.Itoa(at.Attempt),
			status,
			shorten(contract.Value(cmp.Or(at.Error, at.Reply))),
		}
	})
}

// shorten keeps a reply from filling the screen. --json has all of it.
func shorten(text string) string {
	const most = 100
	if chars := []rune(text); len(chars) > most {
		return string(chars[:most]) + "…"
	}
	return text
}

type subscriptionBacklog struct {
	byName
	Total bool `help:"Print only how many wait."`
	pageFlags
}

func (c subscriptionBacklog) Run(ctx context.Context, a *apis) error {
	found, err := c.find(ctx, a)
	if err != nil {
		return err
	}
	if c.Total {
		return a.show(read[notification.BacklogCount](a.events.CountBacklog(ctx, found.ID)))
	}
	page, err := read[notification.WaitingEventList](a.events.ListBacklog(ctx, found.ID,
		&notification.ListBacklogParams{Count: &c.Count, Offset: &c.Offset}))
	if err != nil {
		return err
	}
	return list(a.printer, page.List, "DUE EVENT TYPE ATTEMPTS", func(w notification.WaitingEvent) []string {
		return []string{w.DueAt.Format(time.RFC3339), w.ID, w.Type, strconv.Itoa(w.Attempts)}
	})
}

type subscriptionReplay struct {
	byName
	Event  string `placeholder:"ID" help:"This event."`
	Failed bool   `help:"Those whose last attempt failed. With --since, only those of that span."`
	spanFlags
}

func (c subscriptionReplay) Run(ctx context.Context, a *apis) error {
	if several := c.Failed || c.Since.at != nil; several == (c.Event != "") {
		return usage("give either --event, or --failed, --since or both")
	}
	if c.Until.at != nil && c.Since.at == nil {
		return usage("--until needs --since")
	}
	found, err := c.find(ctx, a)
	switch {
	case err != nil:
		return err
	case c.Event != "":
		return a.show(read[notification.Replayed](a.events.ReplayDelivery(ctx, found.ID, c.Event)))
	case c.Since.at == nil:
		return a.show(read[notification.Replayed](a.events.ReplayFailed(ctx, found.ID)))
	}
	return a.show(read[notification.Replayed](a.events.ReplayRange(ctx, found.ID, notification.ReplayRange{
		Since:      *c.Since.at,
		Until:      c.Until.at,
		FailedOnly: &c.Failed,
	})))
}

type subscriptionTest struct{ byName }

func (c subscriptionTest) Run(ctx context.Context, a *apis) error {
	found, err := c.find(ctx, a)
	if err != nil {
		return err
	}
	return a.show(read[notification.Event](a.events.TestSubscription(ctx, found.ID)))
}

type eventCommands struct {
	Show eventShow `cmd:"" help:"Show an event, with its data."`
}

func (eventCommands) Help() string {
	return examples("event show 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e412")
}

type eventShow struct {
	ID string `arg:"" help:"Its id, which is the webhook-id of its deliveries."`
	remote
}

func (c eventShow) Run(ctx context.Context, a *apis) error {
	return a.show(read[notification.Event](a.events.GetEvent(ctx, c.ID)))
}
