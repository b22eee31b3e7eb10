package main

import (
	"context"
	"net/http"

	"github.com/postern-id/postern/gen/configuration"
)

type scopeCommands struct {
	List   scopeList   `cmd:"" help:"List scopes."`
	Create scopeCreate `cmd:"" help:"Create a scope."`
	Delete scopeDelete `cmd:"" help:"Delete a scope, also from clients."`
}

func (scopeCommands) Help() string {
	return examples("scope create orders --description 'See your orders'")
}

type scopeList struct{ remote }

func (scopeList) Run(ctx context.Context, a *apis) error {
	scopes, err := allPages[configuration.Scope](func(page *int) (*http.Response, error) {
		return a.config.ListScopes(ctx, &configuration.ListScopesParams{Page: page})
	})
	if err != nil {
		return err
	}
	return list(a.printer, scopes, "ID DESCRIPTION", func(s configuration.Scope) []string {
		return []string{s.ScopeID, s.Descriptions["en"]}
	})
}

type scopeCreate struct {
	byID
	Description string `help:"What the consent page says about it, in English."`
}

func (c scopeCreate) Run(ctx context.Context, a *apis) error {
	body := configuration.NewScope{ScopeID: c.ID, PersistentConsent: new(true)}
	if c.Description != "" {
		body.Descriptions = &configuration.ScopeDescriptions{"en": c.Description}
	}
	if err := done(a.config.CreateScope(ctx, body)); err != nil {
		return err
	}
	return a.show(read[configuration.Scope](a.config.GetScope(ctx, c.ID)))
}

type scopeDelete struct{ byID }

func (c scopeDelete) Run(ctx context.Context, a *apis) error {
	return a.deleted(c.ID, done(a.config.DeleteScope(ctx, c.ID)))
}
