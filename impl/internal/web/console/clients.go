package console

import (
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// clientPath is the page of one client. With an s it is their list.
func clientPath(kind client.Kind) string {
	if kind == client.API {
		return "/api-client"
	}
	return "/client"
}

func (c *Console) webClients(ctx context.Context, query url.Values) (screen, error) {
	panels, err := c.clientList(ctx, query, &client.Client{
		Kind:          client.Web,
		DefaultScopes: []string{"openid", "profile", "email"},
		Options: client.Options{
			Grants:         []client.Grant{client.AuthorizationCode},
			TokenFormat:    client.JWT,
			AccessLifetime: 3600,
		},
	})
	return screen{
		Title:  "Clients",
		Lead:   "Applications that get tokens from the issuer " + c.Issuer.URL(),
		Panels: panels,
	}, err
}

func (c *Console) apiClients(ctx context.Context, query url.Values) (screen, error) {
	panels, err := c.clientList(ctx, query, &client.Client{
		Kind:    client.API,
		Options: client.Options{TokenFormat: client.JWT, AccessLifetime: 3600},
	})
	return screen{Title: "API clients", Lead: "Machines that call Postern's own APIs.", Panels: panels}, err
}

// clientList lists the clients of one kind, under a form that starts out as blank.
func (c *Console) clientList(ctx context.Context, query url.Values, blank *client.Client) ([]panel, error) {
	clients, err := c.Clients.List(ctx, blank.Kind, pageOf(query))
	path := clientPath(blank.Kind)
	t := &table{
		Columns: []string{"Id", "Name", "Scopes"},
		Empty:   "There are none.",
		Next:    nextPage(path+"s", query, len(clients) == client.PageSize),
	}
	for _, listed := range clients {
		t.add(
			cell{Text: listed.ID, Link: link(path, listed.ID)},
			plain(listed.Name),
			plain(strings.Join(slices.Concat(listed.DefaultScopes, listed.AdditionalScopes), " ")),
		)
	}
	return []panel{
		{
			Title:  "New client",
			Folded: true,
			Form: &form{
				Do:     "create",
				Submit: "Create the client",
				Fields: append([]field{{Name: "client_id", Label: "Id", Required: true}}, clientFields(blank)...),
			},
		},
		{Table: t},
	}, err
}

func (c *Console) createClient(kind client.Kind) action {
	return func(ctx context.Context, _ string, in input) (outcome, error) {
		draft := client.Draft{Client: client.Client{Kind: kind, ID: in.text("client_id")}}
		rights, err := readRights(in)
		if err != nil {
			return outcome{}, err
		}
		readClient(&draft, in, rights)
		return afterSaving(draft), c.Clients.Create(ctx, draft)
	}
}

func afterSaving(draft client.Draft) outcome {
	own := link(clientPath(draft.Kind), draft.ID)
	if draft.NewSecret != "" {
		return shownOnce("The secret of "+draft.ID, draft.NewSecret, own)
	}
	return outcome{next: own}
}

func (c *Console) client(kind client.Kind) func(context.Context, url.Values) (screen, error) {
	return func(ctx context.Context, query url.Values) (screen, error) {
		found, err := c.Clients.Get(ctx, kind, query.Get("id"))
		if err != nil {
			return screen{}, err
		}
		panels := []panel{{
			Title: "Settings",
			Form:  &form{Do: "save", Submit: "Save the client", Fields: clientFields(found)},
		}}
		if found.Method == client.Secret {
			panels = append(panels, secretPanel(found))
		}
		return screen{
			Title:  found.Name,
			Lead:   "Client id: " + found.ID,
			Panels: append(panels, deletion("client", "Its tokens end with it.")),
		}, nil
	}
}

var shortSecret = fmt.Sprintf("Its secret has fewer than %d characters, and could be guessed.", client.MinSecret)

func secretPanel(c *client.Client) panel {
	p := panel{
		Title:   "Secret",
		Folded:  !c.ShortSecret,
		Text:    "A new one ends the old one at once, and the tokens that the client got for itself.",
		Buttons: []cell{{Text: "Make a new secret", Do: "secret"}},
	}
	if c.ShortSecret {
		p.Text = shortSecret + " " + p.Text
	}
	return p
}

func (c *Console) clientActions(kind client.Kind) map[string]action {
	update := func(ctx context.Context, id string, edit func(*client.Draft)) (done outcome, err error) {
		err = c.Clients.Update(ctx, kind, id, func(d *client.Draft) {
			edit(d)
			done = afterSaving(*d)
		})
		return done, err
	}
	return map[string]action{
		"save": func(ctx context.Context, id string, in input) (outcome, error) {
			rights, err := readRights(in)
			if err != nil {
				return outcome{}, err
			}
			return update(ctx, id, func(d *client.Draft) { readClient(d, in, rights) })
		},
		"secret": func(ctx context.Context, id string, _ input) (outcome, error) {
			return update(ctx, id, func(d *client.Draft) { d.NewSecret = vault.NewSecret() })
		},
		"delete": func(ctx context.Context, id string, _ input) (outcome, error) {
			return outcome{next: link(clientPath(kind)+"s", "")}, c.Clients.Delete(ctx, kind, id)
		},
	}
}
