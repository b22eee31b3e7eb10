package reference

import (
	"net/url"
	"strings"
	"sync"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/broker"
)

// CreateToken sends a form to /tokens/create.
func CreateToken(p *probe.Probe, form url.Values) probe.Reply {
	p.Helper()
	return p.Send("POST", "/tokens/create", probe.Body("application/x-www-form-urlencoded", form.Encode()))
}

func adminToken(p *probe.Probe) probe.Credentials {
	p.Helper()
	return probe.Bearer(probe.Decode[broker.Token](CreateToken(p, p.BrokerCredentials()).Succeeded()).AccessToken)
}

// madeUpSetting is one that no server acts on. It is emptied however the case ends.
func madeUpSetting(p *probe.Probe, token probe.Credentials) (name string, change probe.Option) {
	name = strings.ToUpper(strings.ReplaceAll(probe.Unique("conformance"), "-", "_"))
	p.Cleanup(func() { p.Send("POST", "/settings/update", token, probe.JSON(`{"`+name+`":""}`)) })
	return name, probe.JSON(`{"` + name + `":"kept"}`)
}

// updateSetting skips the case on a server that knows all its settings by name, as the reference allows.
func updateSetting(p *probe.Probe, token probe.Credentials) (name string, reply probe.Reply) {
	p.Helper()
	name, change := madeUpSetting(p, token)
	if reply = p.Send("POST", "/settings/update", token, change); reply.Status == 400 {
		p.Skipf("the server refuses a setting with a made-up name, and no real one is safe to change")
	}
	return name, reply.Succeeded()
}

// BrokerAdministration is the part of the Helix Authentication Service's REST API that changes settings.
func BrokerAdministration(add Rule) {
	// The original rewrites its .env in place, and two updates at once can leave it empty.
	var oneAtATime sync.Mutex
	must := func(text string, run func(*probe.Probe)) {
		add(text, func(p *probe.Probe) {
			oneAtATime.Lock()
			p.Cleanup(oneAtATime.Unlock)
			run(p)
		})
	}

	must("the administrator's password gets a JWT that expires, and state comes back", func(p *probe.Probe) {
		token := probe.Decode[broker.Token](CreateToken(p, p.BrokerCredentials("state", "a b&c")).Succeeded())
		assert.Equal(p, "bearer", strings.ToLower(token.TokenType))
		assert.NotEmpty(p, p.JWTHeader(token.AccessToken)["alg"])
		assert.Positive(p, token.ExpiresIn)
		assert.Equal(p, new("a b&c"), token.State)
	})

	must("a wrong password gets no token", func(p *probe.Probe) {
		form := p.BrokerCredentials()
		form.Set("password", probe.Unique("wrong"))
		CreateToken(p, form).Refused().Lacks("access_token")
	})

	must("the settings are shown, but for those of the administrator", func(p *probe.Probe) {
		shown := p.Send("GET", "/settings/fetch", adminToken(p)).Succeeded().Object()
		for _, name := range []string{"ADMIN_ENABLED", "ADMIN_PASSWD_FILE", "ADMIN_USERNAME"} {
			_, found := shown[name]
			assert.False(p, found, "%s is shown", name)
		}
	})

	must("an update changes the setting that it names, and no other", func(p *probe.Probe) {
		token := adminToken(p)
		first, _ := updateSetting(p, token)
		second, _ := updateSetting(p, token)
		shown := p.Send("GET", "/settings/fetch", token).Succeeded().Object()
		assert.Equal(p, []any{"kept", "kept"}, []any{shown[first], shown[second]}, "%s and %s", first, second)
	})

	must("the reply to an update is empty", func(p *probe.Probe) {
		_, reply := updateSetting(p, adminToken(p))
		assert.Empty(p, reply.Body)
	})

	must("the settings can be neither read nor changed without a token", func(p *probe.Probe) {
		_, change := madeUpSetting(p, adminToken(p))
		p.Send("GET", "/settings/fetch").Refused()
		p.Send("POST", "/settings/update", change).Refused()
	})

	must("a token that was removed opens nothing", func(p *probe.Probe) {
		token := adminToken(p)
		p.Send("POST", "/tokens/remove", token).Succeeded()
		p.Send("GET", "/settings/fetch", token).Refused()
	})

	must("the reply to a token's removal is empty", func(p *probe.Probe) {
		assert.Empty(p, p.Send("POST", "/tokens/remove", adminToken(p)).Succeeded().Body)
	})
}
