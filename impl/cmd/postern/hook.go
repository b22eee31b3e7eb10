package main

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/oapi-codegen/nullable"

	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
)

type hookCommands struct {
	List     hookList     `cmd:"" help:"List web hooks."`
	Show     hookShow     `cmd:"" help:"Show a web hook."`
	Create   hookCreate   `cmd:"" help:"Create a web hook."`
	Update   hookUpdate   `cmd:"" help:"Change a web hook."`
	Delete   hookDelete   `cmd:"" help:"Delete a web hook."`
	Try      hookTry      `cmd:"" help:"Call a web hook and show what happens, without issuing a token."`
	Failures hookFailures `cmd:"" help:"List a web hook's recent failures."`
}

func (hookCommands) Help() string {
	return examples("hook create plan http://127.0.0.1:4000", "hook try plan --user admin", "hook failures plan")
}

type hookList struct{ remote }

func (hookList) Run(ctx context.Context, a *apis) error {
	hooks, err := read[configuration.WebHookList](a.config.ListWebHooks(ctx))
	if err != nil {
		return err
	}
	return list(a.printer, hooks.Result, "ID NAME TYPE ADDRESS", func(h configuration.WebHook) []string {
		return []string{h.ID, h.Name, string(h.Type), h.BaseURI}
	})
}

func (a *apis) showHook(ctx context.Context, id string, err error) error {
	if err != nil {
		return err
	}
	return a.show(read[configuration.WebHook](a.config.GetWebHook(ctx, id)))
}

type hookShow struct{ byID }

func (c hookShow) Run(ctx context.Context, a *apis) error { return a.showHook(ctx, c.ID, nil) }

type hookFields struct {
	Name          *string                              `help:"Its name, which is also in the scope of its JWT. At first it is the id."`
	Type          *configuration.WebHookType           `enum:"CUSTOMIZE_TOKEN,USER_DETAILS_CUSTOMIZATION,DABP" help:"One of ${enum}. At first it is the first."`
	Auth          *configuration.WebHookAuthentication `enum:"JWT,BASIC,NONE" help:"How Postern proves itself: ${enum}. At first it is JWT."`
	Username      *string                              `help:"For BASIC."`
	PasswordStdin bool                                 `help:"Read the password for BASIC from standard input."`
}

func (f hookFields) basic() (username, password nullable.Nullable[string], err error) {
	if f.Username != nil {
		username.Set(*f.Username)
	}
	if f.PasswordStdin {
		var secret string
		secret, err = readSecret()
		password.Set(secret)
	}
	return username, password, err
}

type hookCreate struct {
	byID
	Address string `arg:"" help:"Its base address. Postern adds the path for its type."`
	hookFields
}

func (hookCreate) Help() string {
	return examples("hook create plan https://billing.example.com/hooks",
		"hook create teams https://hr.example.com --type DABP")
}

func (c hookCreate) Run(ctx context.Context, a *apis) (err error) {
	body := configuration.NewWebHook{
		ID:                   &c.ID,
		BaseURI:              c.Address,
		Name:                 cmp.Or(contract.Value(c.Name), c.ID),
		Type:                 cmp.Or(contract.Value(c.Type), "CUSTOMIZE_TOKEN"),
		AuthenticationMethod: cmp.Or(contract.Value(c.Auth), "JWT"),
	}
	if body.Username, body.Password, err = c.basic(); err != nil {
		return err
	}
	return a.showHook(ctx, c.ID, done(a.config.CreateWebHook(ctx, body)))
}

type hookUpdate struct {
	byID
	Address *string `help:"Its base address."`
	hookFields
}

func (c hookUpdate) Run(ctx context.Context, a *apis) (err error) {
	body := configuration.WebHookChange{BaseURI: c.Address, Name: c.Name, Type: c.Type, AuthenticationMethod: c.Auth}
	if body.Username, body.Password, err = c.basic(); err != nil {
		return err
	}
	return a.showHook(ctx, c.ID, done(a.config.UpdateWebHook(ctx, c.ID, body)))
}

type hookDelete struct{ byID }

func (c hookDelete) Run(ctx context.Context, a *apis) error {
	return a.deleted(c.ID, done(a.config.DeleteWebHook(ctx, c.ID)))
}

type hookTry struct {
	byID
	Client *string  `help:"A web client. The default is a made-up one."`
	User   *string  `help:"An identity. Without one, it is a client's own token."`
	Scope  []string `help:"The scopes. The default is the client's."`
}

func (c hookTry) Run(ctx context.Context, a *apis) error {
	trial, err := read[configuration.WebHookTrial](a.config.TryWebHook(ctx, c.ID,
		configuration.WebHookTrialRequest{ClientID: c.Client, UserID: c.User, Scopes: given(c.Scope)}))
	if err := a.show(trial, err); err != nil || trial.Outcome == configuration.WebHookTrialOutcomeACCEPTED {
		return err
	}
	return failure{1, "there would be no token: " + printable(contract.Value(trial.Cause))}
}

type hookFailures struct{ byID }

func (c hookFailures) Run(ctx context.Context, a *apis) error {
	failures, err := read[configuration.WebHookFailureList](a.config.ListWebHookFailures(ctx, c.ID))
	if err != nil {
		return err
	}
	return list(a.printer, failures.Result, "WHEN STATUS MS CAUSE", func(f configuration.WebHookFailure) []string {
		status := "-"
		if f.Status != nil {
			status = strconv.Itoa(*f.Status)
		}
		return []string{f.FailedAt.Format(time.RFC3339), status, strconv.Itoa(f.TookMs), f.Cause}
	})
}
