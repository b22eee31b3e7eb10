package upstream

import (
	"context"
	"encoding/base64"
	"errors"
	"net/url"
	"strings"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Trip takes a browser to a provider. The zero value goes nowhere.
type Trip struct {
	URL string
	// Form is posted to the URL. If it is nil, a redirect will do.
	Form *Form
}

// Form is a SAML message in the HTTP-POST binding (SAML Bindings, 3.5).
type Form struct {
	// Field is SAMLRequest or SAMLResponse.
	Field, Message, RelayState string
}

// pickBinding prefers a redirect, which needs no page. The address is "" if the provider offers neither.
func pickBinding(locate func(binding string) string) (binding, address string) {
	if address = locate(saml.HTTPRedirectBinding); address != "" {
		return saml.HTTPRedirectBinding, address
	}
	return saml.HTTPPostBinding, locate(saml.HTTPPostBinding)
}

func byRedirect(address *url.URL, err error) (Trip, error) {
	if err != nil {
		return Trip{}, err
	}
	return Trip{URL: address.String()}, nil
}

func byPost(address, field string, message *etree.Element, relayState string) (Trip, error) {
	document, err := etree.NewDocumentWithRoot(message).WriteToBytes()
	return Trip{URL: address, Form: &Form{
		Field:      field,
		Message:    base64.StdEncoding.EncodeToString(document),
		RelayState: relayState,
	}}, err
}

func decodeMessage(encoded string) ([]byte, error) {
	document, err := base64.StdEncoding.DecodeString(strings.Join(strings.Fields(encoded), ""))
	if err != nil {
		return nil, errors.New("the SAML message is not base64")
	}
	return document, nil
}

// WaitingTrip returns the form of a sign-in that Begin has sent to SAMLPostPath. It
// spends nothing, so that the page can be loaded again. It can fail with Invalid or Forbidden.
func (s *Service) WaitingTrip(ctx context.Context, relayState string) (Trip, error) {
	var a attempt
	var sealed []byte
	err := s.DB.Get(ctx, &sealed, `SELECT sealed FROM upstream_attempts WHERE secret_hash = $1 AND expires_at > $2`,
		s.Vault.Hash(relayStateLabel, relayState), s.Now())
	if err == nil {
		err = s.unseal(&a, attemptLabel, sealed)
	}
	switch {
	case err != nil:
		return Trip{}, fault.IfMissing(err, fault.Invalid, unknownAttempt)
	case a.Waiting == nil:
		return Trip{}, fault.New(fault.Invalid, unknownAttempt)
	case !s.isOwn(ctx, a):
		return Trip{}, otherBrowser()
	}
	return *a.Waiting, nil
}
