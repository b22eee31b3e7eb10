package hydra

import (
	"context"
	"net/http"
	"net/url"
	"time"

	"github.com/riverqueue/river"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
)

type revoke struct {
	Subject string `json:"subject"`
}

func (revoke) Kind() string { return "hydra_revoke" }

// Revoker returns what ends a person's sessions and tokens in Hydra, for
// account.Store's Revokers. It works by a job, so it outlasts an outage of Hydra.
func (a *Admin) Revoker(queue *jobs.Queue) account.Revoker {
	jobs.Handle(queue, func(ctx context.Context, job *river.Job[revoke]) error {
		subject := "subject=" + url.QueryEscape(job.Args.Subject)
		for _, path := range []string{
			"/oauth2/auth/sessions/login?" + subject,
			"/oauth2/auth/sessions/consent?all=true&" + subject,
		} {
			if err := a.call(ctx, http.MethodDelete, path, nil, nil); err != nil {
				return err
			}
		}
		return nil
	})
	return func(ctx context.Context, tx *db.Tx, identity account.Identity, _ account.Spared) error {
		if _, err := tx.Exec(ctx, `DELETE FROM hydra_sessions WHERE identity_key = $1`, identity.Key); err != nil {
			return err
		}
		return queue.Add(ctx, tx, revoke{Subject: identity.ID}, time.Time{})
	}
}
