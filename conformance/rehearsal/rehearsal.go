package rehearsal

import (
	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
)

// everything turns on what a server has off by default, so that no case is skipped.
var everything = []string{
	"ADMIN_ENABLED", "true", "ADMIN_PASSWD_FILE", "{password file}", "LOGIN_RATE_LIMIT", "1000",
	"OAUTH_JWKS_URI", "{base}/oauth/v1/keys", "OAUTH_ISSUER", "{base}/oauth", "OAUTH_AUDIENCE", "admin", "OAUTH_ALGORITHM", "ES256",
}

// Run runs the suite and then the staged cases. It tells observe of every exchange, and report of every result.
func Run(observe func(probe.Exchange), report func(conformance.Result)) {
	nowhere := probe.Target{BaseURL: "http://stage.invalid", Observe: observe}
	suite := conformance.Run(nowhere, conformance.Case{API: "rehearsal", Rule: "a throwaway server starts", Run: func(p *probe.Probe) {
		target := Start(p, "https", everything...).Target
		target.Observe = observe
		conformance.RunAll(target, conformance.Cases(), 4, report)
	}})
	report(suite)
	conformance.RunAll(nowhere, staged(), 2, report)
}
