package upstream

import (
	"crypto/x509"
	"errors"

	"github.com/beevik/etree"
	"github.com/crewjam/saml"
	dsig "github.com/russellhaering/goxmldsig"
)

// signatures verifies the signatures in one SAML response and notes what they
// cover. The library is content with either, but the settings may want both.
type signatures struct {
	response bool
	// assertions is by id.
	assertions map[string]bool
}

var _ saml.SignedElementVerifier = (*signatures)(nil)

func (s *signatures) VerifySignature(context *dsig.ValidationContext, element *etree.Element) error {
	_, err := s.VerifySignedElement(context, element)
	return err
}

// VerifySignedElement tries the provider's keys one by one, since a signature need not name its own.
func (s *signatures) VerifySignedElement(
	context *dsig.ValidationContext, element *etree.Element,
) (*etree.Element, error) {
	certificates, err := context.CertificateStore.Certificates()
	failures := []error{err, errors.New("no key of the provider's verifies the signature on the " + element.Tag)}
	for _, certificate := range certificates {
		withOne := *context
		withOne.CertificateStore = &dsig.MemoryX509CertificateStore{Roots: []*x509.Certificate{certificate}}
		verified, err := withOne.Validate(element)
		if err == nil {
			s.note(verified)
			allowNoNameID(verified)
			return verified, nil
		}
		failures = append(failures, err)
	}
	return nil, errors.Join(failures...)
}

func (s *signatures) note(verified *etree.Element) {
	switch verified.Tag {
	case "Response":
		s.response = true
	case "Assertion":
		s.assertions[verified.SelectAttrValue("ID", "")] = true
	}
}

// allowNoNameID gives an empty NameID to a subject that has none. The standard
// allows such a subject, and the library does not.
func allowNoNameID(verified *etree.Element) {
	subjects := append(verified.FindElements("./Subject"), verified.FindElements("./Assertion/Subject")...)
	for _, subject := range subjects {
		if subject.SelectElement("NameID") == nil && subject.SelectElement("EncryptedID") == nil {
			subject.CreateElement("NameID").Space = subject.Space
		}
	}
}
