package sso

import (
	"cmp"
	"net/http"

	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

// signedOutPath says that the visitor is signed out, or offers to do it if they have a session of another kind.
const signedOutPath = "/logout"

// logout signs the visitor out at a provider, and ends a session that came from one.
func (p protocolPages) logout(w http.ResponseWriter, r *http.Request) error {
	current, err := p.Sessions.Current(r.Context())
	if current != nil && current.IsUpstream() {
		err = p.Sessions.SignOut(r.Context(), current.Key)
	}
	if err != nil {
		return err
	}
	trip, err := p.Upstream.Logout(r.Context(), p.protocol)
	return p.leaveSignedOut(w, r, trip, err)
}

func (p *Pages) receiveSAMLLogout(w http.ResponseWriter, r *http.Request) error {
	logout, err := p.Upstream.ReceiveSAMLLogout(r.Context(), r)
	if person := logout.Person; err == nil && person.Subject != "" {
		err = p.Accounts.SignOutUpstream(r.Context(), person.Issuer, person.Subject)
	}
	return p.leaveSignedOut(w, r, logout.Reply, err)
}

// leaveSignedOut takes the trip to the provider if there is one, unless the step before it failed.
func (p *Pages) leaveSignedOut(w http.ResponseWriter, r *http.Request, trip upstream.Trip, err error) error {
	if err == nil && trip.Form != nil {
		return p.showPost(w, r, "Signing out", trip)
	}
	return p.follow(w, cmp.Or(trip.URL, signedOutPath), err)
}
