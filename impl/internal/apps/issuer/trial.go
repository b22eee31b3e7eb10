package issuer

import (
	"cmp"
	"context"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// TrialRequest describes the token request that a hook is to be tried on.
type TrialRequest struct {
	HookID string
	// ClientID may be empty, for a made-up client. UserID may be empty with a
	// CUSTOMIZE_TOKEN hook, for client credentials.
	ClientID, UserID string
	// Scopes default to the client's.
	Scopes  []string
	Context map[string][]string
}

// Trial is a call to a hook, and the claims before and after it.
type Trial struct {
	hook.Trial
	// After is nil if there would be no token.
	Before, After json.RawMessage
}

// TryHook calls one hook, alone, as a token request would, and issues nothing.
// Whatever the hook does is a result. It can fail with NotFound or Invalid.
func (i *Issuer) TryHook(ctx context.Context, request TrialRequest) (*Trial, error) {
	tried, err := i.Hooks.Hook(ctx, request.HookID)
	if err != nil {
		return nil, err
	}
	if request.UserID == "" && tried.Type != hook.CustomizeToken {
		return nil, fault.Field("user_id", "is required, because a %s hook is asked only about people", tried.Type)
	}
	c, scopes, err := i.trialClient(ctx, request)
	if err != nil {
		return nil, err
	}
	p, err := i.trialPerson(ctx, request.UserID, scopes)
	if err != nil {
		return nil, err
	}
	trial := &Trial{}
	subject := hook.Subject{HookIDs: []string{tried.ID}, ClientID: c.ID, UserID: p.ID, Context: request.Context}
	if runner := i.Hooks.ForTrial(&trial.Trial); tried.Type == hook.CustomizeToken {
		err = i.tryOnAccessToken(ctx, runner, trial, subject, c, p, scopes)
	} else {
		err = tryOnPerson(ctx, runner, trial, subject, p, scopes)
	}
	switch {
	case trial.Outcome == "" && err == nil:
		return nil, fault.New(fault.NotFound, "The web hook has just been changed or deleted.")
	case fault.Is(err, fault.Forbidden):
		trial.Outcome, trial.Cause = hook.Denied, fault.From(err).Message
	case err != nil && trial.Outcome != hook.Failed:
		return nil, err
	}
	return trial, nil
}

func (i *Issuer) trialClient(ctx context.Context, request TrialRequest) (c *client.Client, scopes []string, err error) {
	if request.ClientID == "" {
		c = &client.Client{
			ID:               "example",
			DefaultScopes:    []string{scopeOpenID, scopeProfile, scopeEmail},
			AdditionalScopes: request.Scopes,
		}
		c.AccessLifetime = 3600
	} else if c, err = i.Clients.Get(ctx, client.Web, request.ClientID); fault.Is(err, fault.NotFound) {
		return nil, nil, fault.Field("client_id", "is not the id of a web client")
	} else if err != nil {
		return nil, nil, err
	}
	scopes, err = chooseScopes(c, request.Scopes, func(scope string) bool {
		return request.UserID == "" && (scope == scopeOpenID || scope == scopeOffline)
	})
	if err != nil {
		return nil, nil, fault.Field("scopes", "must name some of the scopes that the client may ask for")
	}
	return c, scopes, nil
}

func (i *Issuer) trialPerson(ctx context.Context, id string, scopes []string) (person, error) {
	if id == "" {
		return person{}, nil
	}
	identity, err := i.Accounts.Get(ctx, id)
	if fault.Is(err, fault.NotFound) {
		return person{}, fault.Field("user_id", "is not the id of an identity")
	} else if err != nil {
		return person{}, err
	}
	return i.loadPerson(ctx, identity.Key, scopes)
}

func (i *Issuer) tryOnAccessToken(
	ctx context.Context,
	runner *hook.Runner,
	trial *Trial,
	subject hook.Subject,
	c *client.Client,
	p person,
	scopes []string,
) (err error) {
	claims := i.newAccessClaims(c, cmp.Or(p.ID, c.Subject()), scopes)
	render := func(token hook.Token) ([]byte, error) {
		added := hook.Claims{}
		if p.ID != "" && slices.Contains(token.Scopes, scopeGroups) {
			added["groups"] = encode(p.groups)
		}
		maps.Copy(added, token.Added)
		claims.Scopes, claims.Scope = token.Scopes, strings.Join(token.Scopes, " ")
		return join(claims, added)
	}
	if trial.Before, err = render(hook.Token{Scopes: scopes}); err != nil {
		return err
	}
	shaped, err := runner.ShapeToken(ctx, subject, scopes, p.claims(scopes))
	if err == nil {
		trial.After, err = render(shaped)
	}
	return err
}

// tryOnPerson serves both of the other types: the runner passes over a hook of the wrong one.
func tryOnPerson(
	ctx context.Context,
	runner *hook.Runner,
	trial *Trial,
	subject hook.Subject,
	p person,
	scopes []string,
) (err error) {
	claims := p.claims(scopes)
	if trial.Before, err = json.Marshal(claims); err != nil {
		return err
	}
	report, err := runner.Report(ctx, subject)
	if err != nil {
		return err
	}
	if report != nil {
		claims[hook.ReportClaim] = report
	}
	if claims, err = runner.ShapeUser(ctx, subject, scopes, claims); err == nil {
		trial.After, err = json.Marshal(claims)
	}
	return err
}
