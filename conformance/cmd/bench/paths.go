package main

import (
	"net/http"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
)

// distinct is the number of tokens that an introspection run goes through.
const distinct = 200

// issuer is what Postern and Hydra have in common. A format is jwt or opaque.
type issuer interface {
	configure(algorithm, hookURL string)
	issue(format string) load
	introspect(format string) load
	refresh() load
}

// path is one row of the table.
type path struct {
	name string
	// algorithm and hooked say how the servers are set up.
	algorithm string
	hooked    bool
	// common is for what Hydra does too, and own for what it does not.
	common func(issuer) load
	own    func(*postern) sample
	// limit is the bare handler that bounds it.
	limit string
	// scales says that it reads or writes the tables that grow.
	scales bool
}

func (b *bench) paths() []path {
	issue := func(format string) func(issuer) load { return func(i issuer) load { return i.issue(format) } }
	introspect := func(format string) func(issuer) load { return func(i issuer) load { return i.introspect(format) } }
	return []path{
		{name: "Client credentials, RS256", algorithm: "RS256", common: issue("jwt"), limit: "/sign"},
		{name: "Client credentials, ES256, with a hook", algorithm: "ES256", hooked: true, common: issue("jwt")},
		{name: "Client credentials, ES256", algorithm: "ES256", common: issue("jwt")},
		{name: "Client credentials, opaque", algorithm: "ES256", common: issue("opaque"), limit: "/insert", scales: true},
		{name: "Introspection, JWT", algorithm: "ES256", common: introspect("jwt"), scales: true},
		{name: "Introspection, opaque", algorithm: "ES256", common: introspect("opaque"), limit: "/select", scales: true},
		{name: "Refresh with rotation", algorithm: "ES256", common: issuer.refresh, scales: true},
		{name: "GET /session", algorithm: "ES256", own: func(p *postern) sample { return b.wrk(p.session()) }, limit: "/select", scales: true},
		{name: "Password sign-in", algorithm: "ES256", limit: "/bcrypt", scales: true, own: func(p *postern) sample {
			signIns, sessions := p.signIn()
			b.bystanders[p] = append(b.bystanders[p], sessions)
			return signIns
		}},
		{name: "A backlog of events", algorithm: "ES256", own: (*postern).backlog, limit: "/insert"},
	}
}

// token sends a load's first request.
func (b *bench) token(l load) probe.Tokens {
	first := l.requests[0]
	return b.Send(l.method, l.url, probe.Header(l.header, first.header), probe.Body("application/x-www-form-urlencoded", first.body)).Is(http.StatusOK).Tokens()
}

// setUp configures a server for a path, and checks that its tokens show it.
func (b *bench) setUp(server issuer, p path) {
	hookURL := ""
	if p.hooked {
		hookURL = b.bare.URL
	}
	server.configure(p.algorithm, hookURL)
	parser := jwt.NewParser()
	token, parts, err := parser.ParseUnverified(b.token(server.issue("jwt")).Access, jwt.MapClaims{})
	b.Must(err)
	claims, err := parser.DecodeSegment(parts[1])
	b.Must(err)
	require.Equal(b, p.algorithm, token.Method.Alg())
	require.Equal(b, p.hooked, strings.Contains(string(claims), `"plan":"gold"`), "the hook's claim in %s", claims)
}
