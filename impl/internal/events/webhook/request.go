package webhook

import (
	"bytes"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/hooks"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
)

// target is a subscription with all that a request to it needs. It is read for
// each batch, so a changed secret counts from the next attempt.
type target struct {
	Subscription
	SealedSecret    []byte  `db:"sealed_secret"`
	SealedOldSecret []byte  `db:"sealed_old_secret"`
	OldSecretUntil  db.Time `db:"old_secret_until"`
	sealedReplaced  [][]byte

	Type        AuthorizationType `db:"type"`
	Label       string            `db:"label"`
	SealedValue []byte            `db:"sealed_value"`
}

func (s *Store) loadTarget(ctx context.Context, tx *db.Tx, key string) (to target, err error) {
	err = tx.Get(ctx, &to, `
		SELECT s.*, COALESCE(a.type, '') AS type, COALESCE(a.label, '') AS label, secrets.sealed_value
		FROM (SELECT `+subscriptions.columns+`, sealed_secret, sealed_old_secret, old_secret_until
			FROM subscriptions WHERE key = $1) s
		LEFT JOIN authorizations a ON a.key = authorization_key LEFT JOIN secrets ON secrets.key = a.secret_key`, key)
	if err == nil {
		err = s.loadReplaced(ctx, tx, &to)
	}
	return to, err
}

// credentials are a target's secrets in the clear.
type credentials struct {
	// signing starts with the present secret.
	signing [][]byte
	// value is the authorization's secret, if there is one.
	value []byte
}

func (w *sender) unseal(to target) (c credentials, err error) {
	for _, sealed := range append([][]byte{to.SealedSecret}, to.sealedReplaced...) {
		secret, err := w.Vault.Unseal(signingLabel, sealed)
		if err != nil {
			return c, err
		}
		c.signing = append(c.signing, secret)
	}
	if to.Type != "" {
		c.value, err = w.Vault.Unseal(secretLabel, to.SealedValue)
	}
	return c, err
}

// attempt sends a delivery once, and notes the outcome in it.
func (w *sender) attempt(ctx context.Context, to target, d *delivery) {
	a := &Attempt{Number: d.Attempts + 1, BeganAt: db.Stamp(w.Now())}
	limited, cancel := context.WithTimeout(ctx, attemptTimeout)
	defer cancel()
	secrets, err := w.unseal(to)
	var request *http.Request
	if err == nil {
		request, err = newRequest(limited, to, secrets, d.Event, a.BeganAt.Time)
	}
	var reply *http.Response
	if err == nil {
		reply, err = w.http.Do(request)
	}
	switch {
	case err == nil:
		a.Status, a.Reply = reply.StatusCode, readReply(reply.Body, to, secrets)
		_ = reply.Body.Close()
		d.retryAfter = min(parseRetryAfter(reply.Header.Get("Retry-After"), w.Now()), maxRetryAfter)
	case ctx.Err() != nil:
		return // Postern is stopping, which is no fault of the receiver's.
	default:
		// The text may quote what the receiver sent.
		a.Error = strings.Trim(strconv.Quote(fmt.Sprintf("%.300s", outbound.Explain(err))), `"`)
	}
	a.TookMS = int(min(w.Now().Sub(a.BeganAt.Time), time.Hour).Milliseconds())
	d.attempt = a
}

func parseRetryAfter(header string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return date.Sub(now)
	}
	return 0
}

func newRequest(
	ctx context.Context, to target, secrets credentials, e event.Event, now time.Time,
) (*http.Request, error) {
	var encoded bytes.Buffer
	encoder := json.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	payload := hooks.Event{Type: string(e.Type), Timestamp: e.CreatedAt.Time, Data: json.RawMessage(e.Data)}
	if err := encoder.Encode(payload); err != nil {
		return nil, err
	}
	body := bytes.TrimSpace(encoded.Bytes())
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, to.URL, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	signature, err := sign(secrets.signing, e.Key, now, body)
	if err != nil {
		return nil, err
	}
	timestamp := strconv.FormatInt(now.Unix(), 10)
	outbound.Identify(request)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Webhook-Id", e.Key)
	request.Header.Set("Webhook-Timestamp", timestamp)
	request.Header.Set("Webhook-Signature", signature)
	switch secret := secrets.value; to.Type {
	case Basic:
		request.SetBasicAuth(to.Label, string(secret))
	case APIKey:
		request.Header.Set(to.Label, string(secret))
	case HMAC:
		mac := hmac.New(sha256.New, secret)
		mac.Write([]byte(timestamp + "."))
		mac.Write(body)
		request.Header.Set("Authorization", "HMAC "+to.Label+":"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
		request.Header.Set("X-Timestamp", timestamp)
	}
	return request, nil
}
