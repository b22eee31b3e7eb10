package hydra

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/riverqueue/river"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/access"
	"github.com/postern-id/postern/impl/internal/account"
	"github.com/postern-id/postern/impl/internal/fault"
	"github.com/postern-id/postern/impl/internal/jobs"
)

// Caller authenticates one of Hydra's access tokens. It holds none of Postern's
// own onegini_api_ scopes, whatever Hydra says. It can fail with Unauthenticated.
func (a *Admin) Caller(ctx context.Context, accounts *account.Store, token string) (access.Caller, error) {
	var found struct {
		Active   bool   `json:"active"`
		Use      string `json:"token_use"`
		Subject  string `json:"sub"`
		ClientID string `json:"client_id"`
		Scope    string `json:"scope"`
		IssuedAt int64  `json:"iat"`
	}
	if err := a.call(ctx, http.MethodPost, "/introspect", url.Values{"token": {token}}, &found); err != nil && !fault.Is(err, fault.Invalid) {
		return access.Caller{}, err
	}
	invalid := fault.New(fault.Unauthenticated, "The access token is unknown, expired or revoked.")
	if !found.Active || found.Use != "access_token" {
		return access.Caller{}, invalid
	}
	scopes := slices.DeleteFunc(strings.Fields(found.Scope), func(scope string) bool { return strings.HasPrefix(scope, "onegini_api_") })

	// A machine's sub is its client id. A person could have that id too, so a person wins.
	identity, err := accounts.Get(ctx, found.Subject)
	if err == nil {
		if found.IssuedAt != 0 && found.IssuedAt < identity.CreatedAt.Unix() {
			return access.Caller{}, invalid // It was given to an earlier identity with this id.
		}
		return access.Caller{Scheme: access.PersonToken, Subject: identity.ID, IdentityKey: identity.Key, Scopes: scopes}, nil
	}
	if !fault.Is(err, fault.NotFound) {
		return access.Caller{}, err
	}
	deleted, err := accounts.WasDeleted(ctx, accounts.DB, found.Subject)
	if err == nil && (deleted || found.Subject != found.ClientID) {
		err = invalid
	}
	return access.Caller{Scheme: access.MachineToken, Subject: access.MachinePrefix + found.ClientID, Scopes: scopes}, err
}

type revoke struct {
	Subject string `json:"subject"`
}

func (revoke) Kind() string { return "hydra_revoke" }

// Revoker returns what ends a person's sessions and tokens in Hydra, for
// account.Store's Revokers. It works by a job, so it outlasts an outage of Hydra.
func (a *Admin) Revoker(queue *jobs.Queue) account.Revoker {
	jobs.Handle(queue, func(ctx context.Context, job *river.Job[revoke]) error {
		subject := "subject=" + url.QueryEscape(job.Args.Subject)
		for _, path := range []string{"/auth/sessions/login?" + subject, "/auth/sessions/consent?all=true&" + subject} {
			if err := a.call(ctx, http.MethodDelete, path, nil, nil); err != nil {
				return err
			}
		}
		return nil
	})
	return func(ctx context.Context, tx *db.Tx, identity account.Identity, _ account.Spared) error {
		return queue.Add(ctx, tx, revoke{Subject: identity.ID}, time.Time{})
	}
}
