package issuer

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

// A consent or logout challenge that is not Postern's own may be Hydra's.

func (i *Issuer) findHydraConsent(ctx context.Context, challenge string) (Consent, error) {
	request, err := i.Hydra.Get(ctx, hydra.Consent, challenge)
	if err != nil {
		return Consent{}, err
	}
	consent := Consent{
		Title:   cmp.Or(request.Client.Name, request.Client.ID),
		Person:  request.Subject,
		Restart: restart.Point{Address: request.URL, Fresh: true}.Seal(i.Vault),
		hydra:   &request,
		Settled: request.Skip || request.Client.SkipConsent || request.Handled != "",
	}
	for _, id := range request.Scopes {
		scope, err := i.Clients.GetScope(ctx, id)
		if fault.Is(err, fault.NotFound) {
			scope = client.Scope{ID: id}
		} else if err != nil {
			return Consent{}, err
		}
		consent.Scopes = append(consent.Scopes, scope)
	}
	return consent, nil
}

func (i *Issuer) answerHydraConsent(
	ctx context.Context, challenge string, request hydra.Request, allowed bool,
) (string, error) {
	if request.Handled != "" {
		return request.Handled, nil
	}
	identity, err := i.Accounts.Get(ctx, request.Subject)
	if !allowed || fault.Is(err, fault.NotFound) {
		return i.Hydra.RejectConsent(ctx, challenge)
	}
	if err != nil {
		return "", err
	}
	// Taken before the check, so that a reset after it ends the token too.
	consentedAt := i.Now()
	if stands, err := i.Logins.StandsInHydra(ctx, identity, request.LoginSessionID); err != nil {
		return "", err
	} else if !stands {
		return i.Hydra.RejectConsent(ctx, challenge)
	}
	p, err := i.loadPerson(ctx, identity.Key, request.Scopes)
	if err != nil {
		return "", err
	}
	return i.Hydra.AcceptConsent(ctx, challenge, request, p.claims(request.Scopes), consentedAt)
}

func (i *Issuer) acceptHydraLogout(ctx context.Context, challenge string) (string, error) {
	request, err := i.Hydra.Get(ctx, hydra.Logout, challenge)
	if err != nil || request.Handled != "" {
		return request.Handled, err
	}
	if caller := access.From(ctx); caller.IsPerson() && account.Fold(caller.Subject) != account.Fold(request.Subject) {
		return "", errNotOwnLogout()
	}
	return i.Hydra.AcceptLogout(ctx, challenge)
}
