package rehearsal_test

import (
	"encoding/base64"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance"
)

// planted are ways for a server to go wrong, each with the rule that must notice.
var planted = []struct {
	name, rule string
	fault      fault
}{
	{"a creation is 200", "a web hook is created, read", status("POST /api/v1/configuration/web-hooks", 201, 200)},
	{"a creation has no Location", "a web hook is created, read", header("POST /api/v1/configuration/web-hooks", "Location", "")},
	{"a reply may be cached", "a web hook is created, read", header("GET /api/v1/configuration/web-hooks", "Cache-Control", "max-age=60")},
	{"JSON is sent as text", "a web hook is created, read", header("GET /api/v1/configuration/web-hooks", "Content-Type", "text/plain")},
	{"a deletion is only pretended", "a web hook is created, read", pretend("DELETE /api/v1/configuration/web-hooks", 204)},
	{"a hook's password leaks", "password never comes back", body("GET /api/v1/configuration/web-hooks", `"username"`, `"password":"never-shown","username"`)},
	{"a required field is missing", "a web hook is created, read", body("GET /api/v1/configuration/web-hooks", `"base_uri"`, `"address"`)},
	{"a taken id is 400", "a taken id is 409", status("POST /api/v1/configuration/web-hooks", 409, 400)},
	{"an error names no field", "400 names every wrong field", body("POST /api/v1/configuration/web-hooks", `base_uri`, `something`)},
	{"no credentials are needed", "listWebHooks refuses", impersonate(func(sent string) bool { return sent == "" })},
	{"any scope will do", "listWebHooks refuses", impersonate(func(sent string) bool { return strings.HasPrefix(sent, "Bearer ey") })},
	{"a body of any size is read", "createWebHook refuses", status("POST /api/v1/configuration/web-hooks", 413, 400)},
	{"a wrong method has no Allow", "createWebHook refuses", header("TRACE /", "Allow", "")},

	{"discovery names another issuer", "discovery names the endpoints", body("GET /oauth/.well-known", `"issuer":"https://`, `"issuer":"https://other.`)},
	{"a token's lifetime is text", "both kinds of client get a token", body("POST /oauth/v1/token", `"expires_in":(\d+)`, `"expires_in":"$1"`)},
	{"a code can be used again", "a code works once, and its reuse", repeat("POST /oauth/v1/token")},
	{"a revocation is only pretended", "a client revokes its own tokens", pretend("POST /oauth/v1/revoke", 200)},
	{"every token is active", "a client introspects its own tokens", body("POST /oauth/", `"active":false`, `"active":true`)},
	{"state is dropped", "state and a registered query", location(`state=[^&]*`, "state=")},
	{"a hook's refusal is an outage", "403 from any hook", status("POST /oauth/v1/token", 403, 503)},

	{"a wrong password authenticates", "authenticate reports each outcome", body("POST /identities", `"authenticated":false`, `"authenticated":true`)},
	{"a TOTP secret leaks", "a TOTP code that has succeeded", body("GET /identities", `"totp_secret":""`, `"totp_secret":"JBSWY3DP"`)},
	{"guessing is not throttled", "ten wrong passwords in a row", status("POST /authn/session", 429, 401)},
	{"a logout is only pretended", "one logout ends both", pretend("DELETE /authn/session", 204)},
	{"a referrer is changed", "a referrer comes back exactly", location(`%20`, "+")},
	{"a proxy is told of another person", "forward authentication names", header("GET /authn/verify", "Remote-User", "admin")},
	{"a secret's value leaks", "its value never comes back", echo("POST /passportsvc", "GET /passportsvc")},
	{"an event is acknowledged and dropped", "an event is stored as it was sent", pretend("POST /notificationsvc/api/v1/event", 202)},
	{"the certificate is not checked", "a poll needs a certificate", trustAnyCertificate},
	{"a login request has no address", "a request has every documented field", body("GET /requests/new", `"loginUrl"`, `"url"`)},
}

func TestTheSuiteCatchesEachPlantedFault(t *testing.T) {
	proxy := startFaultyProxy(t)
	for _, one := range planted {
		t.Run(one.name, func(t *testing.T) {
			noticing := caseWith(t, one.rule)

			proxy.plant(nil)
			sound := conformance.Run(proxy.stage.Target, noticing)
			require.Empty(t, strings.Join(sound.Failures, "\n")+sound.Skipped, "without the fault")

			proxy.plant(one.fault)
			broken := conformance.Run(proxy.stage.Target, noticing)
			require.True(t, broken.Failed(), "with the fault")
			assert.Regexp(t, `(?m)^> [A-Z]+ https://(.|\n)*^< \d{3} `, broken.Failures[0], "the request and the reply are shown")
			secret := proxy.stage.ClientSecret
			for _, form := range []string{secret, base64.StdEncoding.EncodeToString([]byte(proxy.stage.ClientID + ":" + secret))} {
				assert.NotContains(t, strings.Join(broken.Failures, "\n"), form)
			}
		})
	}
}

func matches(r *http.Request, route string) bool {
	return strings.HasPrefix(r.Method+" "+r.URL.Path, route)
}

func change(route string, alter func(*reply)) fault {
	return func(c *call) reply {
		got := c.forward()
		if matches(c.Request, route) {
			alter(&got)
		}
		return got
	}
}

func status(route string, right, wrong int) fault {
	return change(route, func(r *reply) {
		if r.status == right {
			r.status = wrong
		}
	})
}

func header(route, name, value string) fault {
	return change(route, func(r *reply) {
		if r.header.Set(name, value); value == "" {
			r.header.Del(name)
		}
	})
}

func body(route, pattern, replacement string) fault {
	return change(route, func(r *reply) { r.body = regexp.MustCompile(pattern).ReplaceAllString(r.body, replacement) })
}

func location(pattern, replacement string) fault {
	return change("", func(r *reply) {
		for i, address := range r.header["Location"] {
			r.header["Location"][i] = regexp.MustCompile(pattern).ReplaceAllString(address, replacement)
		}
	})
}

func pretend(route string, status int) fault {
	return func(c *call) reply {
		if matches(c.Request, route) {
			return reply{status: status}
		}
		return c.forward()
	}
}

// repeat answers a request that it has seen before as it did then.
func repeat(route string) fault {
	seen := map[string]reply{}
	return func(c *call) reply {
		got := c.forward()
		c.proxy.mu.Lock()
		defer c.proxy.mu.Unlock()
		if first, again := seen[c.body]; again && matches(c.Request, route) {
			return first
		}
		seen[c.body] = got
		return got
	}
}

// echo adds what was last sent to one route to the replies of another.
func echo(from, to string) fault {
	var sent string
	return func(c *call) reply {
		if matches(c.Request, from) {
			sent = c.body
		}
		return change(to, func(r *reply) { r.body = strings.Replace(r.body, "{", `{"sent":`+sent+",", 1) })(c)
	}
}

func impersonate(when func(authorization string) bool) fault {
	return func(c *call) reply {
		if matches(c.Request, "GET /api/v1/configuration") && when(c.Header.Get("Authorization")) {
			c.SetBasicAuth(c.proxy.stage.ClientID, c.proxy.stage.ClientSecret)
		}
		return c.forward()
	}
}

func trustAnyCertificate(c *call) reply {
	if c.Header.Get(certificateHeader) != "" {
		c.Header.Set(certificateHeader, c.proxy.trusted)
	}
	return c.forward()
}
