package webhook

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"encoding/base64"
	"strings"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	signingLabel    vault.Label = "signing secret"
	signingPrefix               = "whsec_"
	signingField                = "_signingSecret"
	rotationOverlap             = 24 * time.Hour
	// maxReplaced keeps the header of signatures under 2 KiB.
	maxReplaced = 32
	// Standard Webhooks asks for 24 to 64 bytes, but secrets in use are of other lengths too.
	minSigningBytes, maxSigningBytes = 16, 128
)

func newSigningSecret() string {
	secret := make([]byte, 32)
	_, _ = rand.Read(secret)
	return signingPrefix + base64.StdEncoding.EncodeToString(secret)
}

// decodeSigningSecret does without the prefix, as receivers' libraries do.
func decodeSigningSecret(text string, problems *fault.Problems) []byte {
	secret, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.TrimPrefix(text, signingPrefix), "="))
	switch {
	case err != nil:
		problems.Add(signingField, "must be %s followed by base64", signingPrefix)
	case len(secret) < minSigningBytes || len(secret) > maxSigningBytes:
		problems.Add(signingField, "must hold %d to %d bytes, but holds %d",
			minSigningBytes, maxSigningBytes, len(secret))
	}
	return secret
}

// RotateSigningSecret makes a new secret. For a day, deliveries are signed with
// the old one too. It is a Conflict if too many old ones sign already.
func (s *Store) RotateSigningSecret(ctx context.Context, key string) (sub Subscription, err error) {
	err = s.changeSubscription(ctx, key, access.Edit, func(tx *db.Tx, was Subscription) error {
		sub = was
		sub.Version, sub.UpdatedAt, sub.SigningSecret = was.Version+1, db.Stamp(s.Now()), newSigningSecret()
		secret := decodeSigningSecret(sub.SigningSecret, new(fault.Problems))
		if _, err := s.replaceSigningSecret(ctx, tx, key, secret); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, `UPDATE subscriptions SET version = $2, updated_at = $3 WHERE key = $1`,
			key, sub.Version, sub.UpdatedAt); err != nil {
			return err
		}
		return s.announceUpdate(ctx, tx, sub, signingField)
	})
	return sub, err
}

// replaceSigningSecret does nothing for the present secret. Each replaced one signs for a day of its own.
func (s *Store) replaceSigningSecret(
	ctx context.Context, tx *db.Tx, key string, secret []byte,
) (replaced bool, err error) {
	to, err := s.loadTarget(ctx, tx, key)
	if err != nil {
		return false, err
	}
	if present, err := s.Vault.Unseal(signingLabel, to.SealedSecret); err != nil || hmac.Equal(present, secret) {
		return false, err
	}
	if len(to.sealedReplaced) >= maxReplaced {
		return false, fault.New(fault.Conflict,
			"The signing secret has changed %d times in a day, which is the limit. Try again later.", maxReplaced)
	}
	if _, err := tx.Exec(ctx, `
		INSERT INTO older_signing_secrets (subscription_key, sealed_secret, expires_at)
		SELECT key, sealed_old_secret, old_secret_until FROM subscriptions WHERE key = $1 AND old_secret_until > $2`,
		key, s.Now()); err != nil {
		return false, err
	}
	_, err = tx.Exec(ctx, `
		UPDATE subscriptions SET sealed_old_secret = sealed_secret, sealed_secret = $2, old_secret_until = $3
		WHERE key = $1`, key, s.Vault.Seal(signingLabel, secret), s.Now().Add(rotationOverlap))
	return true, err
}

// loadReplaced finds the replaced secrets that still sign. None outlasts the one replaced last.
func (s *Store) loadReplaced(ctx context.Context, tx *db.Tx, to *target) error {
	if !s.Now().Before(to.OldSecretUntil.Time) {
		return nil
	}
	var older [][]byte
	err := tx.Select(ctx, &older, `
		SELECT sealed_secret FROM older_signing_secrets WHERE subscription_key = $1 AND expires_at > $2
		ORDER BY expires_at DESC`, to.Key, s.Now())
	to.sealedReplaced = append([][]byte{to.SealedOldSecret}, older...)
	return err
}

// sign returns the webhook-signature header of Standard Webhooks.
func sign(secrets [][]byte, id string, now time.Time, body []byte) (string, error) {
	signatures := make([]string, len(secrets))
	for i, secret := range secrets {
		signer, err := webhooks.NewWebhookRaw(secret)
		if err != nil {
			return "", err
		}
		if signatures[i], err = signer.Sign(id, now, body); err != nil {
			return "", err
		}
	}
	return strings.Join(signatures, " "), nil
}
