package issuer

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	promptLifetime = 30 * time.Minute
	maxOpenPrompts = 50
)

// promptKind is a question for a signed-in person. Only their session can answer it.
type promptKind string

const (
	consentPrompt promptKind = "consent"
	logoutPrompt  promptKind = "logout"
)

type prompt[T any] struct {
	SessionKey string     `db:"session_key"`
	Details    db.JSON[T] `db:"details"`
}

// ask stores a question and returns its challenge. A session's oldest questions make way for it.
func (i *Issuer) ask(ctx context.Context, kind promptKind, signedIn *session.Session, details any) (string, error) {
	challenge := rand.Text()
	return challenge, i.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := i.Sessions.Keep(ctx, tx, signedIn); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, `
			DELETE FROM prompts WHERE session_key = $1 AND expires_at <= (
				SELECT expires_at FROM prompts WHERE session_key = $1 ORDER BY expires_at DESC LIMIT 1 OFFSET $2)`,
			signedIn.Key, maxOpenPrompts); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			INSERT INTO prompts (challenge_hash, kind, session_key, details, expires_at) VALUES ($1, $2, $3, $4, $5)`,
			i.Vault.Hash(promptLabel, challenge), kind, signedIn.Key, db.AsJSON(details), i.Now().Add(promptLifetime))
		return err
	})
}

const promptIsOpen = `challenge_hash = $1 AND kind = $2 AND expires_at > $3`

func findPrompt[T any](ctx context.Context, i *Issuer, kind promptKind, challenge string) (found prompt[T], err error) {
	err = i.DB.Get(ctx, &found, `SELECT session_key, details FROM prompts WHERE `+promptIsOpen,
		i.Vault.Hash(promptLabel, challenge), kind, i.Now())
	if errors.Is(err, db.ErrNoRows) {
		return found, promptGone(kind)
	}
	return found, err
}

// findOwnPrompt is findPrompt for the session that was asked.
func findOwnPrompt[T any](
	ctx context.Context, i *Issuer, kind promptKind, challenge string, signedIn *session.Session,
) (T, error) {
	found, err := findPrompt[T](ctx, i, kind, challenge)
	if err == nil && (signedIn == nil || signedIn.Key != found.SessionKey) {
		err = fault.New(fault.Invalid, "This %s challenge belongs to another session.", kind)
	}
	return found.Details.V, err
}

func (i *Issuer) spendPrompt(ctx context.Context, tx *db.Tx, kind promptKind, challenge string) error {
	spent, err := tx.Exec(ctx, `DELETE FROM prompts WHERE `+promptIsOpen,
		i.Vault.Hash(promptLabel, challenge), kind, i.Now())
	if err == nil && spent == 0 {
		return promptGone(kind)
	}
	return err
}

func promptGone(kind promptKind) error {
	return fault.Expired(fault.Invalid, "The %s challenge is unknown, used or expired. Start again.", kind)
}
