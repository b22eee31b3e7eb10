package main

import (
	"context"

	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/people/password"
)

type identityCommands struct {
	List   identityList   `cmd:"" help:"List all ids."`
	Show   identityShow   `cmd:"" help:"Show an identity and its groups."`
	Create identityCreate `cmd:"" help:"Create an identity."`
	Update identityUpdate `cmd:"" help:"Change an identity, its password or its groups."`
	Delete identityDelete `cmd:"" help:"Delete an identity."`
	Import importCommand  `cmd:"" help:"Create identities from a CSV or JSON Lines file, all or none."`
	Export exportCommand  `cmd:"" help:"Write all local identities as CSV or JSON Lines."`
}

func (identityCommands) Help() string {
	return examples("identity create maya --email maya@example.com --group admins", "identity show maya --json")
}

// byID is embedded in the commands that are about one object.
type byID struct {
	ID string `arg:"" help:"Its id."`
	remote
}

func (b byID) Validate() error {
	if b.ID == "" {
		return usage("the id is empty")
	}
	return nil
}

type identityList struct{ remote }

func (identityList) Run(ctx context.Context, a *apis) error {
	return a.names(read[[]string](a.session.ListUsers(ctx)))
}

// shownIdentity leaves out the password's hash, which the API sends.
type shownIdentity struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Email string `json:"email"`
	// RecoveryEmail is set if mailed codes go elsewhere than to Email.
	RecoveryEmail *string  `json:"recovery_email,omitempty"`
	TOTP          bool     `json:"totp"`
	Groups        []string `json:"groups"`
	// Password is one that the command has just made up.
	Password string `json:"password,omitempty"`
}

func (a *apis) showIdentity(ctx context.Context, id, madeUp string) error {
	found, err := read[identity.Identity](a.identity.GetIdentity(ctx, &identity.GetIdentityParams{ID: id}))
	if err != nil {
		return err
	}
	groups, err := read[[]string](a.session.ListMemberships(ctx, id))
	return a.show(
		shownIdentity{found.ID, found.Name, found.Email, found.RecoveryEmail, found.TOTPRequired, groups, madeUp},
		err,
	)
}

type identityShow struct{ byID }

func (c identityShow) Run(ctx context.Context, a *apis) error { return a.showIdentity(ctx, c.ID, "") }

type identityFields struct {
	Name          *string `help:"The full name."`
	Email         *string `help:"The address, which counts as verified."`
	PasswordStdin bool    `xor:"password" help:"Read the password from standard input."`
}

// password returns the one to set, or "". A made-up one is returned twice, to be shown.
func (f identityFields) password(makeUp bool) (chosen, madeUp string, err error) {
	if f.PasswordStdin {
		chosen, err = readSecret()
	} else if makeUp {
		madeUp = password.Generate()
		chosen = madeUp
	}
	return chosen, madeUp, err
}

type identityCreate struct {
	byID
	identityFields
	Group []string `sep:"none" help:"A group to join. Repeat it for several."`
}

func (identityCreate) Help() string {
	return "Without --password-stdin, Postern makes up a password and shows it once.\n\n" +
		examples("identity create maya --name 'Maya Okafor' --email maya@example.com --group admins")
}

func (c identityCreate) Run(ctx context.Context, a *apis) error {
	chosen, madeUp, err := c.password(true)
	if err != nil {
		return err
	}
	if err := a.findGroups(ctx, c.Group); err != nil {
		return err
	}
	draft := identity.NewIdentity{ID: c.ID, Name: c.Name, Email: c.Email, Password: &chosen}
	if err := done(a.identity.CreateIdentity(ctx, draft)); err != nil {
		return err
	}
	if err := forEach(ctx, c.ID, c.Group, a.session.AddMemberships); err != nil {
		return err
	}
	return a.showIdentity(ctx, c.ID, madeUp)
}

type identityUpdate struct {
	byID
	identityFields
	NewPassword bool `xor:"password" help:"Make up a new password, and show it once."`
	NoTOTP      bool `name:"no-totp" help:"Turn two-step sign-in off."`
	joinOrLeave
}

func (identityUpdate) Help() string {
	return examples("identity update maya --join staff --leave admins", "identity update maya --new-password --no-totp")
}

func (c identityUpdate) Run(ctx context.Context, a *apis) error {
	chosen, madeUp, err := c.password(c.NewPassword)
	if err == nil {
		err = a.findGroups(ctx, append(c.Join, c.Leave...))
	}
	if err == nil && (c.Name != nil || c.Email != nil) {
		err = done(a.identity.UpdateIdentity(ctx, identity.IdentityChange{ID: c.ID, Name: c.Name, Email: c.Email}))
	}
	if err == nil {
		err = c.apply(ctx, c.ID, a.session.AddMemberships, a.session.RemoveMemberships)
	}
	if err == nil && c.NoTOTP {
		err = done(a.identity.SetTOTP(ctx, identity.TOTPChange{ID: c.ID}))
	}
	// Last, so that a password that was set is also shown.
	if err == nil && chosen != "" {
		err = done(a.identity.SetPassword(ctx, identity.PasswordChange{ID: c.ID, Password: chosen}))
	}
	if err != nil {
		return err
	}
	return a.showIdentity(ctx, c.ID, madeUp)
}

type identityDelete struct{ byID }

func (c identityDelete) Run(ctx context.Context, a *apis) error {
	return a.deleted(c.ID, done(a.session.RemoveUsers(ctx, c.ID)))
}
