package rehearsal_test

import (
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/openapi"
)

// byReference is a target as --profile reference makes it, with a token in place of the admin client.
func byReference(proxy *faultyProxy) probe.Target {
	s := proxy.stage
	target := s.Target
	target.ReferenceOnly, target.Disposable = true, false
	target.Token = s.Client(s.ClientID, &s.ClientSecret).ClientCredentials().Tokens().Access
	target.ClientID, target.ClientSecret = "", ""
	target.Person, target.AuthorizeURL = s.NewPerson(), s.NewWebClient().NewFlow().URL
	return target
}

func TestTheReferenceProfileUsesOneAPIAtATimeAndProvokesWhatIsMarked(t *testing.T) {
	target := byReference(startFaultyProxy(t))
	var seen sync.Map
	for _, c := range conformance.ReferenceCases() {
		target.Observe = func(e probe.Exchange) {
			status := strconv.Itoa(e.Response.StatusCode)
			seen.Store(e.API+" "+e.OperationID+" "+status, true)
			seen.Store(e.API+" "+e.OperationID+" "+status[:1]+"XX", true)
			if given := e.Request.URL.String() == target.AuthorizeURL; e.API != "" && !given {
				assert.Equal(t, c.API, e.API, "%s: %s", c.Rule, e.Request.URL.Path)
			}
		}
		result := conformance.Run(target, c)
		assert.Empty(t, strings.Join(result.Failures, "\n\n")+result.Skipped, c.Rule)
		assert.Equal(t, conformance.Reference, result.Source)
	}
	var unprovoked []string
	for _, o := range conformance.Operations() {
		statuses, _ := openapi.Reference(o.Extensions)
		for _, status := range statuses {
			if _, ok := seen.Load(o.API + " " + o.OperationID + " " + status); !ok && status != "403" {
				unprovoked = append(unprovoked, o.OperationID+" "+status)
			}
		}
	}
	// A 403 takes a second client, this 2XX a logout at the OAuth server, and this 204 other settings.
	assert.Equal(t, []string{"logout 2XX", "signOut 204"}, unprovoked)
}

// allowed are ways to differ from Postern that the references leave open.
var allowed = []struct {
	api, name  string
	difference fault
}{
	{"broker", "a request has no statusUrl", body("GET /requests/new", `"statusUrl"`, `"other"`)},
	{"broker", "a refusal is a page", page("GET /requests/status")},
	{"identity", "an identity is made with 201", status("POST /identities", 200, 201)},
	{"session", "a session has no tracking", body("GET /session", `"(tracking|vary_headers|display_name)"`, `"x_$1"`)},
	{"session", "a time has a T", body("GET /session", `(\d) (\d\d:)`, "${1}T$2")},
	{"session", "the provider has one name", body("GET /preauth", `"authentication-type"`, `"other"`)},
	{"configuration", "an error has other keys", body("GET /api/v1/configuration", `"code"`, `"error_code"`)},
}

// forbidden are ways to break a reference, each with the rule that must notice.
var forbidden = []struct {
	name, rule string
	fault      fault
}{
	{"a route is missing", "POST /identities/logout is there", pretend("POST /identities/logout", 404)},
	{"the administration is missing", "gets a JWT that expires", pretend("POST /tokens/create", 404)},
	{"the session API is missing", "reading and ending it are 404", pretend("", 404)},
	{"a request has no instance", "has an id of its own", body("GET /requests/new", `"instanceId"`, `"other"`)},
	{"any certificate will do", "from another CA is 403", trustAnyCertificate},
	{"a poll that times out is 504", "ends in 408", status("GET /requests/status", 408, 504)},
	{"forceAuthn is passed over", "with forceAuthn", func(c *call) reply {
		c.URL.RawQuery = strings.ReplaceAll(c.URL.RawQuery, "forceAuthn", "other")
		return c.forward()
	}},
	{"a token is never removed", "was removed opens nothing", pretend("POST /tokens/remove", 200)},
	{"an update is only pretended", "changes the setting that it names", pretend("POST /settings/update", 200)},
	{"a hook is made with 200", "answered with 201", status("POST /api/v1/configuration", 201, 200)},
	{"a listed hook has no type", "can be read and is listed", body("GET /api/v1/configuration", `"type"`, `"kind"`)},
	{"seconds are text", "which can then be read", body("GET /session", `("seconds_remaining":)(\d+)`, `$1"$2"`)},
	{"an attribute has no id", "which can then be read", body("GET /session", `("attributes":\[[^\]]*?)"id"`, `$1"other"`)},
	{"a logout is only pretended", "a logout ends the session", pretend("DELETE /session", 204)},
	{"a wrong password authenticates", "only the right password", body("POST /identities", `"authenticated":false`, `"authenticated":true`)},
	{"an edit is only pretended", "can be edited", pretend("PUT /notificationsvc", 200)},
}

func page(route string) fault {
	return change(route, func(r *reply) {
		if r.status != http.StatusOK {
			r.header.Set("Content-Type", "text/html")
			r.body = "<html>"
		}
	})
}

func TestTheReferenceProfileAllowsWhatTheReferencesLeaveOpen(t *testing.T) {
	proxy := startFaultyProxy(t)
	target := byReference(proxy)
	for _, one := range allowed {
		cases := slices.DeleteFunc(conformance.Cases(), func(c conformance.Case) bool {
			return c.API != one.api || c.Source != conformance.Reference
		})
		proxy.plant(one.difference)
		conformance.RunAll(target, cases, 4, func(result conformance.Result) {
			assert.Empty(t, strings.Join(result.Failures, "\n\n")+result.Skipped, "%s: %s", one.name, result.Rule)
		})
		noticed := false
		conformance.RunAll(proxy.stage.Target, cases, 4, func(result conformance.Result) { noticed = noticed || result.Failed() })
		assert.True(t, noticed, "Postern's own profile minds that %s", one.name)
	}
}

func TestTheReferenceProfileCatchesWhatTheReferencesRuleOut(t *testing.T) {
	proxy := startFaultyProxy(t)
	target := byReference(proxy)
	for _, one := range forbidden {
		at := slices.IndexFunc(conformance.ReferenceCases(), func(c conformance.Case) bool { return strings.Contains(c.Rule, one.rule) })
		require.GreaterOrEqual(t, at, 0, one.rule)
		proxy.plant(one.fault)
		assert.True(t, conformance.Run(target, conformance.ReferenceCases()[at]).Failed(), one.name)
	}
}

func TestOnlyAServersOwnWordThatARouteIsOffIsASkip(t *testing.T) {
	proxy := startFaultyProxy(t)
	off := conformance.Run(proxy.stage.Target, caseWith(t, "validateToken refuses"))
	assert.Contains(t, off.Skipped, "OAUTH_")

	for _, route := range []string{"GET /status", "TRACE /status"} {
		proxy.plant(pretend(route, 404))
		assert.True(t, conformance.Run(proxy.stage.Target, caseWith(t, "getStatus refuses")).Failed(), route)
	}
}

func TestAFailureHoldsNoControlCharacter(t *testing.T) {
	proxy := startFaultyProxy(t)
	proxy.plant(func(*call) reply { return reply{status: 500, body: "\x1b[2J\x00\r\u202e\u009b\xff"} })
	result := conformance.Run(proxy.stage.Target, caseWith(t, "a web hook is created, read"))
	shown := strings.Join(result.Failures, "\n")
	assert.Contains(t, shown, `\x1b[2J\x00\r\u202e\u009b`)
	assert.NotRegexp(t, `[^\n\PC]`, shown)
}
