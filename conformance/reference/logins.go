package reference

import (
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
)

// newLogin returns a login challenge. The reference has them come from Hydra, at the start of a code flow.
func newLogin(p *probe.Probe) string {
	p.Helper()
	address := p.AuthorizeURL
	switch {
	case address == "" && p.ReferenceOnly:
		p.Skipf("a login challenge comes from the OAuth server: give --authorize-url")
	case address == "":
		address = p.NewWebClient().NewFlow().URL
	}
	reply := p.NewBrowser().Send("GET", address)
	next, err := reply.Request.URL.Parse(reply.Header.Get("Location"))
	if err != nil || next.Query().Get("login_challenge") == "" {
		p.Skipf("--authorize-url answers %d, with no redirect that has a login_challenge", reply.Status)
	}
	return next.Query().Get("login_challenge")
}

func authenticate(p *probe.Probe, challenge, id, password string) identity.AuthenticateReply {
	p.Helper()
	input := identity.AuthenticateRequest{Challenge: challenge, ID: &id, Password: &password}
	return ask[identity.AuthenticateReply](p, "POST", "/identities/authenticate", input)
}

// Logins is the part of OpenSentry's identity provider that finishes a login.
func Logins(must Rule) {
	must("only the right password of an identity authenticates", func(p *probe.Probe) {
		challenge := newLogin(p)
		person, _ := addIdentity(p)
		nobody := authenticate(p, challenge, probe.Unique("nobody"), person.Password)
		assert.Equal(p, []bool{true, false}, []bool{nobody.NotFound, nobody.Authenticated}, "not_found and authenticated")
		assert.False(p, authenticate(p, challenge, person.ID, "wrong").Authenticated)
		right := authenticate(p, challenge, person.ID, person.Password)
		assert.Equal(p, []any{person.ID, true, false}, []any{right.ID, right.Authenticated, right.TOTPRequired})
		assert.NotEmpty(p, right.RedirectTo)
	})

	must("with TOTP on, a login takes the identity's code too", func(p *probe.Probe) {
		challenge := newLogin(p)
		person, _ := addIdentity(p)
		app := enableTOTP(p, person.ID)
		assert.True(p, authenticate(p, challenge, person.ID, person.Password).TOTPRequired)
		verify := func(code string) identity.Verification {
			input := identity.OTPRequest{ID: person.ID, OTP: code, Challenge: challenge}
			return ask[identity.Verification](p, "POST", "/identities/otp", input)
		}
		assert.False(p, verify(probe.WrongCode(app.Code(0))).Verified)
		assert.True(p, verify(app.Code(0)).Verified)
	})
}
