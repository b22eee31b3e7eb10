// Package signin runs one attempt to sign in, whatever started it.
//
// A login has three secrets. Its challenge goes to whoever checks the person's
// credentials. Its verifier goes to the person who passed. A cookie marks the
// browser that began it. Finishing takes the verifier and the cookie, so a link
// that is sent to someone else signs in neither them nor the sender.
package signin

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/unfinished"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

const (
	lifetime = 30 * time.Minute

	challengeLabel vault.Label = "login challenge"
	verifierLabel  vault.Label = "login verifier"
	browserLabel   vault.Label = "browser"
)

// Purpose is what a login is for. It decides what happens at the end.
type Purpose string

// The purposes.
const (
	ForOAuth   Purpose = "oauth"
	ForSession Purpose = "session"
)

// Details is what a login carries from its start to its end.
type Details struct {
	// Title names what the person is signing in to.
	Title string `json:"title,omitempty"`
	// Hint is the id that they are expected to give.
	Hint string `json:"hint,omitempty"`
	// ReturnTo is where a login ForSession ends.
	ReturnTo string `json:"return_to,omitempty"`
	// Demand is what a provider is held to, if the person chooses one.
	Demand Demand `json:"demand,omitzero"`
	// Marks are the browser's, for when a machine relays its password.
	Marks account.Marks `json:"marks,omitempty"`
	// Request belongs to the purpose's Ending.
	Request json.RawMessage `json:"request,omitempty"`
}

// Login is an unfinished attempt to sign in.
type Login struct {
	Challenge   string           `db:"-"`
	Purpose     Purpose          `db:"purpose"`
	Details     db.JSON[Details] `db:"details"`
	BrowserHash []byte           `db:"browser_hash"`
	// SessionKey is a session that the browser had at the start and that is good enough.
	SessionKey db.Ref `db:"session_key"`
	// IdentityKey and Methods say who has proved themselves so far, and how.
	IdentityKey db.Ref  `db:"identity_key"`
	Methods     db.List `db:"methods"`
	// Epoch is that of the identity's credentials when they did.
	Epoch int `db:"epoch"`
	// AuthenticatedAt is set if they did so at a provider.
	AuthenticatedAt db.Time `db:"authenticated_at"`

	hydra hydra.Request
}

const columns = `purpose, details, browser_hash, session_key, identity_key, methods, epoch, authenticated_at`

// Ending does what a login was for, and returns where the browser goes next.
type Ending func(ctx context.Context, details Details, signedIn *session.Session) (location string, err error)

// Service runs logins.
type Service struct {
	DB         *db.DB
	Vault      *vault.Vault
	Now        func() time.Time
	Base       weburl.Base
	Accounts   *account.Store
	Sessions   *session.Store
	Challenges *challenge.Store
	Upstream   *upstream.Service
	// Hydra is nil unless Postern also answers an Ory Hydra's logins.
	Hydra *hydra.Admin
	// LoginURL and VerifyURL are the pages for the first and second step.
	LoginURL, VerifyURL string
	// Endings has one entry for each purpose but ForSession.
	Endings map[Purpose]Ending
}

// Begin starts a login in the visitor's browser. If signedIn is not nil, that
// session can finish it with no question. It can fail with Throttled.
func (s *Service) Begin(ctx context.Context, purpose Purpose, details Details, signedIn *session.Session) (Login, error) {
	if err := unfinished.Admit(ctx, s.DB, `logins WHERE purpose = $1 AND expires_at > $2`, purpose, s.Now()); err != nil {
		return Login{}, err
	}
	details.Marks = account.MarksOf(ctx)
	login := Login{Challenge: rand.Text(), Purpose: purpose, Details: db.AsJSON(details), BrowserHash: s.browserHash(ctx)}
	if signedIn != nil {
		login.SessionKey = db.Ref(signedIn.Key)
	}
	_, err := s.DB.Exec(ctx, `
		INSERT INTO logins (`+columns+`, challenge_hash, address, expires_at) VALUES ($1, $2, $3, $4, NULL, '', 0, NULL, $5, $6, $7)`,
		purpose, login.Details, login.BrowserHash, login.SessionKey, s.challengeHash(login), visitor.Of(ctx).Network(), s.Now().Add(lifetime))
	return login, err
}

// ErrUnknown is the fault for a challenge or verifier that leads nowhere.
func ErrUnknown() error {
	return fault.New(fault.Invalid, "The login challenge is unknown, used or expired. Go back to the application and sign in again.")
}

// Find returns the login with a challenge, for a trusted caller. It can fail with ErrUnknown.
func (s *Service) Find(ctx context.Context, challenge string) (Login, error) {
	login := Login{Challenge: challenge}
	err := s.DB.Get(ctx, &login, `SELECT `+columns+` FROM logins WHERE challenge_hash = $1 AND expires_at > $2`, s.challengeHash(login), s.Now())
	if errors.Is(err, db.ErrNoRows) && s.Hydra != nil && challenge != "" {
		return s.findInHydra(ctx, challenge)
	}
	return login, fault.IfMissing(err, fault.Invalid, "%s", ErrUnknown())
}

// FindOwn is Find for a page. It is Forbidden to any browser but the one that began the login.
func (s *Service) FindOwn(ctx context.Context, challenge string) (Login, error) {
	login, err := s.Find(ctx, challenge)
	if err == nil && login.Purpose != ForHydra {
		err = s.checkBrowser(ctx, login)
	}
	return login, err
}

func (s *Service) checkBrowser(ctx context.Context, login Login) error {
	if !s.Vault.Matches(browserLabel, visitor.Of(ctx).Browser(), login.BrowserHash) {
		return fault.New(fault.Forbidden, "This sign-in was started in another browser, or cookies are blocked. Go back to the application and sign in again.")
	}
	return nil
}

func (s *Service) challengeHash(login Login) []byte {
	return s.Vault.Hash(challengeLabel, login.Challenge)
}

func (s *Service) browserHash(ctx context.Context) []byte {
	return s.Vault.Hash(browserLabel, visitor.Of(ctx).Browser())
}
