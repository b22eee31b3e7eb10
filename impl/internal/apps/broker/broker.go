// Package broker signs people in for programs that have no browser.
//
// A program opens a request and shows its address to a person, who signs in
// there. The program waits for the profile, and shows a client certificate to get it.
package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

const (
	requestLabel vault.Label = "broker request"
	profileLabel vault.Label = "broker profile"

	requests throttle.Kind = "broker requests"

	// settled is signalled with the key of a request that has been answered or refused.
	settled db.Topic = "broker"
)

// Service keeps requests. Polls wait only while Run runs.
type Service struct {
	DB         *db.DB
	Vault      *vault.Vault
	Events     *event.Log
	Now        func() time.Time
	Base       weburl.Base
	Settings   *settings.Live[Settings]
	Accounts   *account.Store
	Logins     *signin.Service
	Upstream   *upstream.Service
	Unfinished *throttle.Unfinished

	polls polls
}

// Request is a program's wish that someone sign in.
type Request struct {
	// ID is known to the program and the person. Only its hash, the Key, is stored.
	ID  string `db:"-"`
	Key string `db:"key"`
	// UserID is whom the program expects. It is for the program to compare with the profile.
	UserID string `db:"user_id"`
	// Force rules out a session that the person already has.
	Force bool `db:"force_authn"`
}

// Open makes a request. It can fail with Throttled.
func (s *Service) Open(ctx context.Context, userID string, force bool) (Request, error) {
	set, id := s.Settings.Current().Broker, newID()
	if err := s.Unfinished.Admit(ctx, requests, set.RequestLifetime); err != nil {
		return Request{}, err
	}
	request := Request{ID: id, Key: s.key(id), UserID: userID, Force: force || set.ForceAuthn}
	_, err := s.DB.Exec(ctx, `
		INSERT INTO broker_requests (key, user_id, force_authn, address, expires_at) VALUES ($1, $2, $3, $4, $5)`,
		request.Key, userID, request.Force, visitor.Of(ctx).Network(), s.Now().Add(set.RequestLifetime))
	return request, err
}

// newID has the shape of a ULID, which clients know, but no time in it to make it easier to guess.
func newID() string {
	const crockford = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
	id := make([]byte, 26)
	rand.Read(id)
	for i := range id {
		id[i] = crockford[id[i]%32]
	}
	return string(id)
}

func (s *Service) key(id string) string { return hex.EncodeToString(s.Vault.Hash(requestLabel, id)) }

// Protocol is the one that login URLs name.
func (s *Service) Protocol() upstream.Protocol {
	chosen := upstream.Protocol(s.Settings.Current().Broker.DefaultProtocol)
	return cmp.Or(chosen, cmp.Or(s.Upstream.Configured()...), upstream.OIDC)
}

// Provider returns the provider for a login URL that names a protocol: that
// one if there is one, else the other. It is "" if there is neither.
func (s *Service) Provider(named upstream.Protocol) upstream.Protocol {
	configured := s.Upstream.Configured()
	if slices.Contains(configured, named) {
		return named
	}
	return cmp.Or(configured...)
}

const isOpen = `key = $1 AND sealed_profile IS NULL AND expires_at > $2`

func errClosed() error {
	return fault.New(fault.NotFound,
		"This sign-in request is unknown, finished or expired. Start again from your program.")
}

// Find returns a request that still waits for its person. It can fail with NotFound.
func (s *Service) Find(ctx context.Context, id string) (Request, error) {
	request := Request{ID: id}
	err := s.DB.Get(ctx, &request, `SELECT key, user_id, force_authn FROM broker_requests WHERE `+isOpen,
		s.key(id), s.Now())
	return request, fault.IfMissing(err, fault.NotFound, "%s", errClosed())
}

// Refuse ends a request with no profile.
func (s *Service) Refuse(ctx context.Context, request Request) error {
	return s.DB.Tx(ctx, func(tx *db.Tx) error {
		if _, err := tx.Exec(ctx, `DELETE FROM broker_requests WHERE `+isOpen, request.Key, s.Now()); err != nil {
			return err
		}
		return tx.Signal(ctx, settled, request.Key)
	})
}

// AnswerUpstream gives a request the profile that a provider sent. It can fail with NotFound.
func (s *Service) AnswerUpstream(ctx context.Context, result upstream.Result) error {
	profile := maps.Clone(result.Person.Profile)
	delete(profile, "error") // Clients take that key for a failure.
	plain, err := json.Marshal(profile)
	if err != nil {
		return err
	}
	return s.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := s.answer(ctx, tx, result.RequestKey, plain); err != nil {
			return err
		}
		id := account.UpstreamName(result.Person.Issuer, result.Person.Subject)
		return s.Events.Record(ctx, tx, event.LoginSucceeded, event.Facts{
			ID:      id,
			Actor:   id,
			Methods: []string{session.ByProvider},
		})
	})
}

// answer stores the first profile that a request gets, and wakes its polls.
func (s *Service) answer(ctx context.Context, tx *db.Tx, key string, profile []byte) error {
	changed, err := tx.Exec(ctx, `UPDATE broker_requests SET sealed_profile = $3, expires_at = $4 WHERE `+isOpen,
		key, s.Now(), s.Vault.Seal(profileLabel, profile), s.Now().Add(s.Settings.Current().Broker.RequestLifetime))
	switch {
	case err != nil:
		return err
	case changed == 0:
		return errClosed()
	}
	return tx.Signal(ctx, settled, key)
}
