// Package account keeps identities, their credentials and their groups.
package account

import (
	"net/mail"
	"strings"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Identity is a person.
type Identity struct {
	// Key is what sessions and tokens are bound to. Unlike an ID it is never reused.
	Key   string `db:"key"`
	ID    string `db:"id"`
	Name  string `db:"name"`
	Email string `db:"email"`
	// VerifiedEmail is the last address that was known to be theirs. Mailed codes go there.
	VerifiedEmail string `db:"verified_email"`
	// PendingEmail is what they have entered themselves and not yet proved. No application is told of it.
	PendingEmail string `db:"pending_email"`
	// Provider names the provider in the settings that last vouched for them.
	Provider     string  `db:"provider"`
	PasswordHash string  `db:"password_hash"`
	CreatedAt    db.Time `db:"created_at"`
	// Epoch counts changes of the credentials.
	Epoch      int    `db:"epoch"`
	SealedTOTP []byte `db:"sealed_totp"`
	// RevokedAt is when their access was last ended, or zero.
	RevokedAt db.Time `db:"revoked_at"`
}

const identityColumns = `key, id, name, email, verified_email, pending_email, provider, password_hash,
	created_at, epoch, sealed_totp, revoked_at`

// HasTOTP reports whether signing in takes a second factor.
func (i Identity) HasTOTP() bool { return len(i.SealedTOTP) > 0 }

// IsUpstream reports whether the person signs in through a provider.
func (i Identity) IsUpstream() bool { return IsUpstreamName(i.ID) }

// CheckLocal is a Conflict for a person from a provider. A password here would let them past it.
func (i Identity) CheckLocal() error {
	if i.IsUpstream() {
		return fault.New(fault.Conflict, "%q signs in through a provider, and has no credentials here.", i.ID)
	}
	return nil
}

// EmailVerified reports whether the current address is known to be theirs.
func (i Identity) EmailVerified() bool { return i.Email != "" && i.Email == i.VerifiedEmail }

// UnconfirmedEmail is the address that they have yet to prove, or "".
func (i Identity) UnconfirmedEmail() string {
	if i.PendingEmail == "" && i.Email != i.VerifiedEmail {
		return i.Email
	}
	return i.PendingEmail
}

// Fold returns the form in which ids are compared: trimmed, and without case or
// Unicode variants. The id of a person from a provider is that provider's, and stays exact.
func Fold(id string) string {
	id = strings.TrimSpace(id)
	if IsUpstreamName(id) {
		return id
	}
	return norm.NFC.String(cases.Fold().String(norm.NFD.String(id)))
}

// IsUpstreamName reports whether an id or a group's name is one that a provider gave.
func IsUpstreamName(id string) bool {
	return strings.HasPrefix(id, "https:") || strings.HasPrefix(id, "http:") || strings.HasPrefix(id, "urn:")
}

// CheckName checks a local id or a group's name.
func CheckName(problems *fault.Problems, field, name string) {
	problems.ID(field, name)
	folded := Fold(strings.ToLower(name))
	if IsUpstreamName(folded) || strings.HasPrefix(folded, access.MachinePrefix) {
		problems.Add(field, "must not begin with client:, http:, https: or urn:")
	}
}

// CheckEmail checks an address that may be empty.
func CheckEmail(problems *fault.Problems, field, email string) {
	problems.Line(field, email)
	if parsed, err := mail.ParseAddress(email); email != "" && (err != nil || parsed.Address != email) {
		problems.Add(field, "is not an e-mail address")
	}
}
