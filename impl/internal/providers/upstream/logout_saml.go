package upstream

import (
	"bytes"
	"compress/flate"
	"context"
	"crypto/rand"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/crewjam/saml"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	logoutStateLabel vault.Label = "saml logout state"
	// maxInflated is the library's bound too.
	maxInflated = 1 << 20
)

func (s *Service) samlLogoutRequest(ctx context.Context, session providerSession) (Trip, error) {
	sp, err := s.serviceProvider(ctx, s.current())
	if err != nil {
		return Trip{}, err
	}
	binding, destination := pickBinding(sp.GetSLOBindingLocation)
	if destination == "" || session.NameID.Value == "" {
		return Trip{}, nil
	}
	request, err := sp.MakeLogoutRequest(destination, session.NameID.Value)
	if err != nil {
		return Trip{}, err
	}
	request.NameID, request.Signature = &session.NameID, nil // Exactly as the provider wrote it, and signed anew.
	if session.Index != "" {
		request.SessionIndex = &saml.SessionIndex{Value: session.Index}
	}
	state := rand.Text()
	if err := s.save(ctx, logoutStateLabel, state, attempt{Began: s.Now(), Nonce: request.ID}); err != nil {
		return Trip{}, err
	}
	if binding == saml.HTTPPostBinding {
		if err := sp.SignLogoutRequest(request); err != nil {
			return Trip{}, err
		}
		return byPost(destination, "SAMLRequest", request.Element(), state)
	}
	return byRedirect(sp.RedirectLogoutRequestURL(request, state))
}

// SAMLLogout is a logout message that a provider has sent.
type SAMLLogout struct {
	// Person has the Issuer and Subject of someone whom the provider is signing out.
	// It is zero if the message only confirms a logout that Postern asked for.
	Person Person
	// Reply confirms it to the provider, or is zero.
	Reply Trip
}

// ReceiveSAMLLogout checks a request whose form has been parsed. No message is
// inflated past 1 MiB. It can fail with Invalid, NotFound or Unavailable.
func (s *Service) ReceiveSAMLLogout(ctx context.Context, r *http.Request) (SAMLLogout, error) {
	sp, err := s.serviceProvider(ctx, s.current())
	if err != nil {
		return SAMLLogout{}, err
	}
	invalid := fault.New(fault.Invalid,
		"The identity provider's logout message could not be accepted. You may still be signed in there.")
	if !r.Form.Has("SAMLRequest") {
		asked, err := s.spend(ctx, logoutStateLabel, r.Form.Get("RelayState"))
		if err == nil {
			err = checkLogoutResponse(sp, r, asked.Nonce)
		}
		if err != nil {
			return SAMLLogout{}, invalid.Because(err)
		}
		return SAMLLogout{}, nil
	}
	request, err := sp.ValidateLogoutRequest(r)
	if err != nil || request.NameID == nil {
		return SAMLLogout{}, invalid.Because(samlReason(err))
	}
	logout := SAMLLogout{Person: Person{Issuer: samlIssuer(sp.IDPMetadata.EntityID), Subject: request.NameID.Value}}
	logout.Reply, err = confirmLogout(sp, request.ID, r.Form.Get("RelayState"))
	return logout, err
}

func confirmLogout(sp *saml.ServiceProvider, requestID, relayState string) (Trip, error) {
	binding, destination := pickBinding(sp.GetSLOBindingLocation)
	switch {
	case destination == "":
		return Trip{}, nil
	case binding == saml.HTTPRedirectBinding:
		return byRedirect(sp.MakeRedirectLogoutResponse(requestID, relayState))
	}
	response, err := sp.MakeLogoutResponse(destination, requestID)
	if err != nil {
		return Trip{}, err
	}
	return byPost(destination, "SAMLResponse", response.Element(), relayState)
}

// logoutAnswer is a LogoutResponse before any signature is checked.
type logoutAnswer struct {
	XMLName      xml.Name `xml:"urn:oasis:names:tc:SAML:2.0:protocol LogoutResponse"`
	InResponseTo string   `xml:",attr"`
	Destination  string   `xml:",attr"`
	Issuer       string
	Signature    *struct{}
	Status       saml.Status
}

// checkLogoutResponse takes an answer with no signature if it names Postern's request. Such an
// answer ends and opens nothing: it only decides which page the person sees.
func checkLogoutResponse(sp *saml.ServiceProvider, r *http.Request, requestID string) error {
	answer, err := readLogoutAnswer(r)
	if err != nil {
		return fmt.Errorf("SAMLResponse is not a LogoutResponse: %w", err)
	}
	switch refused := refusal(answer.Status); {
	case refused != nil:
		return refused
	case answer.Signature != nil || r.Form.Get("Signature") != "":
		_, err := sp.ParseLogoutResponse(r, []string{requestID})
		return samlReason(err)
	case answer.InResponseTo != requestID:
		return errors.New("the unsigned LogoutResponse does not name Postern's request in InResponseTo")
	case answer.Issuer != sp.IDPMetadata.EntityID:
		return fmt.Errorf("the unsigned LogoutResponse is not from %q", sp.IDPMetadata.EntityID)
	case answer.Destination != "" && answer.Destination != sp.SloURL.String(): // Only a signed one must have it.
		return fmt.Errorf("the unsigned LogoutResponse is not for %s", &sp.SloURL)
	}
	return nil
}

func readLogoutAnswer(r *http.Request) (answer logoutAnswer, err error) {
	document, err := decodeMessage(r.Form.Get("SAMLResponse"))
	if err != nil {
		return answer, err
	}
	var message io.Reader = bytes.NewReader(document)
	if !r.PostForm.Has("SAMLResponse") {
		message = io.LimitReader(flate.NewReader(message), maxInflated)
	}
	err = xml.NewDecoder(message).Decode(&answer) //nolint:gosec // Its size is bounded, and its type is plain data.
	return answer, err
}
