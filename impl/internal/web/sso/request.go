package sso

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/web/page"
)

const refusedPath = "/login/refused"

type confirmView struct {
	Protocol upstream.Protocol
	Request  broker.Request
	// Person is who is signed in, or "" if a provider is to say.
	Person string
}

// showRequest is a login URL. Anyone can send one to anyone, so a session of
// Postern's never answers it without a question.
func (p protocolPages) showRequest(w http.ResponseWriter, r *http.Request) error {
	request, err := p.Broker.Find(r.Context(), r.PathValue("id"))
	if err != nil {
		return err
	}
	view := confirmView{Protocol: p.protocol, Request: request}
	if p.Broker.Provider(p.protocol) != "" {
		if p.Broker.Settings.Current().Broker.Prompt {
			return p.Show(w, r, http.StatusOK, confirmPage, view)
		}
		return p.signIn(w, r, request)
	}

	attempt, err := p.Logins.Assess(r.Context(), signin.Demand{Again: request.Force})
	switch {
	case err != nil:
		return err
	case attempt.Session == nil:
		return p.signIn(w, r, request)
	}
	view.Person = attempt.Identity.ID
	return p.Show(w, r, http.StatusOK, confirmPage, view)
}

func (p protocolPages) decideRequest(w http.ResponseWriter, r *http.Request) error {
	request, err := p.Broker.Find(r.Context(), r.PathValue("id"))
	if err != nil {
		return err
	}
	page.SetRestart(r, p.Broker.Restart(request))
	attempt, err := p.Logins.Assess(r.Context(), signin.Demand{})
	switch decision := r.PostForm.Get("decision"); {
	case err != nil:
		return err
	case decision == "deny":
		if err := p.Broker.Refuse(r.Context(), request); err != nil {
			return err
		}
		return p.Redirect(w, refusedPath)
	case decision == "allow" && attempt.Session != nil:
		location, err := p.Broker.Approve(r.Context(), request, attempt)
		return p.follow(w, location, err)
	}
	return p.signIn(w, r, request)
}

// signIn sends the visitor to the provider, or to Postern's own sign-in if there is none.
func (p protocolPages) signIn(w http.ResponseWriter, r *http.Request, request broker.Request) error {
	provider := p.Broker.Provider(p.protocol)
	if provider == "" {
		location, err := p.Broker.BeginLogin(r.Context(), request, signin.Attempt{})
		return p.follow(w, location, err)
	}
	page.Forget(w) // The provider may spend this attempt between two clicks.
	p.Broker.Restart(request).Keep(r.Context())
	location, err := p.Upstream.Begin(r.Context(), upstream.Start{
		Errand:   upstream.Errand{RequestKey: request.Key},
		Protocol: provider,
		Force:    request.Force,
	})
	return p.follow(w, location, err)
}
