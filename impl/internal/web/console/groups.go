package console

import (
	"context"
	"net/url"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

func (c *Console) groups(ctx context.Context, query url.Values) (screen, error) {
	names, err := c.Accounts.GroupPage(ctx, query.Get("after"), pageSize+1)
	t := &table{Columns: []string{"Name"}, Empty: "There are no more."}
	if len(names) > pageSize {
		names, t.Next = names[:pageSize], weburl.WithQuery("/admin/groups", "after", names[pageSize-1])
	}
	for _, name := range names {
		t.add(cell{Text: name, Link: link("/group", name)})
	}
	return screen{
		Title: "Groups",
		Lead:  "Members of " + account.Admins + " manage Postern.",
		Panels: []panel{
			{
				Title:  "New group",
				Folded: true,
				Form: &form{
					Do:     "create",
					Submit: "Create the group",
					Fields: []field{{Name: "name", Label: "Name", Required: true}},
				},
			},
			{Table: t},
		},
	}, err
}

func (c *Console) createGroup(ctx context.Context, _ string, in input) (outcome, error) {
	_, err := c.Accounts.EnsureGroups(ctx, []string{in.text("name")})
	return outcome{next: link("/group", in.text("name"))}, err
}

func (c *Console) group(ctx context.Context, query url.Values) (screen, error) {
	names, err := c.Accounts.ListGroups(ctx, []string{query.Get("id")})
	if err != nil {
		return screen{}, err
	}
	parents, err := c.memberships(ctx, account.Subgroup(names[0]))
	if err != nil {
		return screen{}, err
	}
	parents.Title, parents.Text = "Inside", "Whoever holds this group also holds these."
	found, err := c.Accounts.SomeMembers(ctx, names[0], pageSize+1)
	members := panel{Title: "Members", Table: identityTable(found)}
	if len(found) > pageSize {
		members.Text = "There are more than these. Search under Identities for the others."
	}
	return screen{
		Title: names[0],
		Panels: []panel{
			members,
			{
				Title: "Add a member",
				Half:  true,
				Form: &form{
					Do:     "add",
					Submit: "Add the member",
					Fields: []field{{Name: "member", Label: "Id", Required: true}},
				},
			},
			parents,
			deletion("group", "Its members stay, and lose the group."),
		},
	}, err
}

func (c *Console) groupActions() map[string]action {
	return map[string]action{
		"join":  c.join(account.Subgroup),
		"leave": c.leave(account.Subgroup),
		"add": func(ctx context.Context, name string, in input) (outcome, error) {
			_, err := c.Accounts.Join(ctx, account.Person(in.text("member")), []string{name})
			return outcome{}, err
		},
		"delete": func(ctx context.Context, name string, _ input) (outcome, error) {
			return outcome{next: "/admin/groups"}, c.Accounts.DeleteGroups(ctx, []string{name})
		},
	}
}

// memberships is the panel of the groups that an identity or a group is directly in.
func (c *Console) memberships(ctx context.Context, member account.Member) (panel, error) {
	groups, err := c.Accounts.DirectGroups(ctx, member, nil)
	t := &table{Empty: "None."}
	for _, group := range groups {
		t.add(cell{Text: group, Link: link("/group", group)}, cell{Text: "Take out", Do: "leave", Item: group})
	}
	return panel{
		Title: "Groups",
		Half:  true,
		Table: t,
		Form: &form{
			Do:     "join",
			Submit: "Add to the group",
			Fields: []field{{Name: "group", Label: "Group", Required: true}},
		},
	}, err
}

func (c *Console) join(member func(string) account.Member) action {
	return func(ctx context.Context, id string, in input) (outcome, error) {
		_, err := c.Accounts.Join(ctx, member(id), []string{in.text("group")})
		return outcome{}, err
	}
}

func (c *Console) leave(member func(string) account.Member) action {
	return func(ctx context.Context, id string, in input) (outcome, error) {
		return outcome{}, c.Accounts.Leave(ctx, member(id), []string{in.exact("item")})
	}
}
