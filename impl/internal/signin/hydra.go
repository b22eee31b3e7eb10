package signin

import (
	"cmp"
	"context"
	"net/url"
	"strconv"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

func (s *Service) findInHydra(ctx context.Context, challenge string) (Login, error) {
	request, err := s.Hydra.Get(ctx, hydra.Login, challenge)
	details := Details{
		Title:  cmp.Or(request.Client.Name, request.Client.ID),
		Hint:   request.OIDC.LoginHint,
		Demand: demandIn(request.URL),
		// No session of Postern's counts in Hydra.
		Restart: restart.Point{Address: request.URL, Fresh: true}.Seal(s.Vault),
	}
	return Login{Challenge: challenge, Purpose: ForHydra, Details: db.AsJSON(details), hydra: request}, err
}

// demandIn reads an authorization request that Hydra has checked.
func demandIn(address string) Demand {
	_, encoded, _ := strings.Cut(address, "?")
	query, _ := url.ParseQuery(encoded)
	var maxAge *uint
	if seconds, err := strconv.ParseUint(query.Get("max_age"), 10, 32); err == nil {
		maxAge = new(uint(seconds))
	}
	return NewDemand(strings.Fields(query.Get("prompt")), maxAge)
}

// StandsInHydra reports whether a sign-in that Hydra remembers still counts.
func (s *Service) StandsInHydra(ctx context.Context, identity account.Identity, sessionID string) (bool, error) {
	if stands, err := hydra.SessionStands(ctx, s.DB, identity.Key, sessionID); !stands {
		return false, err
	}
	return s.Admits(ctx, identity.Key)
}

func (s *Service) resumeInHydra(ctx context.Context, login Login) (Outcome, error) {
	if !login.hydra.Skip {
		return Outcome{Next: login.hydra.Handled}, nil
	}
	identity, err := s.Accounts.Get(ctx, login.hydra.Subject)
	if fault.Is(err, fault.NotFound) {
		return Outcome{}, nil // Hydra remembers someone who has been deleted.
	}
	if err != nil {
		return Outcome{}, err
	}
	if stands, err := s.StandsInHydra(ctx, identity, login.hydra.SessionID); !stands {
		return Outcome{}, err
	}
	return s.passInHydra(ctx, login, Attempt{Identity: identity})
}

// passInHydra takes an attempt with no proofs for someone whom Hydra remembers.
func (s *Service) passInHydra(ctx context.Context, login Login, a Attempt) (Outcome, error) {
	identity, methods := a.Identity, a.given.Methods()
	next, err := s.Hydra.AcceptLogin(ctx, login.Challenge, identity.ID, methods)
	if err == nil && len(methods) > 0 {
		// No transaction can span the call to Hydra, so a reset meanwhile withholds its answer.
		err = s.DB.Tx(ctx, func(tx *db.Tx) error {
			if _, err := holdUnchanged(ctx, tx, identity); err != nil {
				return err
			}
			if err := s.Hydra.NoteSession(ctx, tx, identity, login.hydra, s.Now()); err != nil {
				return err
			}
			if err := s.Accounts.Welcome(ctx, tx, identity); err != nil {
				return err
			}
			facts := event.Facts{ID: identity.ID, Actor: identity.ID, Methods: methods}
			return s.Accounts.Events.Record(ctx, tx, event.LoginSucceeded, facts)
		})
	}
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{Identity: identity, Next: next}, nil
}
