package resilience

import (
	"slices"
	"strings"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
)

// personScopes is all that a person's token can hold of Postern's own APIs.
var personScopes = []string{
	"openid", "session", "read:identity", "update:identity", "delete:identity", "recover:identity", "logout:identity",
	"authenticate:identity", "idp.authenticate",
}

// standing is what an API makes of a credential that does not open an operation.
type standing int

const (
	// nobody is no credential, a wrong one, or one that is meant for somewhere else.
	nobody standing = iota
	machine
	personByToken
	personByCookie
)

// caller is one kind of credential. A machine's token is named after its one scope.
type caller struct {
	name     string
	standing standing
	// header is a "Name: value" that may name things.
	header string
	// sign is for a credential that no fixed header can hold.
	sign func() probe.Credentials
}

func (w *world) callers() []caller {
	callers := []caller{
		{name: "none"},
		{name: "certificate"},
		{name: "wrongSecret", sign: func() probe.Credentials { return probe.Basic(w.NewAPIClient("onegini_api_admin").ID, "wrong") }},
		{name: "personsPassword", sign: func() probe.Credentials { return probe.Basic(w.thing("administrator"), password) }},
		{name: "hookJWT", header: "Authorization: Bearer <hookJWT>"},
		{name: "idToken", header: "Authorization: Bearer <owner.idToken>"},
		{name: "refreshToken", header: "Authorization: Bearer <owner.refreshToken>"},
		{name: "cookieAsToken", header: "Authorization: Bearer <owner.cookie>"},
		{name: "tokenAsCookie", header: "Cookie: webauthn=<owner.token>"},
		{name: "brokerToken", header: "Authorization: Bearer <brokerToken>"},
		{name: "providerToken", header: "Authorization: Bearer <providerToken>"},

		{name: "ownersPlainToken", standing: personByToken, header: "Authorization: Bearer <owner.plainToken>"},
		{name: "ownersToken", standing: personByToken, header: "Authorization: Bearer <owner.token>"},
		{name: "strangersToken", standing: personByToken, header: "Authorization: Bearer <stranger.token>"},
		{name: "adminsToken", standing: personByToken, header: "Authorization: Bearer <administrator.token>"},
		{name: "ownersCookie", standing: personByCookie, header: "Cookie: webauthn=<owner.cookie>"},
		{name: "strangersCookie", standing: personByCookie, header: "Cookie: webauthn=<stranger.cookie>"},
		{name: "adminsCookie", standing: personByCookie, header: "Cookie: webauthn=<administrator.cookie>"},
	}
	byToken := func(name string, client probe.Client) {
		callers = append(callers, caller{name: name, standing: machine, header: "Authorization: Bearer " + client.ClientCredentials().Tokens().Access})
	}
	byToken("member", w.NewMember("shop", configuration.Action("*")))
	byToken("reader", w.NewMember("shop", configuration.Action("READ")))
	byToken("outsider", w.NewMember("elsewhere", configuration.Action("*")))

	var scopes []string
	w.Must(w.DB().Select(w.Ctx, &scopes, `SELECT id FROM scopes WHERE built_in ORDER BY id`))
	for _, scope := range scopes {
		if !slices.Contains([]string{"openid", "profile", "email", "groups", "offline_access"}, scope) {
			byToken(scope, w.NewAPIClient(scope))
		}
	}

	direct := func(name string, scopes ...string) {
		withKey, key := w.NewKeyClient(scopes...)
		callers = append(callers,
			caller{name: name + "Secret", standing: machine, sign: w.NewAPIClient(scopes...).Basic},
			caller{name: name + "Assertion", standing: machine, sign: func() probe.Credentials { return probe.Bearer(key.Assertion(withKey.ID, nil)) }})
	}
	direct("bare")
	direct("admin", "onegini_api_admin")
	return callers
}

// request is "METHOD /path" and a payload.
type request struct{ line, body string }

// prepare makes the things that a request names, and returns what sends it.
func (w *world) prepare(r request, c caller, more ...probe.Option) (send func() probe.Reply) {
	w.Helper()
	method, path, _ := strings.Cut(w.fill(r.line), " ")
	options := []probe.Option{payload(w.fill(r.body))}
	if name, value, ok := strings.Cut(w.fill(c.header), ": "); ok {
		options = append(options, probe.Header(name, value))
	} else if c.sign != nil {
		options = append(options, c.sign())
	}
	client := w.HTTP
	if c.name == "certificate" {
		client = w.program
	}
	return func() probe.Reply {
		w.Helper()
		reply := w.SendWith(client, method, path, append(options, more...)...)
		if reply.Status < 300 && (method != "GET" || strings.HasPrefix(path, "/requests/status/")) {
			w.spend(r.line + r.body + c.header)
		}
		return reply
	}
}
