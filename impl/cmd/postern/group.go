package main

import (
	"context"
	"net/http"

	"github.com/postern-id/postern/gen/session"
)

type groupCommands struct {
	List   groupList   `cmd:"" help:"List all groups."`
	Show   groupShow   `cmd:"" help:"Show the groups that a group is inside."`
	Create groupCreate `cmd:"" help:"Create a group, unless it exists."`
	Update groupUpdate `cmd:"" help:"Put a group inside others, or take it out."`
	Delete groupDelete `cmd:"" help:"Delete a group."`
}

func (groupCommands) Help() string {
	return "Whoever holds a group also holds those that it is inside. People join with: identity update --join.\n\n" +
		examples("group create staff", "group update staff --join admins")
}

// joinOrLeave has the flags that change what an identity or a group is in.
type joinOrLeave struct {
	Join  []string `sep:"none" placeholder:"GROUP" help:"A group to join. Repeat it for several."`
	Leave []string `sep:"none" placeholder:"GROUP" help:"A group to leave."`
}

type membershipCall func(
	ctx context.Context, member, group string, editors ...session.RequestEditorFn,
) (*http.Response, error)

func (j joinOrLeave) apply(ctx context.Context, member string, join, leave membershipCall) error {
	if err := forEach(ctx, member, j.Join, join); err != nil {
		return err
	}
	return forEach(ctx, member, j.Leave, leave)
}

func forEach(ctx context.Context, member string, groups []string, call membershipCall) error {
	for _, group := range groups {
		if err := done(call(ctx, member, group)); err != nil {
			return err
		}
	}
	return nil
}

// findGroups lets a mistyped name stop a command before it has changed anything.
func (a *apis) findGroups(ctx context.Context, names []string) error {
	for _, name := range names {
		if name == "" {
			return usage("a group's name is empty")
		}
		if err := done(a.session.FindGroups(ctx, name)); err != nil {
			return err
		}
	}
	return nil
}

func (a *apis) showGroup(ctx context.Context, name string) error {
	parents, err := read[[]string](a.session.ListParents(ctx, name))
	return a.show(
		struct {
			Name   string   `json:"name"`
			Inside []string `json:"inside"`
		}{name, parents},
		err,
	)
}

type groupList struct{ remote }

func (groupList) Run(ctx context.Context, a *apis) error {
	return a.names(read[[]string](a.session.ListGroups(ctx)))
}

type groupShow struct{ byID }

func (c groupShow) Run(ctx context.Context, a *apis) error { return a.showGroup(ctx, c.ID) }

type groupCreate struct{ byID }

func (c groupCreate) Run(ctx context.Context, a *apis) error {
	if err := done(a.session.AddGroups(ctx, c.ID)); err != nil {
		return err
	}
	return a.showGroup(ctx, c.ID)
}

type groupUpdate struct {
	byID
	joinOrLeave
}

func (c groupUpdate) Run(ctx context.Context, a *apis) error {
	if err := a.findGroups(ctx, append(c.Join, c.Leave...)); err != nil {
		return err
	}
	if err := c.apply(ctx, c.ID, a.session.AddParents, a.session.RemoveParents); err != nil {
		return err
	}
	return a.showGroup(ctx, c.ID)
}

type groupDelete struct{ byID }

func (c groupDelete) Run(ctx context.Context, a *apis) error {
	return a.deleted(c.ID, done(a.session.RemoveGroups(ctx, c.ID)))
}
