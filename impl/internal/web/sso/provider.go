package sso

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

const finishSAMLPath = "/saml/finish"

// receiveOIDC turns a provider's post into a GET, which comes with the browser's cookies.
func (p *Pages) receiveOIDC(w http.ResponseWriter, r *http.Request) error {
	location := upstream.OIDCCallbackPath
	for _, name := range []string{"state", "code", "iss", "error", "error_description"} {
		location = weburl.WithQuery(location, name, r.Form.Get(name))
	}
	return p.Redirect(w, location)
}

func (p *Pages) finishOIDC(w http.ResponseWriter, r *http.Request) error {
	result, err := p.Upstream.FinishOIDC(r.Context(), r.Form)
	if err != nil {
		return err
	}
	return p.finish(w, r, result)
}

func (p *Pages) receiveSAML(w http.ResponseWriter, r *http.Request) error {
	ticket, err := p.Upstream.ReceiveSAML(r.Context(), r.PostForm)
	return p.follow(w, weburl.WithQuery(finishSAMLPath, "ticket", ticket), err)
}

func (p *Pages) finishSAML(w http.ResponseWriter, r *http.Request) error {
	result, err := p.Upstream.FinishSAML(r.Context(), r.Form.Get("ticket"))
	if err != nil {
		return err
	}
	return p.finish(w, r, result)
}

// finish does the errand of someone whom a provider has vouched for.
func (p *Pages) finish(w http.ResponseWriter, r *http.Request, result upstream.Result) error {
	if result.RequestKey != "" {
		return p.follow(w, broker.DonePath, p.Broker.AnswerUpstream(r.Context(), result))
	}
	outcome, err := p.Logins.PassUpstream(r.Context(), result)
	return p.follow(w, outcome.Next, err)
}

func (p *Pages) samlMetadata(w http.ResponseWriter, r *http.Request) error {
	document, err := p.Upstream.OwnMetadata(r.Context())
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/xml; charset=utf-8")
	_, _ = w.Write(document)
	return nil
}
