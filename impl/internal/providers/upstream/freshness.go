package upstream

import (
	"fmt"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	// clockSkew is how far a provider's clock may be off.
	clockSkew = 3 * time.Minute
	// rounding allows for times in whole seconds.
	rounding = 2 * time.Second
)

// demand lowers the attempt's MaxAge to what Force and the provider's settings ask. From here on
// MaxAge alone counts, so that what is checked is what was sent, even if the settings change.
func (a *attempt) demand(force bool, maxAge *int) {
	if a.Force || force {
		a.MaxAge = new(0)
	} else if maxAge != nil && (a.MaxAge == nil || *maxAge < *a.MaxAge) {
		a.MaxAge = maxAge
	}
}

// stated is the times in a provider's answer, by its own clock. A missing one is zero.
type stated struct {
	// field is the protocol's name for authenticated.
	field                 string
	authenticated, issued time.Time
}

// authenticatedAt returns when the person gave credentials, or Forbidden if that does not meet the demand.
func (a attempt) authenticatedAt(answer stated, now time.Time) (time.Time, error) {
	if a.MaxAge != nil {
		if err := answer.checkAge(a.Began, now, *a.MaxAge); err != nil {
			return time.Time{}, fault.New(fault.Forbidden,
				"Your identity provider did not confirm a recent sign-in. Sign out there, and start again.",
			).Because(err)
		}
	}
	if answer.authenticated.IsZero() || answer.authenticated.After(now) {
		return now, nil
	}
	return answer.authenticated, nil
}

// checkAge does not simply allow for clockSkew, which would let a session of three minutes pass
// for a new one. The answer has just been issued, so its own time shows how far the clock is off.
func (s stated) checkAge(began, now time.Time, maxSeconds int) error {
	var behind time.Duration
	if !s.issued.IsZero() {
		behind = min(now.Sub(s.issued), clockSkew)
	}
	switch age := began.Sub(s.authenticated.Add(behind)); {
	case s.authenticated.IsZero():
		return fmt.Errorf("a sign-in of at most %d seconds ago was demanded, but the provider's answer has no %s: "+
			"have the provider send it, or demand no age", maxSeconds, s.field)
	case s.authenticated.After(now.Add(clockSkew)):
		return fmt.Errorf("the provider's %s is in the future", s.field)
	case (age - rounding).Seconds() > float64(maxSeconds):
		return fmt.Errorf("the provider did not ask for credentials again: "+
			"its %s is %s old, and %d seconds were allowed",
			s.field, age.Round(time.Second), maxSeconds)
	}
	return nil
}
