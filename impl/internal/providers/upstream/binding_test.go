package upstream_test

import (
	"bytes"
	"compress/flate"
	"context"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/crewjam/saml"
	dsig "github.com/russellhaering/goxmldsig"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// startWithPostsOnly gives Postern metadata from which the redirect binding is taken out.
func startWithPostsOnly(t *testing.T) federation {
	t.Helper()
	f := startWithSAML(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	metadata := f.provider.IDP.Metadata()
	role := &metadata.IDPSSODescriptors[0]
	other := func(endpoint saml.Endpoint) bool { return endpoint.Binding != saml.HTTPPostBinding }
	role.SingleSignOnServices = slices.DeleteFunc(role.SingleSignOnServices, other)
	role.SingleLogoutServices = slices.DeleteFunc(role.SingleLogoutServices, other)
	document, err := xml.Marshal(metadata)
	require.NoError(t, err)
	f.Restart(servertest.Settings{"SAML_IDP_METADATA_URL": "", "SAML_IDP_METADATA": string(document)})
	return f
}

// toTheEnd sends each form that carries a SAML message.
func toTheEnd(page probe.Page) probe.Page {
	for strings.Contains(page.Body, `name="SAMLRe`) {
		page = page.Submit()
	}
	return page
}

func TestAProviderThatTakesOnlyPostsSignsInAndOut(t *testing.T) {
	f := startWithPostsOnly(t)
	browser, request := f.provider.Browser(f.Server), f.NewLoginRequest("repoman")
	page := browser.Open(request.LoginURL)
	page.Is(200, "Signing in", `action="`+f.provider.URL).Lacks("csrf")
	assert.NotContains(t, page.Header.Get("Content-Security-Policy"), "form-action")
	address := page.Request.URL.String()
	f.NewBrowser().Open(address).Is(403, "another browser").Lacks("SAMLRequest")

	// The provider checks a signature that it is sent.
	signInAtProvider(browser.Open(address).Submit()).Is(200, "You are signed in")
	assert.Equal(t, servertest.SAMLEmail, request.Poll().Is(200).Object()["nameID"])
	browser.Open(address).Is(400, "used or expired")

	toTheEnd(browser.Open("/login").Submit("provider", "saml")).Is(200, "Repo Man")
	leaving := browser.Open("/saml/logout")
	leaving.Is(200, "Signing out")
	toTheEnd(leaving).Is(200, "You are signed out")

	signInAtProvider(browser.Open("/login").Submit("provider", "saml").Submit()).Is(200, "Repo Man")
	ended := toTheEnd(browser.Open(f.provider.URL + "/logout"))
	assert.Less(t, ended.Status, 400, "the provider takes the confirmation")
	assert.True(t, strings.HasPrefix(ended.Request.URL.String(), f.provider.URL))
	assert.Zero(t, f.Count("sessions"))
}

func TestChromiumPostsToTheProviderWithScriptAndWithout(t *testing.T) {
	servertest.NeedsEverything(t)
	f := startWithPostsOnly(t)
	browser := servertest.OpenChromium(t)
	disableScript := func(disabled bool) {
		browser.Do(chromedp.Func(func(ctx context.Context, target *chromedp.Target) error {
			_, err := cdp.Call(ctx, target, emulation.SetScriptExecutionDisabled,
				emulation.SetScriptExecutionDisabledParams{Value: disabled})
			return err
		}))
	}
	disableScript(true)
	first := f.NewLoginRequest("repoman")
	browser.Open(first.LoginURL)
	browser.Look("saml-post", "Signing in")
	browser.Press("Continue")
	disableScript(false)
	answer := first.StartPoll()
	browser.Fill("user", servertest.SAMLUser, "password", servertest.SAMLPassword)
	browser.Follow(chromedp.Click(chromedp.CSS(`[type=submit]`)))
	answer().Is(200)

	// With script, nothing is left to click.
	second := f.NewLoginRequest("repoman")
	answer = second.StartPoll()
	// Open would wait for a page that leaves before it has loaded.
	leave := fmt.Sprintf(`setTimeout(() => location.assign(%q))`, second.LoginURL)
	servertest.Get(browser, chromedp.Evaluate[int](leave))
	answer().Is(200)
}

func TestAnUnsignedLogoutResponseMustMatchOurRequest(t *testing.T) {
	f := startWithSAML(t)
	type answer struct{ to, issuer, destination, status, signature, state string }
	send := func(method string, change func(*answer)) probe.Reply {
		f.post(f.begin()).Is(200)
		sent := f.browser.Open("/saml/logout")
		deflated, err := base64.StdEncoding.DecodeString(sent.Param("SAMLRequest"))
		require.NoError(t, err)
		var request saml.LogoutRequest
		require.NoError(t, xml.NewDecoder(flate.NewReader(bytes.NewReader(deflated))).Decode(&request))
		a := answer{
			to:          request.ID,
			issuer:      f.provider.IDP.MetadataURL.String(),
			destination: f.URL("/saml/slo"),
			status:      saml.StatusSuccess,
			state:       sent.Param("RelayState"),
		}
		change(&a)
		message := fmt.Appendf(nil, `<LogoutResponse xmlns="urn:oasis:names:tc:SAML:2.0:protocol" ID="_1" Version="2.0"
			InResponseTo=%q Destination=%q><Issuer xmlns="urn:oasis:names:tc:SAML:2.0:assertion">%s</Issuer>%s
			<Status><StatusCode Value=%q/></Status></LogoutResponse>`,
			a.to, a.destination, a.issuer, a.signature, a.status)
		if method == "GET" {
			message = deflate(t, message)
		}
		pairs := []string{"SAMLResponse", base64.StdEncoding.EncodeToString(message), "RelayState", a.state}
		deliver := func() probe.Reply {
			if method == "GET" {
				return f.Send("GET", "/saml/slo?"+probe.Values(pairs...).Encode())
			}
			return f.Send("POST", "/saml/slo", probe.Form(pairs...))
		}
		first := deliver()
		deliver().Is(400)
		return first
	}
	for _, method := range []string{"GET", "POST"} {
		send(method, func(*answer) {}).Is(303)
		send(method, func(a *answer) { a.destination = "" }).Is(303)
		for what, spoil := range map[string]func(*answer){
			"another request":   func(a *answer) { a.to = "id-other" },
			"no request":        func(a *answer) { a.to = "" },
			"another state":     func(a *answer) { a.state = "other" },
			"another provider":  func(a *answer) { a.issuer = "https://other.example" },
			"another address":   func(a *answer) { a.destination = "https://other.example" },
			"a failure":         func(a *answer) { a.status = saml.StatusResponder },
			"a wrong signature": func(a *answer) { a.signature = `<Signature xmlns="` + dsig.Namespace + `"/>` },
		} {
			assert.Equal(t, 400, send(method, spoil).Status, "%s by %s", what, method)
		}
	}
}

func deflate(t *testing.T, message []byte) []byte {
	t.Helper()
	var deflated bytes.Buffer
	writer, _ := flate.NewWriter(&deflated, flate.BestSpeed)
	_, err := io.Copy(writer, bytes.NewReader(message))
	require.NoError(t, err)
	require.NoError(t, writer.Close())
	return deflated.Bytes()
}
