package upstream_test

import (
	"bytes"
	"compress/flate"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"encoding/xml"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/beevik/etree"
	"github.com/chromedp/chromedp"
	"github.com/crewjam/saml"
	"github.com/crewjam/saml/xmlenc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// federation is a Postern and the SAML provider that it uses.
type federation struct {
	*servertest.Server
	provider *servertest.SAMLProvider
	browser  *probe.Browser
}

func startWithSAML(t *testing.T, settings ...servertest.Settings) federation {
	t.Helper()
	provider := servertest.StartSAMLProvider(t)
	s := servertest.One(t, append([]servertest.Settings{provider.Settings()}, settings...)...).ForBroker()
	provider.Knows(s)
	return federation{s, provider, s.NewBrowser()}
}

func certificateFile(t *testing.T, certificate *x509.Certificate) string {
	t.Helper()
	return servertest.File(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Raw}))
}

// reply is a provider's answer in the making.
type reply struct {
	*saml.IdpAuthnRequest
	request probe.LoginRequest
}

// begin takes a new request as far as the provider.
func (f federation) begin(query ...string) reply {
	f.Helper()
	request := f.NewLoginRequest("repoman", query...)
	return reply{f.receive(f.browser.Open(request.LoginURL)).IdpAuthnRequest, request}
}

// receive has the provider draft an assertion, which is not to be encrypted, for a browser that was sent there.
func (f federation) receive(sent probe.Page) reply {
	f.Helper()
	received, err := saml.NewIdpAuthnRequest(&f.provider.IDP, httptest.NewRequest("GET", sent.Left.String(), nil))
	f.Must(err)
	f.Must(received.Validate())
	f.Must(saml.DefaultAssertionMaker{}.MakeAssertion(received, &saml.Session{NameID: "repoman", Index: "_42", UserName: "rm", UserEmail: servertest.SAMLEmail}))
	received.SPSSODescriptor = &saml.SPSSODescriptor{}
	return reply{IdpAuthnRequest: received}
}

// post signs what is not yet signed, and delivers it as a browser does from another site: with no cookie.
func (f federation) post(r reply) probe.Page {
	f.Helper()
	form, err := r.PostBinding()
	f.Must(err)
	posted := f.Send("POST", form.URL, probe.Form("SAMLResponse", form.SAMLResponse, "RelayState", form.RelayState))
	if posted.Status != 303 {
		return probe.Page{Reply: posted}
	}
	return f.browser.Open(posted.Header.Get("Location"))
}

func (f federation) unsignResponse(r reply) {
	f.Must(r.MakeResponse())
	r.ResponseEl.RemoveChild(r.ResponseEl.SelectElement("Signature"))
}

func TestASAMLProfileHasTheNameAndTheAttributes(t *testing.T) {
	f := startWithSAML(t)
	r := f.begin()
	assert.Contains(t, r.request.LoginURL, "/saml/login/")
	attributes := &r.Assertion.AttributeStatements[0].Attributes
	for _, name := range []string{"error", "nameID", "roles"} {
		*attributes = append(*attributes, saml.Attribute{Name: name, Values: []saml.AttributeValue{{Value: "first"}, {Value: "second"}}})
	}
	f.post(r).Is(200, "You are signed in")
	profile := r.request.Poll().Is(200).Object()
	assert.Subset(t, profile, probe.Object{"nameID": "repoman", "sessionIndex": "_42", "roles": "first", "urn:oid:0.9.2342.19200300.100.1.1": "rm"})
	assert.Contains(t, profile, "nameIDFormat")
	assert.NotContains(t, profile, "error")
}

func TestAMissingNameIDIsDerived(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"SAML_NAMEID_FIELD": "login"})
	for want, names := range map[string][]string{"^login$": {"sub", "email", "login"}, "^email$": {"sub", "email"}, "^sub$": {"sub"}, `^\w{26}$`: nil} {
		r := f.begin()
		r.Assertion.Subject.NameID = nil
		for _, name := range names {
			statement := &r.Assertion.AttributeStatements[0]
			statement.Attributes = append(statement.Attributes, saml.Attribute{Name: name, Values: []saml.AttributeValue{{Value: name}}})
		}
		f.post(r).Is(200)
		assert.Regexp(t, want, r.request.Poll().Is(200).Object()["nameID"])
	}
}

func TestAWrongSAMLResponseGivesNoProfile(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"SAML_WANT_RESPONSE_SIGNED": "false", "SAML_WANT_ASSERTION_SIGNED": "false"})
	for reason, spoil := range map[string]func(r reply){
		"signature element not present": func(r reply) {
			r.AssertionEl = r.Assertion.Element()
			f.unsignResponse(r)
		},
		"signature on the Response": func(r reply) {
			f.Must(r.MakeResponse())
			r.ResponseEl.FindElement("//NameID").SetText("root")
		},
		"signature on the Assertion": func(r reply) {
			f.unsignResponse(r)
			r.ResponseEl.FindElement("//NameID").SetText("root")
		},
		"no key of the provider": func(r reply) {
			impostor := &saml.IdentityProvider{MetadataURL: r.IDP.MetadataURL}
			impostor.Key, impostor.Certificate = servertest.NewSAMLKey(t)
			r.IDP = impostor
		},
		"InResponseTo":     func(r reply) { r.RelayState = f.begin().RelayState },
		"SAML_SP_AUDIENCE": func(r reply) { r.Assertion.Conditions.AudienceRestrictions[0].Audience.Value = "https://other.example" },
		"Recipient": func(r reply) {
			r.Assertion.Subject.SubjectConfirmations[0].SubjectConfirmationData.Recipient = "https://other.example"
		},
		"Conditions is expired": func(r reply) { r.Assertion.Conditions.NotOnOrAfter = time.Now().Add(-time.Hour) },
	} {
		r, logged := f.begin(), len(f.Log.String())
		spoil(r)
		f.post(r).Is(403).Lacks(reason)
		assert.Contains(t, f.Log.String()[logged:], reason)
	}
	f.Send("POST", "/saml/sso", probe.Form("SAMLResponse", "<", "RelayState", f.begin().RelayState)).Is(403)
	f.Send("POST", "/saml/sso").Is(400)
	inAnotherBrowser := f
	inAnotherBrowser.browser = f.NewBrowser()
	inAnotherBrowser.post(f.begin()).Is(403, "another browser")
	assertNoProfile(f.Server)

	used := f.begin()
	f.post(used).Is(200)
	used.request.Poll().Is(200)
	f.post(used).Is(400)
	used.RelayState = f.begin().RelayState
	f.post(used).Is(403)

	late := f.begin()
	f.Clock.Advance(4 * time.Minute)
	f.post(late).Is(403)
	assertNoProfile(f.Server)
}

func TestTheSettingsSayWhichSignaturesAreNeeded(t *testing.T) {
	f := startWithSAML(t)
	encryptedAndUnsigned := func() reply {
		r, document := f.begin(), etree.NewDocument()
		document.SetRoot(r.Assertion.Element())
		plain, err := document.WriteToBytes()
		require.NoError(t, err)
		der, err := base64.StdEncoding.DecodeString(r.ServiceProviderMetadata.SPSSODescriptors[0].KeyDescriptors[0].KeyInfo.X509Data.X509Certificates[0].Data)
		require.NoError(t, err)
		certificate, err := x509.ParseCertificate(der)
		require.NoError(t, err)
		cipher := xmlenc.OAEP()
		cipher.BlockCipher = xmlenc.AES128GCM
		data, err := cipher.Encrypt(certificate, plain, nil)
		require.NoError(t, err)
		r.AssertionEl = etree.NewElement("saml:EncryptedAssertion")
		r.AssertionEl.AddChild(data)
		return r
	}
	inUnsignedResponse := func(r reply) reply {
		f.unsignResponse(r)
		return r
	}
	f.post(encryptedAndUnsigned()).Is(403)
	f.post(inUnsignedResponse(f.begin())).Is(403)
	assert.Contains(t, f.Log.String(), "SAML_WANT_ASSERTION_SIGNED=false")
	assert.Contains(t, f.Log.String(), "SAML_WANT_RESPONSE_SIGNED=false")

	f.Restart(servertest.Settings{"SAML_WANT_ASSERTION_SIGNED": "false", "SAML_WANT_RESPONSE_SIGNED": "false"})
	f.post(encryptedAndUnsigned()).Is(200)
	f.post(inUnsignedResponse(f.begin())).Is(200)
	f.post(inUnsignedResponse(encryptedAndUnsigned())).Is(403)
}

func TestTheSAMLRequestFollowsTheSettings(t *testing.T) {
	f := startWithSAML(t)
	plain := f.begin()
	assert.NotEmpty(t, plain.HTTPRequest.URL.Query().Get("Signature"))
	assert.NotContains(t, string(plain.RequestBuffer), "transient")
	assert.NotContains(t, string(plain.RequestBuffer), "ForceAuthn")
	assert.Contains(t, string(f.begin("forceAuthn", "0").RequestBuffer), `ForceAuthn="true"`)

	f.Restart(servertest.Settings{"SAML_AUTHN_CONTEXT": "[urn:a,urn:b]"})
	assert.Equal(t, []string{"urn:a", "urn:b"}, f.begin().Request.RequestedAuthnContext.ClassRefs())
	f.Restart(servertest.Settings{"SAML_DISABLE_CONTEXT": "true"})
	assert.NotContains(t, string(f.begin().RequestBuffer), "RequestedAuthnContext")
}

func TestTheProviderMayBeDescribedByAFileOrBySingleSettings(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	idp := &f.provider.IDP
	firstKey, first := idp.Key, idp.Certificate
	secondKey, second := servertest.NewSAMLKey(t)
	idp.ExtraCertificates = []*x509.Certificate{second}
	federated, err := xml.Marshal(saml.EntitiesDescriptor{EntityDescriptors: []saml.EntityDescriptor{{EntityID: "https://service.example"}, *idp.Metadata()}})
	require.NoError(t, err)
	f.Restart(servertest.Settings{"SAML_IDP_METADATA_URL": "", "SAML_IDP_METADATA_FILE": servertest.File(t, federated)})
	f.post(f.begin()).Is(200)
	idp.Key, idp.Certificate = secondKey, second
	f.post(f.begin()).Is(200)

	idp.Key, idp.Certificate = firstKey, first
	idp.MetadataURL.Scheme, idp.MetadataURL.Host, idp.MetadataURL.Path = "", "", "admins" // An entity id need not be a URI.
	f.Restart(servertest.Settings{
		"SAML_IDP_METADATA_FILE": "", "SAML_IDP_SSO_URL": idp.SSOURL.String(), "SAML_IDP_ISSUER": "admins", "IDP_CERT_FILE": certificateFile(t, first),
	})
	signInAtProvider(f.provider.Browser(f.Server).Open("/login").Submit("provider", "saml")).Is(200, "urn:postern:saml:admins/"+servertest.SAMLEmail)
}

func signInAtProvider(page probe.Page) probe.Page {
	return page.Submit("user", servertest.SAMLUser, "password", servertest.SAMLPassword).Submit()
}

func TestSAMLLogoutWorksFromEitherSide(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	browser := f.provider.Browser(f.Server)
	settle := func(page probe.Page) probe.Page {
		for page.Form() != nil && !strings.HasPrefix(page.Request.URL.String(), f.BaseURL) {
			page = page.Submit()
		}
		return page
	}
	signInAtProvider(browser.Open("/login").Submit("provider", "saml")).Is(200, "Repo Man")
	settle(browser.Open("/saml/logout")).Is(200, "You are signed out")

	signInAtProvider(browser.Open("/login").Submit("provider", "saml")).Is(200, "Repo Man")
	var bomb bytes.Buffer
	deflater, _ := flate.NewWriter(&bomb, flate.BestSpeed)
	_, _ = deflater.Write(make([]byte, 4<<20))
	require.NoError(t, deflater.Close())
	f.Send("GET", "/saml/slo?"+probe.Values("SAMLRequest", base64.StdEncoding.EncodeToString(bomb.Bytes())).Encode()).Is(400)
	assert.Contains(t, f.Log.String(), "limit exceeded")
	unsigned, err := (&saml.LogoutRequest{
		ID: "_1", Version: "2.0", IssueInstant: time.Now(), Destination: f.URL("/saml/slo"),
		Issuer: &saml.Issuer{Value: f.provider.IDP.MetadataURL.String()}, NameID: &saml.NameID{Value: servertest.SAMLEmail},
	}).Bytes()
	require.NoError(t, err)
	f.Send("POST", "/saml/slo", probe.Form("SAMLRequest", base64.StdEncoding.EncodeToString(unsigned))).Is(400)
	assert.Equal(t, 1, f.Count("sessions"))

	settle(browser.Open(f.provider.URL + "/logout"))
	assert.Zero(t, f.Count("sessions"))
}

func TestChromiumEndsAPollThroughASAMLProviderOnAnotherSite(t *testing.T) {
	servertest.NeedsEverything(t)
	f := startWithSAML(t, servertest.Settings{"PROMPT_FOR_AUTHORIZATION": "true"})
	browser := servertest.OpenChromium(t)
	request := f.NewLoginRequest(servertest.SAMLEmail)
	answer := request.StartPoll()
	browser.Open(request.LoginURL)
	browser.Press("Continue")
	browser.Fill("user", servertest.SAMLUser, "password", servertest.SAMLPassword)
	browser.Do(chromedp.Click(chromedp.CSS(`[type=submit]`)))
	assert.Equal(t, servertest.SAMLEmail, answer().Is(200).Object()["nameID"])
}
