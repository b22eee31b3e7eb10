package page

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// A second click makes a browser drop the first request, with the cookies in its reply, although
// that may have spent a code or a challenge. So the second gets the reply that the first has earned.

const (
	repeatWindow = 10 * time.Second
	// longestWork is when a form whose replica has died may be done anew.
	longestWork = 30 * time.Second
	lookEvery   = 20 * time.Millisecond

	submissionLabel vault.Label = "submitted form"
	replyLabel      vault.Label = "reply to a form"
)

// Repeats answers a form that one browser sends twice, on any replica.
type Repeats struct {
	DB       *db.DB
	Vault    *vault.Vault
	Now      func() time.Time
	Sessions *session.Store
	// Renew replaces what works only once in the address that a reply redirects to.
	Renew func(ctx context.Context, location string, signedIn *session.Session) (string, error)
}

// reply holds a handler's answer back until it is stored.
type reply struct {
	Status  int
	Headers http.Header
	Body    []byte
	// SessionKey is the session that the browser has after it, or "".
	SessionKey string

	forgotten bool
}

func (r *reply) Header() http.Header    { return r.Headers }
func (r *reply) WriteHeader(status int) { r.Status = status }

func (r *reply) Write(p []byte) (int, error) {
	r.Body = append(r.Body, p...)
	return len(p), nil
}

func (r *reply) send(w http.ResponseWriter) {
	w.WriteHeader(r.Status)
	_, _ = w.Write(r.Body)
}

// Forget has a repeat of the form that is being answered done anew, since this reply would be of no use to it.
func Forget(w http.ResponseWriter) {
	if held, ok := w.(*reply); ok {
		held.forgotten = true
	}
}

// once runs a handler, unless it has just done the very same form.
func (p *Repeats) once(w http.ResponseWriter, r *http.Request, handler Handler) error {
	// The form has the browser's token in it.
	hash := p.Vault.Hash(submissionLabel, r.URL.RequestURI()+"\n"+r.PostForm.Encode())
	earlier, err := p.claim(r.Context(), hash)
	switch {
	case err != nil:
		return err
	case earlier == nil:
		return p.first(w, r, handler, hash)
	}
	signedIn, err := p.Sessions.After(r.Context(), earlier.Headers)
	switch {
	case err != nil:
		return err
	case keyOf(signedIn) != earlier.SessionKey:
		return handler(w, r)
	}
	if location := earlier.Headers.Get("Location"); location != "" {
		if location, err = p.Renew(r.Context(), location, signedIn); err != nil {
			return err
		}
		earlier.Headers.Set("Location", location)
	}
	earlier.Headers.Del("X-Request-Id")
	maps.Copy(w.Header(), earlier.Headers)
	earlier.send(w)
	return nil
}

// claim returns an earlier reply to a form, for which it may have to wait. With none, the form is the caller's to do.
func (p *Repeats) claim(ctx context.Context, hash []byte) (*reply, error) {
	for {
		var sealed []byte
		err := p.DB.Get(ctx, &sealed, `SELECT sealed_reply FROM submissions WHERE hash = $1 AND expires_at > $2`,
			hash, p.Now())
		switch {
		case errors.Is(err, db.ErrNoRows):
			if claimed, err := p.DB.Exec(ctx, `
				INSERT INTO submissions (hash, expires_at) VALUES ($1, $2)
				ON CONFLICT (hash) DO UPDATE SET sealed_reply = NULL, expires_at = $2
				WHERE submissions.expires_at <= $3`,
				hash, p.Now().Add(longestWork), p.Now()); err != nil || claimed == 1 {
				return nil, err
			}
		case err != nil:
			return nil, err
		case len(sealed) > 0:
			return p.unseal(sealed)
		}
		select {
		case <-ctx.Done():
			return nil, fault.New(fault.TimedOut, "This form is still being worked on.")
		case <-time.After(lookEvery):
		}
	}
}

func (p *Repeats) unseal(sealed []byte) (earlier *reply, err error) {
	plain, err := p.Vault.Unseal(replyLabel, sealed)
	if err != nil {
		return nil, err
	}
	err = json.Unmarshal(plain, &earlier)
	return earlier, err
}

// first does a form to its end even if the browser has dropped the request, and stores a reply that succeeded.
func (p *Repeats) first(w http.ResponseWriter, r *http.Request, handler Handler, hash []byte) error {
	lasting := context.WithoutCancel(r.Context())
	ctx, cancel := context.WithTimeout(lasting, longestWork)
	defer cancel()
	held := &reply{Status: http.StatusOK, Headers: w.Header()}
	err := handler(held, r.WithContext(ctx))
	if err != nil || held.forgotten || held.Status >= http.StatusBadRequest || p.store(lasting, hash, held) != nil {
		// If this fails too, the claim expires. What was done is answered either way.
		_, _ = p.DB.Exec(lasting, `DELETE FROM submissions WHERE hash = $1`, hash)
	}
	if err == nil {
		held.send(w)
	}
	return err
}

func (p *Repeats) store(ctx context.Context, hash []byte, held *reply) error {
	signedIn, err := p.Sessions.After(ctx, held.Headers)
	if err != nil {
		return err
	}
	held.SessionKey = keyOf(signedIn)
	plain, err := json.Marshal(held)
	if err != nil {
		return err
	}
	_, err = p.DB.Exec(ctx, `UPDATE submissions SET sealed_reply = $2, expires_at = $3 WHERE hash = $1`,
		hash, p.Vault.Seal(replyLabel, plain), p.Now().Add(repeatWindow))
	return err
}

func keyOf(signedIn *session.Session) string {
	if signedIn == nil {
		return ""
	}
	return signedIn.Key
}
