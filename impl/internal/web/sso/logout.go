package sso

import (
	"cmp"
	"net/http"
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
	location, err := p.Upstream.LogoutURL(r.Context(), p.protocol)
	return p.follow(w, cmp.Or(location, signedOutPath), err)
}

func (p *Pages) receiveSAMLLogout(w http.ResponseWriter, r *http.Request) error {
	logout, err := p.Upstream.ReceiveSAMLLogout(r.Context(), r)
	if person := logout.Person; err == nil && person.Subject != "" {
		err = p.Accounts.SignOutUpstream(r.Context(), person.Issuer, person.Subject)
	}
	return p.follow(w, cmp.Or(logout.Reply, signedOutPath), err)
}
