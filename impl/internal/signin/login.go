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
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

const (
	lifetime = 30 * time.Minute

	challengeLabel vault.Label = "login challenge"
	verifierLabel  vault.Label = "login verifier"
	browserLabel   vault.Label = "browser"
)

// Postern's own pages for a login's steps.
const (
	LoginPath  = "/login"
	VerifyPath = "/verify"
	FinishPath = "/login/finish"
)

// Purpose is what a login is for. It decides what happens at the end.
type Purpose string

// The purposes.
const (
	ForOAuth   Purpose = "oauth"
	ForSession Purpose = "session"
	// ForBroker answers a program's request. A provider answers such a request by itself, with no login.
	ForBroker Purpose = "broker"
	// ForHydra is a login that an Ory Hydra keeps. It takes the same steps, but has
	// no row here and opens no session: Hydra ties it to the browser and remembers the person.
	ForHydra Purpose = "hydra"
)

func (p Purpose) kind() throttle.Kind { return throttle.Kind("logins for " + p) }

// Details is what a login carries from its start to its end.
type Details struct {
	// Title names what the person is signing in to.
	Title string `json:"title,omitempty"`
	// Hint is the id that they are expected to give.
	Hint string `json:"hint,omitempty"`
	// ReturnTo is where a login ForSession ends.
	ReturnTo string `json:"return_to,omitempty"`
	// Restart leads to a new login for the same thing.
	Restart restart.Ticket `json:"restart,omitempty"`
	Demand  Demand         `json:"demand,omitzero"`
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
	// SessionKey is a session that the browser had at the start, and that met the demand.
	SessionKey db.Ref `db:"session_key"`
	// These are set once the login has passed: who, with the credentials of which epoch, and how.
	IdentityKey db.Ref                  `db:"identity_key"`
	Epoch       int                     `db:"epoch"`
	Proofs      db.JSON[session.Proofs] `db:"proofs"`

	hydra hydra.Request
}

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
	Unfinished *throttle.Unfinished
	// Hydra is nil unless Postern also answers an Ory Hydra's logins.
	Hydra *hydra.Admin
	// LoginURL and VerifyURL are the pages for the first and second step.
	LoginURL, VerifyURL string
	// Endings has one entry for each purpose but ForSession.
	Endings map[Purpose]Ending
}

// Begin starts a login in the visitor's browser, from what Assess found or from nothing. It can fail with Throttled.
func (s *Service) Begin(ctx context.Context, purpose Purpose, details Details, from Attempt) (Login, error) {
	if err := s.Unfinished.Admit(ctx, purpose.kind(), lifetime); err != nil {
		return Login{}, err
	}
	login := Login{
		Challenge:   rand.Text(),
		Purpose:     purpose,
		BrowserHash: s.browserHash(ctx),
		SessionKey:  db.Ref(from.sessionKey()),
	}
	if details.Restart == "" { // Its start was too long for a ticket. While it lasts, its own page will do.
		own := weburl.WithQuery(LoginPath, "login_challenge", login.Challenge)
		details.Restart = restart.Point{Address: own, Fresh: true}.Seal(s.Vault)
	}
	if purpose == ForOAuth && s.LoginURL != LoginPath { // A team's own page may link to Postern's recovery.
		details.Restart.Keep(ctx)
	}
	details.Marks = account.MarksOf(ctx)
	login.Details.V = details
	return login, s.DB.InsertGrouped(ctx,
		`INSERT INTO logins (challenge_hash, purpose, details, browser_hash, session_key,
			methods, address, expires_at)`,
		s.challengeHash(login), purpose, login.Details, login.BrowserHash, login.SessionKey, "",
		visitor.Of(ctx).Network(), s.Now().Add(lifetime))
}

// RestartAt returns the ticket for a sign-in that an address begins with a demand.
func (s *Service) RestartAt(address string, demand Demand) restart.Ticket {
	return restart.Point{Address: address, Fresh: !demand.takesSessions() || demand.MaxAge != nil}.Seal(s.Vault)
}

// PageOf returns the address of a login's first step.
func (s *Service) PageOf(login Login) string {
	page := s.LoginURL
	if login.Purpose == ForBroker {
		page = LoginPath
	}
	address := weburl.WithQuery(s.Base.URL(page), "login_challenge", login.Challenge)
	if page != LoginPath {
		return address
	}
	return login.Details.V.Restart.AddTo(address)
}

// ErrUnknown is the fault for a challenge or verifier that leads nowhere.
func ErrUnknown() error {
	return fault.Expired(fault.Invalid, "The login challenge is unknown, used or expired. Sign in again.")
}

// Find returns the login with a challenge, for a trusted caller. It can fail with ErrUnknown.
func (s *Service) Find(ctx context.Context, challenge string) (Login, error) {
	login, err := s.find(ctx, "challenge_hash", s.challengeHash(Login{Challenge: challenge}))
	if fault.IsExpired(err) && s.Hydra != nil && challenge != "" {
		return s.findInHydra(ctx, challenge)
	}
	login.Challenge = challenge
	return login, err
}

func (s *Service) find(ctx context.Context, column string, hash []byte) (login Login, err error) {
	err = s.DB.Get(ctx, &login, `
		SELECT purpose, details, browser_hash, session_key, identity_key, epoch, proofs FROM logins
		WHERE `+column+` = $1 AND expires_at > $2`, hash, s.Now())
	if errors.Is(err, db.ErrNoRows) {
		return login, ErrUnknown()
	}
	return login, err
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
		return fault.New(fault.Forbidden, "This sign-in was started in another browser, or cookies are blocked.")
	}
	return nil
}

func (s *Service) challengeHash(login Login) []byte {
	return s.Vault.Hash(challengeLabel, login.Challenge)
}

func (s *Service) browserHash(ctx context.Context) []byte {
	return s.Vault.Hash(browserLabel, visitor.Of(ctx).Browser())
}
