package console

import (
	"context"
	"net/url"

	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

func authorizationFields(a webhook.Authorization) []field {
	label := field{Name: "label", Label: "Username, API key or header", Value: a.Label, Required: true}
	secret := field{
		Name:     "secret",
		Label:    "Secret",
		Value:    a.SecretName,
		Required: true,
		Hint:     "The name of a secret in the same namespace.",
	}
	for _, typ := range []webhook.AuthorizationType{webhook.Basic, webhook.HMAC, webhook.APIKey} {
		_, labelName, secretName := typ.Block()
		label.Aliases, secret.Aliases = append(label.Aliases, labelName), append(secret.Aliases, secretName)
	}
	return []field{
		{
			Name:  "_type",
			Label: "Type",
			Value: string(a.Type),
			Options: []option{
				{string(webhook.Basic), "Basic: a username and the secret"},
				{string(webhook.HMAC), "HMAC: an API key and a signature"},
				{string(webhook.APIKey), "API key: the secret in a header"},
			},
		},
		label,
		secret,
		description(a.Object),
	}
}

func readAuthorization(a *webhook.Authorization, in input) {
	a.Type, a.Label, a.SecretName = webhook.AuthorizationType(in.text("_type")), in.text("label"), in.text("secret")
	a.Description = in.text("_description")
}

func (c *Console) authorizations(ctx context.Context, query url.Values) (screen, error) {
	found, err := c.Webhooks.ListAuthorizations(ctx, listing(query))
	t := &table{
		Columns: []string{"Name", "Namespace", "Type", "Secret"},
		Empty:   "There are none.",
		Next:    nextListing("/authorizations", query, found.Total),
	}
	for _, a := range found.Items {
		t.add(
			cell{Text: a.Name, Link: link("/authorization", a.Key)},
			plain(a.Namespace),
			plain(string(a.Type)),
			plain(a.SecretName),
		)
	}
	return screen{
		Title: "Authorizations",
		Lead:  "How Postern proves itself to a subscription's receiver.",
		Panels: []panel{
			{
				Title:  "New authorization",
				Folded: true,
				Form: &form{
					Do:     "create",
					Submit: "Create the authorization",
					Fields: newObjectFields(authorizationFields(webhook.Authorization{})...),
				},
			},
			{Table: t},
		},
	}, err
}

func (c *Console) createAuthorization(ctx context.Context, _ string, in input) (outcome, error) {
	created, err := c.Webhooks.CreateAuthorization(ctx, func(a *webhook.Authorization, _ *fault.Problems) {
		a.Object = readNewObject(in)
		readAuthorization(a, in)
	})
	return outcome{next: link("/authorization", created.Key)}, err
}

func (c *Console) authorization(ctx context.Context, query url.Values) (screen, error) {
	a, err := c.Webhooks.Authorization(ctx, query.Get("id"))
	return screen{
		Title: a.Name,
		Lead:  about(a.Object),
		Panels: []panel{
			{
				Title: "Settings",
				Form:  &form{Do: "save", Submit: "Save the authorization", Fields: authorizationFields(a)},
			},
			deletion("authorization", "An authorization that a subscription uses cannot be deleted."),
		},
	}, err
}

func (c *Console) saveAuthorization(ctx context.Context, key string, in input) (outcome, error) {
	_, err := c.Webhooks.UpdateAuthorization(ctx, key, func(a *webhook.Authorization, _ *fault.Problems) {
		readAuthorization(a, in)
	})
	return outcome{}, err
}

func (c *Console) deleteAuthorization(ctx context.Context, key string, _ input) (outcome, error) {
	return outcome{next: "/admin/authorizations"}, c.Webhooks.DeleteAuthorization(ctx, key)
}
