package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/oapi-codegen/nullable"

	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
)

type subscriptionCommands struct {
	List   subscriptionList   `cmd:"" help:"List the subscriptions of all namespaces."`
	Show   subscriptionShow   `cmd:"" help:"Show a subscription."`
	Create subscriptionCreate `cmd:"" help:"Create a subscription, and show its signing secret once."`
	Update subscriptionUpdate `cmd:"" help:"Change, pause or resume a subscription."`
	Delete subscriptionDelete `cmd:"" help:"Delete a subscription, and drop what waits for it."`

	Rotate   subscriptionRotate   `cmd:"" help:"Make a new signing secret. The old one signs too for a day."`
	Test     subscriptionTest     `cmd:"" help:"Send a test event."`
	Attempts subscriptionAttempts `cmd:"" help:"List the latest attempts, with their replies."`
	Backlog  subscriptionBacklog  `cmd:"" help:"List or count the events that wait."`
	Replay   subscriptionReplay   `cmd:"" help:"Send events again."`
}

func (subscriptionCommands) Help() string {
	return examples("subscription create crm https://crm.example.com/events --event 'identity.*'",
		"subscription update crm --status PAUSED",
		"subscription attempts crm --failed",
		"subscription replay crm --since 2h")
}

type subscriptionList struct{ remote }

func (subscriptionList) Run(ctx context.Context, a *apis) error {
	var all []notification.Subscription
	for {
		rest := &notification.ListSubscriptionsParams{Offset: new(len(all))}
		page, err := read[notification.SubscriptionList](a.events.ListSubscriptions(ctx, rest))
		if err != nil {
			return err
		}
		if all = append(all, page.List...); len(page.List) == 0 || len(all) >= page.Total {
			break
		}
	}
	return list(a.printer, all, "NAME NAMESPACE STATUS EVENTS ADDRESS", func(s notification.Subscription) []string {
		return []string{
			s.Name,
			strings.Join(s.Namespaces, ","),
			string(s.Status),
			strings.Join(s.Events, ","),
			contract.Value(s.Webhook.URL),
		}
	})
}

// byName is embedded in the commands that are about one subscription.
type byName struct {
	Name      string `arg:"" help:"Its name."`
	Namespace string `default:"postern" help:"Its namespace. Postern's own events are in ${default}."`
	remote
}

func (b byName) find(ctx context.Context, a *apis) (notification.Subscription, error) {
	found, err := read[notification.SubscriptionList](a.events.ListSubscriptions(ctx,
		&notification.ListSubscriptionsParams{Namespaces: &[]string{b.Namespace}, Name: &b.Name}))
	for _, sub := range found.List {
		if sub.Name == b.Name && sub.Namespaces[0] == b.Namespace {
			return sub, nil
		}
	}
	if err == nil {
		err = failure{exitNotFound, fmt.Sprintf("The namespace %q has no subscription %q.", b.Namespace, b.Name)}
	}
	return notification.Subscription{}, err
}

type subscriptionShow struct{ byName }

func (c subscriptionShow) Run(ctx context.Context, a *apis) error { return a.show(c.find(ctx, a)) }

type subscriptionFields struct {
	Description   *string `help:"A note for people."`
	Authorization *string `placeholder:"NAME" help:"An authorization in the same namespace. An empty one means none."`

	SigningSecretStdin bool `help:"Read a signing secret of your own, whsec_…, from standard input."`
}

// signingSecret is empty unless one is given.
func (f subscriptionFields) signingSecret() (nullable.Nullable[string], error) {
	if !f.SigningSecretStdin {
		return nil, nil
	}
	secret, err := readSecret()
	return nullable.NewNullableWithValue(secret), err
}

func (f subscriptionFields) webhook(
	ctx context.Context, a *apis, namespace string, address *string,
) (notification.Webhook, error) {
	webhook := notification.Webhook{URL: address}
	if f.Authorization == nil {
		return webhook, nil
	}
	if webhook.Authorization.SetNull(); *f.Authorization == "" {
		return webhook, nil
	}
	found, err := read[notification.AuthorizationList](a.events.ListAuthorizations(ctx,
		&notification.ListAuthorizationsParams{Namespaces: &[]string{namespace}, Name: f.Authorization}))
	if len(found.List) > 0 {
		webhook.Authorization.Set(notification.Reference{ID: found.List[0].ID})
	} else if err == nil {
		err = failure{
			exitNotFound,
			fmt.Sprintf("The namespace %q has no authorization %q.", namespace, *f.Authorization),
		}
	}
	return webhook, err
}

type subscriptionCreate struct {
	byName
	Address string   `arg:"" help:"The receiver's address."`
	Event   []string `default:"*" help:"Types of event, in which * stands for any text."`
	subscriptionFields
}

func (c subscriptionCreate) Run(ctx context.Context, a *apis) error {
	webhook, err := c.webhook(ctx, a, c.Namespace, &c.Address)
	if err != nil {
		return err
	}
	secret, err := c.signingSecret()
	if err != nil {
		return err
	}
	created, err := read[notification.Subscription](a.events.CreateSubscription(ctx, notification.NewSubscription{
		Name:          c.Name,
		Namespaces:    []string{c.Namespace},
		Description:   c.Description,
		Events:        c.Event,
		Webhook:       webhook,
		SigningSecret: secret,
	}))
	if c.SigningSecretStdin { // It was kept off the screen on the way in.
		created.SigningSecret = nil
	}
	return a.show(created, err)
}

type subscriptionUpdate struct {
	byName
	Address *string                          `help:"The receiver's address."`
	Event   []string                         `help:"Types of event, in place of the present ones."`
	Status  *notification.SubscriptionStatus `enum:"ACTIVE,PAUSED" help:"One of ${enum}."`
	subscriptionFields
}

func (c subscriptionUpdate) Run(ctx context.Context, a *apis) error {
	found, err := c.find(ctx, a)
	if err != nil {
		return err
	}
	webhook, err := c.webhook(ctx, a, c.Namespace, c.Address)
	if err != nil {
		return err
	}
	secret, err := c.signingSecret()
	if err != nil {
		return err
	}
	change := notification.SubscriptionChange{
		Description:   c.Description,
		Events:        given(c.Event),
		Status:        c.Status,
		Webhook:       &webhook,
		SigningSecret: secret,
	}
	return a.show(read[notification.Subscription](a.events.PatchSubscription(ctx, found.ID, nil, change)))
}

type subscriptionRotate struct{ byName }

func (c subscriptionRotate) Run(ctx context.Context, a *apis) error {
	found, err := c.find(ctx, a)
	if err != nil {
		return err
	}
	return a.show(read[notification.Subscription](a.events.RotateSigningSecret(ctx, found.ID)))
}

type subscriptionDelete struct{ byName }

func (c subscriptionDelete) Run(ctx context.Context, a *apis) error {
	found, err := c.find(ctx, a)
	if err != nil {
		return err
	}
	return a.deleted(c.Name, done(a.events.DeleteSubscription(ctx, found.ID)))
}
