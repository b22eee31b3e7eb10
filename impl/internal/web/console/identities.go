package console

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

var newPassword = field{
	Name:  "password",
	Label: "Password",
	Type:  masked,
	Hint:  "Leave it empty, and Postern makes one up.",
}

func profileFields(identity account.Identity) []field {
	return []field{
		{Name: "name", Label: "Name", Value: identity.Name},
		{
			Name:  "email",
			Label: "E-mail",
			Value: identity.VerifiedEmail,
			Hint:  "An address that you enter counts as verified. Recovery mail goes there.",
		},
	}
}

func (c *Console) identities(ctx context.Context, query url.Values) (s screen, err error) {
	s = screen{
		Title:  "Identities",
		Search: &search{Label: "The start of an id, a name or an address", Value: query.Get("q")},
	}
	var found []account.Listed
	if s.Search.Value == "" {
		found, err = c.Accounts.Page(ctx, "", query.Get("after"), pageSize+1)
	} else {
		found, err = c.Accounts.Search(ctx, s.Search.Value, pageSize+1)
	}
	list := panel{Table: identityTable(found)}
	if len(found) > pageSize && s.Search.Value == "" {
		list.Table.Next = weburl.WithQuery("/admin/identities", "after", found[pageSize-1].ID)
	} else if len(found) > pageSize {
		list.Text = "There are more than these. Type more to narrow the search."
	}
	s.Panels = []panel{
		{
			Title:  "New identity",
			Folded: true,
			Form: &form{
				Do:     "create",
				Submit: "Create the identity",
				Fields: slices.Concat(
					[]field{{Name: "id", Label: "Id", Required: true, Hint: "What they sign in with."}},
					profileFields(account.Identity{}),
					[]field{newPassword},
				),
			},
		},
		list,
	}
	return s, err
}

func identityTable(found []account.Listed) *table {
	t := &table{Columns: []string{"Id", "Name", "E-mail", "Groups"}, Empty: "There is nobody."}
	for _, listed := range found[:min(len(found), pageSize)] {
		t.add(
			cell{Text: listed.ID, Link: link("/identity", listed.ID)},
			plain(listed.Name),
			plain(cmp.Or(listed.VerifiedEmail, listed.Email)),
			plain(strings.Join(listed.Groups, ", ")),
		)
	}
	return t
}

func (c *Console) createIdentity(ctx context.Context, _ string, in input) (outcome, error) {
	draft := account.Draft{
		ID:       in.text("id"),
		Name:     in.text("name"),
		Email:    in.text("email"),
		Password: cmp.Or(in.exact("password"), password.Generate()),
	}
	created, err := c.Accounts.Create(ctx, draft)
	if in.exact("password") == "" {
		return shownOnce("The password of "+created.ID, draft.Password, link("/identity", created.ID)), err
	}
	return outcome{next: link("/identity", created.ID)}, err
}

func (c *Console) identity(ctx context.Context, query url.Values) (screen, error) {
	identity, err := c.Accounts.Get(ctx, query.Get("id"))
	if err != nil {
		return screen{}, err
	}
	groups, err := c.memberships(ctx, account.Person(identity.ID))
	if err != nil {
		return screen{}, err
	}
	sessions, err := c.Sessions.Of(ctx, identity.Key)
	devices := &table{Columns: []string{"Device", "Address", "Last used", ""}, Empty: "They are not signed in."}
	for _, session := range sessions {
		devices.add(
			plain(session.Device()),
			plain(session.Address),
			when(session.ExtendedAt),
			cell{Text: "End", Do: "end", Item: session.Key},
		)
	}
	s := screen{
		Title: identity.ID,
		Lead:  "Created " + when(identity.CreatedAt).Text,
		Panels: []panel{
			{
				Title: "Profile",
				Half:  true,
				Form:  &form{Do: "save", Submit: "Save the profile", Fields: profileFields(identity)},
			},
			groups,
			{Title: "Sessions", Table: devices},
		},
	}
	if identity.UnconfirmedEmail() != "" {
		s.Panels = append(s.Panels, unconfirmedPanel(identity))
	}
	if !identity.IsUpstream() {
		totp := panel{Title: "Two-step sign-in", Half: true, Text: "It is off."}
		if identity.HasTOTP() {
			totp.Text = "It is on. Turn it off for someone who has lost their device."
			totp.Buttons = []cell{{Text: "Turn it off", Do: "totp"}}
		}
		reset := "This also ends their sessions and tokens, and unlocks them."
		if identity.VerifiedEmail != "" {
			reset += " Whoever reads " + identity.VerifiedEmail +
				" can still recover the account, so check that it is theirs."
		}
		s.Panels = append(
			s.Panels,
			panel{
				Title: "Reset the password",
				Half:  true,
				Text:  reset,
				Form:  &form{Do: "reset", Submit: "Reset the password", Fields: []field{newPassword}},
			},
			totp,
		)
	}
	s.Panels = append(s.Panels, deletion("identity", "Their sessions and tokens end with it."))
	return s, err
}

func unconfirmedPanel(identity account.Identity) panel {
	var lines []string
	if identity.Email != identity.VerifiedEmail {
		lines = append(lines, "Applications get "+identity.Email+", marked as not verified.")
	}
	if identity.PendingEmail != "" {
		lines = append(lines,
			"They have entered "+identity.PendingEmail+". No application gets it until they confirm it.")
	}
	return panel{
		Title:   "Unconfirmed address",
		Text:    strings.Join(lines, " "),
		Buttons: []cell{{Text: "Drop it", Do: "drop"}},
	}
}

func (c *Console) dropUnconfirmed(ctx context.Context, id string, _ input) (outcome, error) {
	identity, err := c.Accounts.Get(ctx, id)
	if err == nil {
		_, err = c.Accounts.Update(ctx, id, account.Profile{Email: &identity.VerifiedEmail})
	}
	return outcome{}, err
}

func (c *Console) identityActions() map[string]action {
	return map[string]action{
		"save":  c.saveProfile,
		"join":  c.join(account.Person),
		"leave": c.leave(account.Person),
		"reset": c.resetPassword,
		"drop":  c.dropUnconfirmed,
		"end": func(ctx context.Context, id string, in input) (outcome, error) {
			identity, err := c.Accounts.Get(ctx, id)
			if err != nil {
				return outcome{}, err
			}
			return outcome{}, c.Sessions.EndOwn(ctx, identity.Key, in.exact("item"))
		},
		"totp": func(ctx context.Context, id string, _ input) (outcome, error) {
			return outcome{}, c.Accounts.DisableTOTP(ctx, id)
		},
		"delete": func(ctx context.Context, id string, _ input) (outcome, error) {
			return outcome{next: "/admin/identities"}, c.Accounts.Delete(ctx, []string{id})
		},
	}
}

func (c *Console) saveProfile(ctx context.Context, id string, in input) (outcome, error) {
	identity, err := c.Accounts.Get(ctx, id)
	if err != nil {
		return outcome{}, err
	}
	profile := account.Profile{Name: new(in.text("name"))}
	// Saving a name must not drop an address that its owner has yet to confirm.
	if in.text("email") != identity.VerifiedEmail {
		profile.Email = new(in.text("email"))
	}
	_, err = c.Accounts.Update(ctx, id, profile)
	return outcome{}, err
}

func (c *Console) resetPassword(ctx context.Context, id string, in input) (outcome, error) {
	chosen := cmp.Or(in.exact("password"), password.Generate())
	err := c.Accounts.Reset(ctx, id, chosen)
	if in.exact("password") == "" {
		return shownOnce("The password of "+id, chosen, link("/identity", id)), err
	}
	return outcome{}, err
}
