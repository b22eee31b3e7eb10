package upstream

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/url"
	"strings"

	"github.com/crewjam/saml"
)

// ReceiveSAML checks the form that a provider has the visitor post, and returns
// a ticket for FinishSAML. It takes two steps because a post from another site
// comes without the cookie that tells the browser. It can fail with Invalid,
// Forbidden, NotFound or Unavailable.
func (s *Service) ReceiveSAML(ctx context.Context, form url.Values) (ticket string, err error) {
	// An answer must name the request of an attempt that is spent here, which rules out a replay.
	a, err := s.spend(ctx, relayStateLabel, form.Get("RelayState"))
	if err != nil {
		return "", err
	}
	p := s.current()
	sp, err := s.serviceProvider(ctx, p)
	if err != nil {
		return "", err
	}
	assertion, err := readAssertion(sp, p.SAML, form.Get("SAMLResponse"), a.Nonce)
	if err != nil {
		return "", s.Fail(ctx, "", refused(err))
	}
	statement := assertion.AuthnStatements[0]
	times := stated{field: "AuthnInstant", authenticated: statement.AuthnInstant, issued: assertion.IssueInstant}
	if a.AuthenticatedAt, err = a.authenticatedAt(times, s.Now()); err != nil {
		return "", s.Fail(ctx, "", err)
	}
	a.Waiting = nil
	a.Session = providerSession{NameID: *assertion.Subject.NameID, Index: statement.SessionIndex}
	a.Person = samlPerson(assertion, a.Session, p.SAML.NameIDField)
	ticket = rand.Text()
	return ticket, s.save(ctx, ticketLabel, ticket, a)
}

// FinishSAML spends a ticket. It can fail with Invalid or Forbidden.
func (s *Service) FinishSAML(ctx context.Context, ticket string) (Result, error) {
	a, err := s.spendOwn(ctx, ticketLabel, ticket)
	if err != nil {
		return Result{}, err
	}
	result := Result{Errand: a.Errand, Person: a.Person, AuthenticatedAt: a.AuthenticatedAt}
	return result, s.remember(ctx, SAML, a.Session)
}

// readAssertion leaves time, recipient, audience and InResponseTo to the
// library, which also refuses an assertion that no signature covers.
func readAssertion(sp *saml.ServiceProvider, set SAMLSettings, encoded, requestID string) (*saml.Assertion, error) {
	document, err := decodeMessage(encoded)
	if err != nil {
		return nil, err
	}
	signed := &signatures{assertions: map[string]bool{}}
	sp.SignatureVerifier = signed
	assertion, err := sp.ParseXMLResponse(document, []string{requestID}, sp.AcsURL)
	switch {
	case err != nil:
		return nil, cmp.Or(refusalIn(document), samlReason(err))
	case set.WantResponseSigned && !signed.response:
		return nil, errors.New("the response is not signed: " +
			"have the provider sign it, or set SAML_WANT_RESPONSE_SIGNED=false. " + signBoth)
	case set.WantAssertionSigned && !signed.assertions[assertion.ID]:
		return nil, errors.New("the assertion is not signed: " +
			"have the provider sign it, or set SAML_WANT_ASSERTION_SIGNED=false. " + signBoth)
	}
	return assertion, nil
}

// attributes are an assertion's, by full name.
type attributes map[string][]string

func attributesOf(assertion *saml.Assertion) attributes {
	all := attributes{}
	for _, statement := range assertion.AttributeStatements {
		for _, attribute := range statement.Attributes {
			for _, value := range attribute.Values {
				if value.NameID != nil {
					value.Value = value.NameID.Value
				}
				all[attribute.Name] = append(all[attribute.Name], value.Value)
			}
		}
	}
	return all
}

// values returns those of the first name that has any.
func (a attributes) values(names ...string) []string {
	for _, name := range names {
		if len(a[name]) > 0 {
			return a[name]
		}
	}
	return nil
}

func (a attributes) first(names ...string) string { return cmp.Or(a.values(names...)...) }

// samlPerson knows the attribute names that are usual in plain words, in LDAP and at Microsoft.
func samlPerson(assertion *saml.Assertion, session providerSession, nameIDField string) Person {
	all := attributesOf(assertion)
	person := Person{
		Issuer:  samlIssuer(assertion.Issuer.Value),
		Profile: Claims{},
		Name: all.first("name", "displayName", "urn:oid:2.16.840.1.113730.3.1.241",
			"urn:oid:2.5.4.3", "http://schemas.microsoft.com/identity/claims/displayname"),
		Email: all.first("email", "mail", "urn:oid:0.9.2342.19200300.100.1.3",
			"http://schemas.xmlsoap.org/ws/2005/05/identity/claims/emailaddress"),
		Groups: all.values("groups", "memberOf", "urn:oid:1.3.6.1.4.1.5923.1.5.1.1",
			"http://schemas.microsoft.com/ws/2008/06/identity/claims/groups"),
	}
	name, format := session.NameID.Value, cmp.Or(session.NameID.Format, string(saml.UnspecifiedNameIDFormat))
	person.Subject = name
	switch saml.NameIDFormat(format) {
	case saml.EmailAddressNameIDFormat:
		person.Email = cmp.Or(person.Email, name)
	case saml.TransientNameIDFormat:
		person.Subject = ""
	}
	// An identity hangs only on an attribute that the operator chose: people can often change the others.
	person.Subject = cmp.Or(person.Subject, all.first(nameIDField))
	if name == "" {
		name, format = cmp.Or(all.first(nameIDField, "email", "sub"), rand.Text()), string(saml.UnspecifiedNameIDFormat)
	}

	for attribute, values := range all {
		person.Profile.setText(attribute, values[0])
	}
	person.Profile.setText("nameID", name)
	person.Profile.setText("nameIDFormat", format)
	person.Profile.setText("sessionIndex", session.Index)
	return person
}

// samlIssuer makes a URI of an entity id, which may be any text. No local name is one.
func samlIssuer(entityID string) string {
	scheme, _, isURI := strings.Cut(entityID, ":")
	if isURI && (scheme == "https" || scheme == "http" || scheme == "urn") {
		return entityID
	}
	return "urn:postern:saml:" + url.PathEscape(entityID)
}
