package console

import (
	"context"
	"net/url"

	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/events/webhook"
)

// These are common to secrets, authorizations and subscriptions.

func listing(query url.Values) namespace.Query {
	return namespace.Query{Offset: pageOf(query) * pageSize, Count: pageSize}
}

func nextListing(path string, query url.Values, total int) string {
	return nextPage(path, query, total > (pageOf(query)+1)*pageSize)
}

func newObjectFields(more ...field) []field {
	return append(
		[]field{
			{Name: "_name", Label: "Name", Required: true, Aliases: []string{"[0]._name"}},
			{
				Name:     "_namespaces",
				Label:    "Namespace",
				Value:    event.Own,
				Required: true,
				Max:      255,
				Hint:     "Postern's own events are in " + event.Own + ".",
			},
		},
		more...,
	)
}

func readNewObject(in input) webhook.Object {
	return webhook.Object{
		Name:        in.text("_name"),
		Namespace:   in.text("_namespaces"),
		Description: in.text("_description"),
	}
}

func description(o webhook.Object) field {
	return field{Name: "_description", Label: "Description", Value: o.Description}
}

func about(o webhook.Object) string {
	return "In the namespace " + o.Namespace + ". Changed " + when(o.UpdatedAt).Text + "."
}

func (c *Console) secrets(ctx context.Context, query url.Values) (screen, error) {
	found, err := c.Webhooks.ListSecrets(ctx, listing(query))
	t := &table{
		Columns: []string{"Name", "Namespace", "Description", "Changed"},
		Empty:   "There are none.",
		Next:    nextListing("/secrets", query, found.Total),
	}
	for _, secret := range found.Items {
		t.add(
			cell{Text: secret.Name, Link: link("/secret", secret.Key)},
			plain(secret.Namespace),
			plain(secret.Description),
			when(secret.UpdatedAt),
		)
	}
	return screen{
		Title: "Secrets",
		Lead:  "Values that authorizations send to webhooks. They go in and never come out.",
		Panels: []panel{
			{
				Title:  "New secret",
				Folded: true,
				Form: &form{
					Do:     "create",
					Submit: "Store the secret",
					Fields: newObjectFields(
						field{Name: "_value", Label: "Value", Type: masked, Required: true},
						description(webhook.Object{}),
					),
				},
			},
			{Table: t},
		},
	}, err
}

func (c *Console) createSecret(ctx context.Context, _ string, in input) (outcome, error) {
	_, err := c.Webhooks.CreateSecrets(ctx, []webhook.Secret{{Object: readNewObject(in), NewValue: in.exact("_value")}})
	return outcome{}, err
}

func (c *Console) secret(ctx context.Context, query url.Values) (screen, error) {
	secret, err := c.Webhooks.Secret(ctx, query.Get("id"))
	return screen{
		Title: secret.Name,
		Lead:  about(secret.Object),
		Panels: []panel{
			{
				Title: "Settings",
				Form: &form{
					Do:     "save",
					Submit: "Save the secret",
					Fields: []field{
						{
							Name:  "_value",
							Label: "New value",
							Type:  masked,
							Hint:  "Leave it empty to keep the one that is stored.",
						},
						description(secret.Object),
					},
				},
			},
			deletion("secret", "A secret that an authorization uses cannot be deleted."),
		},
	}, err
}

func (c *Console) saveSecret(ctx context.Context, key string, in input) (outcome, error) {
	_, err := c.Webhooks.UpdateSecret(ctx, key, func(s *webhook.Secret) {
		s.Description, s.NewValue = in.text("_description"), in.exact("_value")
	})
	return outcome{}, err
}

func (c *Console) deleteSecret(ctx context.Context, key string, _ input) (outcome, error) {
	return outcome{next: "/admin/secrets"}, c.Webhooks.DeleteSecret(ctx, key)
}
