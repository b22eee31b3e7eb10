package broker

import (
	"context"
	"encoding/json"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

// DonePath is the page that tells a person to go back to their program.
const DonePath = "/login/done"

// localProfile has the names of both protocols, so that a client set up for either finds its own.
type localProfile struct {
	Subject  string   `json:"sub"`
	NameID   string   `json:"nameID"`
	Username string   `json:"preferred_username"`
	Name     string   `json:"name"`
	Groups   []string `json:"groups"`
	// Email is only ever a verified address: clients match their users by it.
	Email string `json:"email,omitempty"`
}

// BeginLogin starts Postern's own sign-in for a request, and returns its page. Finishing it answers the request
// with no question, so start from a session only if its person has confirmed. It can fail with Throttled.
func (s *Service) BeginLogin(ctx context.Context, request Request, from signin.Attempt) (location string, err error) {
	key, err := json.Marshal(request.Key)
	if err != nil {
		return "", err
	}
	pending, err := s.Logins.Begin(ctx, signin.ForBroker, signin.Details{
		Title:   "a program that asks for " + request.UserID,
		Hint:    request.UserID,
		Request: key,
		Restart: s.Restart(request),
	}, from)
	return s.Logins.PageOf(pending), err
}

// Restart returns the ticket that leads back to a request's login URL.
func (s *Service) Restart(request Request) restart.Ticket {
	return s.Logins.RestartAt("/"+string(s.Protocol())+"/login/"+request.ID, signin.Demand{Again: request.Force})
}

// AfterLogin is the signin.Ending of BeginLogin.
func (s *Service) AfterLogin(
	ctx context.Context, details signin.Details, signedIn *session.Session,
) (location string, err error) {
	var key string
	if err := json.Unmarshal(details.Request, &key); err != nil {
		return "", err
	}
	return s.Base.URL(DonePath), s.answerLocally(ctx, key, signedIn)
}

// Approve is for someone who has confirmed a request. It answers that if their session will do,
// and returns where they go. It can fail with Forbidden, NotFound or Throttled.
func (s *Service) Approve(ctx context.Context, request Request, attempt signin.Attempt) (location string, err error) {
	if request.Force {
		return "", fault.New(fault.Forbidden, "This request needs a new sign-in. Open its address again.")
	}
	if attempt.Needs() != signin.Nothing {
		return s.BeginLogin(ctx, request, attempt)
	}
	return DonePath, s.answerLocally(ctx, request.Key, attempt.Session)
}

func (s *Service) answerLocally(ctx context.Context, key string, signedIn *session.Session) error {
	// Otherwise anyone who can make a local account could pass for one of the provider's people.
	if len(s.Upstream.Configured()) > 0 {
		return fault.New(fault.Forbidden, "Only the identity provider can answer this request. Open its address again.")
	}
	identity, err := s.Accounts.ByKey(ctx, signedIn.IdentityKey)
	if err != nil {
		return err
	}
	profile := localProfile{
		Subject:  identity.ID,
		NameID:   identity.ID,
		Username: identity.ID,
		Name:     identity.Name,
		Email:    identity.VerifiedEmail,
	}
	if profile.Groups, err = s.Accounts.Groups(ctx, identity.Key); err != nil {
		return err
	}
	plain, err := json.Marshal(profile)
	if err != nil {
		return err
	}
	return s.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := s.Logins.Sessions.Keep(ctx, tx, signedIn); err != nil {
			return err
		}
		if err := s.answer(ctx, tx, key, plain); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `UPDATE broker_requests SET identity_key = $2 WHERE key = $1`, key, identity.Key)
		return err
	})
}

// Withdraw drops an identity's answers that no program has collected yet. It is an account.Revoker.
func Withdraw(ctx context.Context, tx *db.Tx, identity account.Identity, _ account.Spared) error {
	_, err := tx.Exec(ctx, `DELETE FROM broker_requests WHERE identity_key = $1`, identity.Key)
	return err
}
