package upstream_test

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/crewjam/saml"
	"github.com/crewjam/saml/xmlenc"
	dsig "github.com/russellhaering/goxmldsig"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// logOf returns what the server logs during an action.
func (f federation) logOf(action func()) string {
	before := len(f.Log.String())
	action()
	return f.Log.String()[before:]
}

func TestAProvidersClockMayBeThreeMinutesOffEitherWay(t *testing.T) {
	f := startWithSAML(t)
	f.Clock.Freeze()
	answer := func(behind time.Duration) probe.Page {
		r, then := f.begin("forceAuthn", "1"), ago(f.Server, behind)
		r.Now, r.Assertion.IssueInstant, r.Assertion.AuthnStatements[0].AuthnInstant = then, then, then
		r.Assertion.Conditions.NotBefore, r.Assertion.Conditions.NotOnOrAfter = then, then.Add(time.Hour)
		r.Assertion.Subject.SubjectConfirmations[0].SubjectConfirmationData.NotOnOrAfter = then.Add(5 * time.Minute)
		return f.post(r)
	}
	for _, seconds := range []time.Duration{190, -190} {
		assert.Contains(t, f.logOf(func() { answer(seconds * time.Second).Is(403) }), "check both clocks")
	}
	assertNoProfile(f.Server)
	for _, seconds := range []time.Duration{100, 179, -100, -179} {
		answer(seconds*time.Second).Is(200, "You are signed in")
	}
}

func TestEntrasPrefixCountsOnlyBeforeOurEntityID(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"SAML_SP_ENTITY_ID": "postern"})
	answer := func(audience string) probe.Page {
		r := f.begin()
		r.Assertion.Conditions.AudienceRestrictions[0].Audience.Value = audience
		return f.post(r)
	}
	for _, other := range []string{"spn:other", "spn:postern2", "spn:spn:postern", "spn:", "urn:postern"} {
		answer(other).Is(403)
	}
	assertNoProfile(f.Server)
	answer("spn:postern").Is(200)

	f.Restart(servertest.Settings{"SAML_SP_AUDIENCE": "chosen"})
	answer("spn:postern").Is(403)
	answer("spn:chosen").Is(403)
	answer("chosen").Is(200)
}

func TestCBCInAnUnsignedResponseIsRefusedWithAdvice(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"SAML_WANT_RESPONSE_SIGNED": "false"})
	cipher := xmlenc.OAEP()
	cipher.BlockCipher = xmlenc.AES256CBC
	f.provider.IDP.AssertionEncrypter = cipher
	encrypted := func() reply {
		r := f.begin()
		r.SPSSODescriptor = &r.ServiceProviderMetadata.SPSSODescriptors[0]
		return r
	}
	r := encrypted()
	f.unsignResponse(r)
	logged := f.logOf(func() { f.post(r).Is(403).Lacks("CBC") })
	for _, advice := range []string{"CBC", "Sign SAML response and assertion", "MessageAndAssertion"} {
		assert.Contains(t, logged, advice)
	}
	assert.NotContains(t, logged, "RequireSigned")
	assertNoProfile(f.Server)
	f.post(encrypted()).Is(200, "You are signed in")
}

func TestASHA1SignatureIsRefusedWithAdvice(t *testing.T) {
	f := startWithSAML(t)
	f.provider.IDP.SignatureMethod = dsig.RSASHA1SignatureMethod
	assert.Contains(t, f.logOf(func() { f.post(f.begin()).Is(403) }), "sign with SHA-256")
}

func TestAProvidersRefusalIsLoggedWithItsInnerCodeAndMessage(t *testing.T) {
	f := startWithSAML(t)
	refuse := func(inner, message string) string {
		r := f.begin()
		document := fmt.Sprintf(`<Response xmlns="urn:oasis:names:tc:SAML:2.0:protocol" ID="_1" Version="2.0"
			IssueInstant=%q InResponseTo=%q><Status><StatusCode Value=%q><StatusCode Value=%q/></StatusCode>
			<StatusMessage>%s</StatusMessage></Status></Response>`,
			time.Now().UTC().Format(time.RFC3339), r.Request.ID, saml.StatusResponder, inner, message)
		encoded := base64.StdEncoding.EncodeToString([]byte(document))
		form := probe.Form("SAMLResponse", encoded, "RelayState", r.RelayState)
		return f.logOf(func() { f.Send("POST", "/saml/sso", form).Is(403).Lacks("AADSTS") })
	}
	logged := refuse(saml.StatusNoAuthnContext, "AADSTS75011: &lt;b&gt;no\nlevel=ERROR forged")
	for _, said := range []string{"Responder", "NoAuthnContext", `AADSTS75011: <b>no\\nlevel`, "SAML_DISABLE_CONTEXT"} {
		assert.Contains(t, logged, said)
	}
	assert.Contains(t, refuse(saml.StatusInvalidNameIDPolicy, ""), "SAML_NAMEID_FORMAT")
	assert.NotContains(t, refuse("urn:own", strings.Repeat("x", 100_000)), strings.Repeat("x", 1001))
	assertNoProfile(f.Server)
}
