package hydra

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// ruleOutNamesake fails with Unauthenticated unless an unmarked token whose sub is its client's id is
// that client's own. Introspection shows the same for a person with that id who signed in to the client.
//
// Hydra does not say which grant a token came from, and its list of consents leaves some out. But it
// can revoke all that one person has given one client, and a token that outlives that is a machine's.
func (a *Admin) ruleOutNamesake(ctx context.Context, accounts *account.Store, token, clientID string) error {
	if had, err := someoneHad(ctx, accounts, clientID); err != nil || !had {
		return err
	}
	var client struct {
		Grants []string `json:"grant_types"`
	}
	err := a.call(ctx, http.MethodGet, "/clients/"+url.PathEscape(clientID), nil, &client)
	if err == nil && !slices.Contains(client.Grants, "client_credentials") {
		// Probably a person's, so it is left to work elsewhere. But the client may have had that grant.
		return fault.New(fault.Unauthenticated,
			"A person has the id of this token's client, and Postern cannot tell whose token it is.")
	}
	if err == nil {
		given := url.Values{"subject": {clientID}, "client": {clientID}}
		err = a.call(ctx, http.MethodDelete, "/oauth2/auth/sessions/consent?"+given.Encode(), nil, nil)
	}
	if err == nil {
		_, err = a.introspect(ctx, token)
	}
	if fault.Is(err, fault.Invalid) {
		return errInvalidToken()
	}
	return err
}

// someoneHad counts the deleted too, whose tokens Hydra may not have revoked yet.
func someoneHad(ctx context.Context, accounts *account.Store, id string) (bool, error) {
	_, err := accounts.Get(ctx, id)
	if fault.Is(err, fault.NotFound) {
		return accounts.WasDeleted(ctx, accounts.DB, id)
	}
	return true, err
}
