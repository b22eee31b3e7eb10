package console

import (
	"context"
	"net/url"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

func subscriptionFields(sub webhook.Subscription, authorization string) []field {
	return []field{
		{
			Name:     "url",
			Label:    "Receiver's address",
			Value:    sub.URL,
			Required: true,
			Aliases:  []string{"_webhook._url"},
		},
		{
			Name:     "_events",
			Label:    "Events",
			Value:    strings.Join(sub.Patterns, " "),
			Required: true,
			Hint:     "Such as identity.* login.failed",
		},
		{
			Name:  "authorization",
			Label: "Authorization",
			Value: authorization,
			Hint:  "The name of one in the same namespace, or empty.",
		},
		description(sub.Object),
	}
}

func ownSecret(required bool) field {
	return field{
		Name:     "_signingSecret",
		Label:    "Signing secret of your own",
		Type:     masked,
		Required: required,
		Hint:     "For a receiver that has one already: whsec_…",
	}
}

// readSubscription returns the edit that a form asks for in a namespace.
func (c *Console) readSubscription(ctx context.Context, space string, in input) (func(*webhook.Subscription), error) {
	var authorization db.Ref
	if name := in.text("authorization"); name != "" {
		found, err := c.Webhooks.ListAuthorizations(ctx, namespace.Query{
			Namespaces: []string{space},
			Name:       name,
			Count:      1,
		})
		if err != nil {
			return nil, err
		}
		if len(found.Items) == 0 {
			return nil, fault.Field("authorization", "is not an authorization in the namespace %q", space)
		}
		authorization = db.Ref(found.Items[0].Key)
	}
	return func(sub *webhook.Subscription) {
		sub.URL = in.text("url")
		sub.Patterns = in.words("_events")
		sub.AuthorizationKey = authorization
		sub.Description = in.text("_description")
	}, nil
}

func health(sub webhook.Subscription) cell {
	switch {
	case sub.Status == webhook.Disabled:
		return cell{Text: "Disabled", Tone: bad}
	case sub.Status == webhook.Paused:
		return plain("Paused")
	case !sub.FailingSince.IsZero():
		return cell{Text: "Failing", Tone: bad}
	}
	return cell{Text: "Active", Tone: good}
}

func (c *Console) subscriptions(ctx context.Context, query url.Values) (screen, error) {
	found, err := c.Webhooks.ListSubscriptions(ctx, listing(query))
	t := &table{
		Columns: []string{"Name", "Namespace", "Events", "State"},
		Empty:   "There are none.",
		Next:    nextListing("/subscriptions", query, found.Total),
	}
	for _, sub := range found.Items {
		t.add(
			cell{Text: sub.Name, Link: link("/subscription", sub.Key)},
			plain(sub.Namespace),
			plain(strings.Join(sub.Patterns, " ")),
			health(sub),
		)
	}
	fields := newObjectFields(subscriptionFields(webhook.Subscription{}, "")...)
	return screen{
		Title: "Subscriptions",
		Lead:  "Receivers that events are delivered to.",
		Panels: []panel{
			{
				Title:  "New subscription",
				Folded: true,
				Form: &form{
					Do:     "create",
					Submit: "Create the subscription",
					Fields: append(fields, ownSecret(false)),
				},
			},
			{Table: t},
		},
	}, err
}

func (c *Console) createSubscription(ctx context.Context, _ string, in input) (outcome, error) {
	sub := webhook.Subscription{Object: readNewObject(in), SigningSecret: in.text("_signingSecret")}
	edit, err := c.readSubscription(ctx, sub.Namespace, in)
	if err != nil {
		return outcome{}, err
	}
	edit(&sub)
	created, err := c.Webhooks.CreateSubscription(ctx, sub)
	if sub.SigningSecret != "" {
		return outcome{next: link("/subscription", created.Key)}, err
	}
	return withSigningSecret(created, err)
}

func withSigningSecret(sub webhook.Subscription, err error) (outcome, error) {
	return shownOnce("The signing secret of "+sub.Name, sub.SigningSecret, link("/subscription", sub.Key)), err
}

func (c *Console) subscription(ctx context.Context, query url.Values) (screen, error) {
	sub, err := c.Webhooks.Subscription(ctx, query.Get("id"))
	var authorization webhook.Authorization
	if err == nil && sub.AuthorizationKey != "" {
		authorization, err = c.Webhooks.Authorization(ctx, string(sub.AuthorizationKey))
	}
	if err != nil {
		return screen{}, err
	}
	attempts, err := c.attempts(ctx, sub.Key, query)
	toggle := cell{Text: "Resume", Do: "resume"}
	if sub.Status == webhook.Active {
		toggle = cell{Text: "Pause", Do: "pause"}
	}
	return screen{
		Title: sub.Name,
		Lead:  health(sub).Text + "." + c.pace(sub) + " " + about(sub.Object),
		Links: deliveryTabs(sub.Key, attemptsLink(sub.Key, query.Get("q"))),
		Alert: sub.DisabledReason,
		Panels: []panel{
			{
				Title: "Attempts",
				Table: attempts,
				Buttons: []cell{
					{Text: "Replay all that failed", Do: "replay-all"},
					{Text: "Send a test event", Do: "test"},
					toggle,
				},
			},
			replayPanel(),
			{
				Title: "Settings",
				Form: &form{
					Do:     "save",
					Submit: "Save the subscription",
					Fields: subscriptionFields(sub, authorization.Name),
				},
			},
			{
				Title:   "Signing secret",
				Folded:  true,
				Text:    "For a day, deliveries are also signed with the old one.",
				Form:    &form{Do: "own-secret", Submit: "Use this secret", Fields: []field{ownSecret(true)}},
				Buttons: []cell{{Text: "Make a new secret", Do: "secret"}},
			},
			deletion("subscription", "Events that wait for it are dropped."),
		},
	}, err
}

func (c *Console) subscriptionActions() map[string]action {
	setStatus := func(status webhook.Status) action {
		return func(ctx context.Context, key string, _ input) (outcome, error) {
			_, err := c.Webhooks.UpdateSubscription(ctx, key, func(sub *webhook.Subscription) { sub.Status = status })
			return outcome{}, err
		}
	}
	return map[string]action{
		"save":   c.saveSubscription,
		"pause":  setStatus(webhook.Paused),
		"resume": setStatus(webhook.Active),
		"replay": func(ctx context.Context, key string, in input) (outcome, error) {
			return outcome{}, c.Webhooks.Replay(ctx, key, in.exact("item"))
		},
		"replay-all": func(ctx context.Context, key string, _ input) (outcome, error) {
			_, err := c.Webhooks.ReplayFailed(ctx, key)
			return outcome{}, err
		},
		"replay-span": c.replaySpan,
		"own-secret": func(ctx context.Context, key string, in input) (outcome, error) {
			_, err := c.Webhooks.UpdateSubscription(ctx, key, func(sub *webhook.Subscription) {
				sub.SigningSecret = in.text("_signingSecret")
			})
			return outcome{}, err
		},
		"test": func(ctx context.Context, key string, _ input) (outcome, error) {
			_, err := c.Webhooks.SendTest(ctx, key)
			return outcome{}, err
		},
		"secret": func(ctx context.Context, key string, _ input) (outcome, error) {
			return withSigningSecret(c.Webhooks.RotateSigningSecret(ctx, key))
		},
		"delete": func(ctx context.Context, key string, _ input) (outcome, error) {
			return outcome{next: "/admin/subscriptions"}, c.Webhooks.DeleteSubscription(ctx, key)
		},
	}
}

func (c *Console) saveSubscription(ctx context.Context, key string, in input) (outcome, error) {
	sub, err := c.Webhooks.Subscription(ctx, key)
	if err != nil {
		return outcome{}, err
	}
	edit, err := c.readSubscription(ctx, sub.Namespace, in)
	if err == nil {
		_, err = c.Webhooks.UpdateSubscription(ctx, key, edit)
	}
	return outcome{}, err
}
