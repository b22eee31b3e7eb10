package upstream

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const (
	attemptLifetime               = 30 * time.Minute
	attempts        throttle.Kind = "provider attempts"
	unknownAttempt                = "This sign-in is unknown, used or expired."

	attemptLabel vault.Label = "upstream attempt"
	browserLabel vault.Label = "upstream browser"
	// The secret of one stage is worthless at another.
	oidcStateLabel  vault.Label = "oidc state"
	relayStateLabel vault.Label = "saml relay state"
	ticketLabel     vault.Label = "saml ticket"
)

// Errand is what a sign-in is for. One of its fields is set.
type Errand struct {
	// LoginChallenge belongs to a login.
	LoginChallenge string
	// RequestKey belongs to a broker request.
	RequestKey string
}

// Start says how to begin a sign-in.
type Start struct {
	Errand
	Protocol Protocol
	// Force makes the provider ask for credentials even if it knows the person.
	Force bool
	// MaxAge is how many seconds ago the person may have given the provider credentials. Nil demands nothing.
	MaxAge *int
	// Switch asks for credentials so that the person can give other ones. Unlike Force it is not checked.
	Switch bool
	// RedirectURI is for OIDC. The default is OIDCCallbackPath.
	RedirectURI string
}

// Result is a sign-in that the provider has vouched for.
type Result struct {
	Errand
	Person Person
	// AuthenticatedAt is when the person gave the provider credentials, and never in the future.
	// It is now if the provider did not say and nothing was demanded.
	AuthenticatedAt time.Time
}

// attempt is a sign-in that is under way.
type attempt struct {
	Start
	BrowserHash []byte
	Began       time.Time
	// Nonce is what the answer must repeat: OIDC's nonce, or the id of the SAML request.
	Nonce        string
	CodeVerifier string
	// Waiting is a SAML request that the browser must post, or nil.
	Waiting *Trip
	// These are a SAML answer that waits for its browser.
	Person          Person
	Session         providerSession
	AuthenticatedAt time.Time
}

// Begin returns where to send the visitor: the provider's address, or a path of
// Postern's that leads there. It can fail with NotFound, Unavailable or Throttled.
func (s *Service) Begin(ctx context.Context, start Start) (location string, err error) {
	a := attempt{Start: start, BrowserHash: s.browserHash(ctx), Began: s.Now()}
	state, label, request := rand.Text(), oidcStateLabel, s.oidcRequest
	if start.Protocol == SAML {
		label, request = relayStateLabel, s.samlRequest
	}
	if location, err = request(ctx, &a, state); err != nil {
		return "", err
	}
	if err := s.Unfinished.Admit(ctx, attempts, attemptLifetime); err != nil {
		return "", err
	}
	return location, s.save(ctx, label, state, a)
}

func (s *Service) save(ctx context.Context, label vault.Label, secret string, a attempt) error {
	plain, err := json.Marshal(a)
	if err != nil {
		return err
	}
	_, err = s.DB.Exec(ctx, `
		INSERT INTO upstream_attempts (secret_hash, address, sealed, expires_at) VALUES ($1, $2, $3, $4)`,
		s.Vault.Hash(label, secret), visitor.Of(ctx).Network(), s.Vault.Seal(attemptLabel, plain),
		a.Began.Add(attemptLifetime))
	return err
}

// spend ends an attempt whatever comes of it, so that no answer counts twice.
func (s *Service) spend(ctx context.Context, label vault.Label, secret string) (a attempt, err error) {
	err = s.take(ctx, &a, attemptLabel, `
		DELETE FROM upstream_attempts WHERE secret_hash = $1 AND expires_at > $2 RETURNING sealed`,
		s.Vault.Hash(label, secret), s.Now())
	return a, fault.IfMissing(err, fault.Invalid, unknownAttempt)
}

// spendOwn is spend for the browser that began the attempt. It keeps anyone from
// beginning a sign-in and having someone else finish it.
func (s *Service) spendOwn(ctx context.Context, label vault.Label, secret string) (attempt, error) {
	a, err := s.spend(ctx, label, secret)
	if err != nil {
		return a, err
	}
	s.Unfinished.Release(ctx, attempts)
	if !s.isOwn(ctx, a) {
		err = s.Fail(ctx, "", otherBrowser())
	}
	return a, err
}

func (s *Service) isOwn(ctx context.Context, a attempt) bool {
	return s.Vault.Matches(browserLabel, visitor.Of(ctx).Browser(), a.BrowserHash)
}

func otherBrowser() error {
	return fault.New(fault.Forbidden,
		"This sign-in was started in another browser, or cookies are blocked. Start it again in this one.")
}

// Fail records that a sign-in has failed, and returns its cause. The id is "" unless the provider has named someone.
func (s *Service) Fail(ctx context.Context, id string, cause error) error {
	return cmp.Or(s.DB.Tx(ctx, func(tx *db.Tx) error {
		return s.Events.Record(ctx, tx, event.LoginFailed, event.Facts{ID: id, Reason: "upstream"})
	}), cause)
}

// take runs a delete that returns one sealed JSON value, and decodes that.
func (s *Service) take(ctx context.Context, into any, label vault.Label, query string, args ...any) error {
	var sealed []byte
	if err := s.DB.Tx(ctx, func(tx *db.Tx) error { return tx.Get(ctx, &sealed, query, args...) }); err != nil {
		return err
	}
	return s.unseal(into, label, sealed)
}

func (s *Service) unseal(into any, label vault.Label, sealed []byte) error {
	plain, err := s.Vault.Unseal(label, sealed)
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, into)
}

func (s *Service) browserHash(ctx context.Context) []byte {
	return s.Vault.Hash(browserLabel, visitor.Of(ctx).Browser())
}
