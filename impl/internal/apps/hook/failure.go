package hook

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
)

const (
	keptFailures    = 50
	keepFailuresFor = 7 * 24 * time.Hour
)

// Outcome is what came of a call.
type Outcome string

// The outcomes. Only Accepted leads to a token.
const (
	Accepted Outcome = "ACCEPTED"
	Denied   Outcome = "DENIED"
	Failed   Outcome = "FAILED"
)

// Failure is a call that got no usable answer.
type Failure struct {
	HookID string `db:"hook_id"`
	// Status is 0 if there was no answer at all.
	Status   int     `db:"status"`
	Cause    string  `db:"cause"`
	TookMS   int     `db:"took_ms"`
	FailedAt db.Time `db:"failed_at"`
}

const failureColumns = `hook_id, status, cause, took_ms, failed_at`

// Failures returns a hook's latest failures, newest first. It can fail with NotFound.
func (r *Runner) Failures(ctx context.Context, id string) (failures []Failure, err error) {
	if _, err := r.store.Get(ctx, id); err != nil {
		return nil, err
	}
	err = r.store.DB.Select(ctx, &failures, `
		SELECT `+failureColumns+` FROM hook_failures WHERE hook_id = $1 AND expires_at > $2 ORDER BY key DESC`,
		id, r.credentials.Now())
	return failures, err
}

// FailedSince returns the last failure of up to count hooks that have had one since a time.
func (r *Runner) FailedSince(ctx context.Context, since time.Time, count int) (failures []Failure, err error) {
	err = r.store.DB.Select(ctx, &failures, `
		SELECT `+failureColumns+` FROM hook_failures
		WHERE key IN (SELECT MAX(key) FROM hook_failures WHERE expires_at > $1 GROUP BY hook_id)
		ORDER BY key DESC LIMIT $2`, since.Add(keepFailuresFor), count)
	return failures, err
}

// note reports a call that has ended: to the trial if this is one, and otherwise to the operator.
func (r *Runner) note(ctx context.Context, hook row, status int, failure error, took time.Duration) {
	outcome, cause := Accepted, ""
	if failure != nil {
		// The text may quote what the receiver sent.
		outcome, cause = Failed, fmt.Sprintf("%.300s", outbound.Explain(failure))
		cause = strings.Map(printable, cause)
	} else if status == http.StatusForbidden {
		outcome = Denied
	}
	switch {
	case r.trial != nil:
		r.trial.Outcome, r.trial.Cause, r.trial.Took = outcome, cause, took
		return
	case ctx.Err() != nil: // The client has gone, which is no fault of the hook's.
		return
	case r.OnCall != nil:
		r.OnCall(hook.Type, outcome, took)
	}
	if outcome != Failed || !r.pace.allows(hook.ID) {
		return
	}
	record := Failure{HookID: hook.ID, Status: status, Cause: cause, TookMS: int(took.Milliseconds())}
	if err := r.keep(ctx, record); err != nil {
		r.log.WarnContext(ctx, "could not store a web hook's failure", "hook", hook.ID, "error", err)
	}
}

func printable(r rune) rune {
	if strconv.IsPrint(r) {
		return r
	}
	return ' '
}

func (r *Runner) keep(ctx context.Context, f Failure) error {
	now := r.credentials.Now()
	return r.store.DB.Tx(ctx, func(tx *db.Tx) error {
		if _, err := tx.Exec(ctx, `
			INSERT INTO hook_failures (key, `+failureColumns+`, expires_at) VALUES ($1, $2, $3, $4, $5, $6, $7)`,
			db.NewKey(), f.HookID, f.Status, f.Cause, f.TookMS, now, now.Add(keepFailuresFor)); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			DELETE FROM hook_failures WHERE hook_id = $1
			AND key <= (SELECT key FROM hook_failures WHERE hook_id = $1 ORDER BY key DESC LIMIT 1 OFFSET $2)`,
			f.HookID, keptFailures)
		return err
	})
}

// pace keeps a hook that is down from turning every token request into a write.
type pace struct {
	mu     sync.Mutex
	byHook map[string]*rate.Limiter
}

func (p *pace) allows(id string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.byHook[id] == nil {
		p.byHook[id] = rate.NewLimiter(1, 10)
	}
	return p.byHook[id].Allow()
}
