package account

import (
	"context"
	"crypto/rand"
	"encoding/base32"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pquerna/otp/hotp"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	totpPeriod     = 30 * time.Second
	minSecretBytes = 10
	backupCodes    = 10

	totpLabel     vault.Label = "totp secret"
	usedTOTPLabel vault.Label = "used totp code"
	backupLabel   vault.Label = "backup code"
)

// ParseTOTPSecret returns a secret in its plain form. Its error follows a field's name.
func ParseTOTPSecret(text string) (string, error) {
	secret := compact(strings.TrimRight(strings.TrimSpace(text), "="))
	decoded, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(secret)
	// The decoder drops a last group of 1, 3 or 6 characters, which authenticators refuse.
	odd := len(secret) % 8
	dropped := odd == 1 || odd == 3 || odd == 6
	if err != nil || dropped || len(decoded) < minSecretBytes || len(secret) > 256 {
		return "", errors.New("must be base32 of 16 to 256 characters")
	}
	return secret, nil
}

// compact drops what people put between the parts of a code or secret.
func compact(text string) string {
	return strings.ToUpper(strings.Join(strings.Fields(strings.ReplaceAll(text, "-", " ")), ""))
}

// SealTOTP encrypts a parsed secret for Identity.SealedTOTP.
func (s *Store) SealTOTP(secret string) []byte { return s.Vault.Seal(totpLabel, []byte(secret)) }

// TOTPSecret decrypts an identity's secret. It is "" if TOTP is off.
func (s *Store) TOTPSecret(identity Identity) (string, error) {
	if !identity.HasTOTP() {
		return "", nil
	}
	secret, err := s.Vault.Unseal(totpLabel, identity.SealedTOTP)
	return string(secret), err
}

// EnableTOTP turns TOTP on, in place of any earlier secret and backup codes. It
// can fail with Invalid, Forbidden or Conflict.
func (s *Store) EnableTOTP(ctx context.Context, id, text string) error {
	secret, err := ParseTOTPSecret(text)
	if err != nil {
		return fault.Field("totp_secret", "%s", err)
	}
	return s.changeCredentials(ctx, []string{id}, func(tx *db.Tx, _ int, identity Identity) error {
		return s.saveTOTP(ctx, tx, identity, s.SealTOTP(secret), "totp_enabled")
	})
}

// DisableTOTP turns TOTP off. It can fail with Forbidden or Conflict.
func (s *Store) DisableTOTP(ctx context.Context, id string) error {
	return s.changeCredentials(ctx, []string{id}, func(tx *db.Tx, _ int, identity Identity) error {
		if !identity.HasTOTP() {
			return nil
		}
		return s.saveTOTP(ctx, tx, identity, nil, "totp_disabled")
	})
}

// SetUpTOTP is EnableTOTP for a person who proves with a code that their app
// has the secret. It returns their backup codes.
func (s *Store) SetUpTOTP(ctx context.Context, id, text, code string) (codes []string, err error) {
	secret, err := ParseTOTPSecret(text)
	step, fits := s.matchStep(secret, compact(code))
	if err != nil || !fits {
		return nil, fault.Field("code", "is not the one that your app should show now")
	}
	err = s.changeCredentials(ctx, []string{id}, func(tx *db.Tx, _ int, identity Identity) error {
		if _, err := s.spendStep(ctx, tx, identity, secret, step); err != nil {
			return err
		}
		if err := s.saveTOTP(ctx, tx, identity, s.SealTOTP(secret), "totp_enabled"); err != nil {
			return err
		}
		codes, err = s.saveBackupCodes(ctx, tx, identity, backupCodes)
		return err
	})
	return codes, err
}

// RenewBackupCodes replaces an identity's backup codes and returns the new ones.
func (s *Store) RenewBackupCodes(ctx context.Context, id string) (codes []string, err error) {
	err = s.changeCredentials(ctx, []string{id}, func(tx *db.Tx, _ int, identity Identity) error {
		if !identity.HasTOTP() {
			return fault.New(fault.Conflict, "Two-step sign-in is off.")
		}
		if codes, err = s.saveBackupCodes(ctx, tx, identity, backupCodes); err != nil {
			return err
		}
		return s.record(ctx, tx, event.IdentityUpdated, identity, "backup_codes")
	})
	return codes, err
}

// BackupCodesLeft counts the backup codes that an identity has not used.
func (s *Store) BackupCodesLeft(ctx context.Context, identity Identity) (left int, err error) {
	err = s.DB.Get(ctx, &left, `SELECT COUNT(*) FROM backup_codes WHERE identity_key = $1`, identity.Key)
	return left, err
}

func (s *Store) saveTOTP(ctx context.Context, tx *db.Tx, identity Identity, sealed []byte, change string) error {
	if _, err := tx.Exec(ctx, `UPDATE identities SET sealed_totp = $2, epoch = epoch + 1 WHERE key = $1`,
		identity.Key, sealed); err != nil {
		return err
	}
	if _, err := s.saveBackupCodes(ctx, tx, identity, 0); err != nil {
		return err
	}
	if err := s.forgiveSecondFactors(ctx, tx, identity); err != nil { // They were guesses at another secret.
		return err
	}
	return s.record(ctx, tx, event.IdentityUpdated, identity, change)
}

func (s *Store) saveBackupCodes(ctx context.Context, tx *db.Tx, identity Identity, count int) ([]string, error) {
	if _, err := tx.Exec(ctx, `DELETE FROM backup_codes WHERE identity_key = $1`, identity.Key); err != nil {
		return nil, err
	}
	codes, rows := make([]string, count), make([][]any, count)
	for i := range codes {
		code := rand.Text()[:10]
		codes[i] = strings.ToLower(code[:5] + "-" + code[5:])
		rows[i] = []any{identity.Key, s.Vault.Hash(backupLabel, identity.Key+code)}
	}
	return codes, tx.InsertRows(ctx, `INSERT INTO backup_codes (identity_key, hash)`, rows)
}

// CodeVerdict is the answer to a second factor.
type CodeVerdict struct {
	Right bool
	// Backup says that it was a backup code, and not one from the app.
	Backup bool
}

// CheckSecondFactor judges a TOTP code or a backup code, and spends a right one.
// It can fail with Throttled.
func (s *Store) CheckSecondFactor(ctx context.Context, identity Identity, code string) (CodeVerdict, error) {
	secret, err := s.TOTPSecret(identity)
	if err != nil || secret == "" {
		return CodeVerdict{}, err
	}
	var right bool
	code = compact(code)
	step, fits := s.matchStep(secret, code)
	err = s.DB.Tx(ctx, func(tx *db.Tx) error {
		count, err := s.Throttle.Admit(ctx, tx, s.withAddress(ctx, identity, secondFactors.For(identity.Key))...)
		if err != nil {
			return err
		}
		var spent int64
		if fits {
			spent, err = s.spendStep(ctx, tx, identity, secret, step)
		} else {
			spent, err = tx.Exec(ctx, `DELETE FROM backup_codes WHERE identity_key = $1 AND hash = $2`,
				identity.Key, s.Vault.Hash(backupLabel, identity.Key+code))
		}
		switch right = spent == 1; {
		case err != nil:
			return err
		case right:
			return s.forgiveSecondFactors(ctx, tx, identity)
		case fits: // A code that was used is no guess.
			return s.recordFailure(ctx, tx, identity, "otp_replayed")
		}
		if err := count(); err != nil {
			return err
		}
		return s.recordFailure(ctx, tx, identity, "otp")
	})
	return CodeVerdict{Right: right && err == nil, Backup: !fits}, err
}

// matchStep allows one step either way (RFC 6238, section 5.2).
func (s *Store) matchStep(secret, code string) (step int64, fits bool) {
	current := s.Now().Unix() / int64(totpPeriod.Seconds())
	for step := current - 1; step <= current+1; step++ {
		if hotp.Validate(code, uint64(step), secret) { //nolint:gosec // It is after 1970.
			return step, true
		}
	}
	return 0, false
}

// spendStep returns 0 if the code of that step has been used.
func (s *Store) spendStep(ctx context.Context, tx *db.Tx, identity Identity, secret string, step int64) (int64, error) {
	return tx.Exec(ctx, `INSERT INTO used_totp_codes (hash, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		s.Vault.Hash(usedTOTPLabel, fmt.Sprint(identity.Key, secret, step)), s.Now().Add(10*totpPeriod))
}
