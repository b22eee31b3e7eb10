package signin

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Need is what an attempt lacks.
type Need int

// The needs, in the order in which they are met.
const (
	FirstFactor Need = iota
	SecondFactor
	Nothing
)

// kind is a kind of proof.
type kind struct {
	// name is stored with each proof, so it never changes.
	name string
	// method is its word in the amr claim (RFC 8176).
	method string
	meets  Need
}

var kinds = []kind{byPassword, byTOTP, byBackupCode, byProvider}

func (k kind) at(checked time.Time) session.Proof {
	return session.Proof{Kind: k.name, Method: k.method, At: checked.UnixMicro()}
}

// Demand is what a sign-in must meet, besides what its person's account asks for.
type Demand struct {
	// Again wants credentials even from someone who has only just given them.
	Again bool `json:"again,omitempty"`
	// MaxAge is in seconds, or nil.
	MaxAge *int `json:"max_age,omitempty"`
	// Choose lets the person say who they are, whoever is signed in.
	Choose bool `json:"choose,omitempty"`
	// Person is the only id whose session will do, or "".
	Person string `json:"person,omitempty"`
}

// NewDemand returns what OpenID Connect's prompt and max_age ask for.
func NewDemand(prompts []string, maxAge *uint) Demand {
	demand := Demand{Again: slices.Contains(prompts, "login"), Choose: slices.Contains(prompts, "select_account")}
	if maxAge != nil {
		demand.Again, demand.MaxAge = demand.Again || *maxAge == 0, new(int(min(*maxAge, math.MaxInt32)))
	}
	return demand
}

// takesSessions reports whether any session at all could count.
func (d Demand) takesSessions() bool { return !d.Again && !d.Choose }

func (d Demand) takes(held *session.Session, identity account.Identity, now time.Time) bool {
	fresh := d.MaxAge == nil || now.Sub(held.AuthenticatedAt.Time).Seconds() < float64(*d.MaxAge)
	return d.takesSessions() && fresh && (d.Person == "" || d.Person == identity.ID)
}

// Attempt is how far someone has got with signing in. The zero value has got nowhere.
type Attempt struct {
	// Identity is whom the proofs are about.
	Identity account.Identity
	// Session is the one that the attempt adds to, or nil. It met the demand when the attempt began.
	Session *session.Session

	// given are the proofs that came after the session's.
	given session.Proofs
}

// Needs says what is still missing. Every way to sign in goes by it.
func (a Attempt) Needs() Need {
	switch {
	case !a.meets(FirstFactor):
		return FirstFactor
	case a.Identity.HasTOTP() && !a.meets(SecondFactor):
		return SecondFactor
	}
	return Nothing
}

func (a Attempt) meets(need Need) bool {
	return slices.ContainsFunc(a.proofs(), func(proof session.Proof) bool {
		return slices.ContainsFunc(kinds, func(k kind) bool { return k.name == proof.Kind && k.meets == need })
	})
}

func (a Attempt) proofs() session.Proofs {
	if a.Session == nil {
		return a.given
	}
	return slices.Concat(a.Session.Proofs.V, a.given)
}

func (a Attempt) sessionKey() string {
	if a.Session == nil {
		return ""
	}
	return a.Session.Key
}

// provedBy starts an attempt with a first factor. What came before may have been about someone else.
func provedBy(identity account.Identity, proof session.Proof) Attempt {
	return Attempt{Identity: identity, given: session.Proofs{proof}}
}

func (a Attempt) with(proof session.Proof) Attempt {
	a.given = append(slices.Clip(a.given), proof)
	return a
}

// Assess returns how far the visitor's session takes them towards a demand.
func (s *Service) Assess(ctx context.Context, demand Demand) (Attempt, error) {
	current, err := s.Sessions.Use(ctx)
	if err != nil {
		return Attempt{}, err
	}
	a, err := s.attemptOf(ctx, current)
	if a.Session == nil || !demand.takes(a.Session, a.Identity, s.Now()) {
		return Attempt{}, err
	}
	return a, nil
}

// attemptOf takes a session that may be nil.
func (s *Service) attemptOf(ctx context.Context, held *session.Session) (Attempt, error) {
	if held == nil {
		return Attempt{}, nil
	}
	identity, err := s.Accounts.ByKey(ctx, held.IdentityKey)
	switch {
	case fault.Is(err, fault.NotFound): // It has just been deleted.
		return Attempt{}, nil
	case err != nil:
		return Attempt{}, err
	}
	return Attempt{Identity: identity, Session: held}, nil
}

// attemptOn is attemptOf for a session's key, which may be "".
func (s *Service) attemptOn(ctx context.Context, sessionKey string) (Attempt, error) {
	if sessionKey == "" {
		return Attempt{}, nil
	}
	held, err := s.Sessions.ByKey(ctx, sessionKey)
	if err != nil {
		return Attempt{}, err
	}
	return s.attemptOf(ctx, held)
}
