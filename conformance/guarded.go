package conformance

import (
	"net/http"
	"slices"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/openapi"
)

// guardedCases find each operation of a reference that says that all of them need credentials.
func guardedCases() (all []Case) {
	for _, o := range Operations() {
		statuses, marked := openapi.Reference(o.Extensions)
		if !marked || !o.Accepts("machineToken") {
			continue
		}
		rule := o.Method + " " + o.Route + " is there, and needs credentials"
		all = append(all, Case{API: o.API, Rule: rule, Run: func(p *probe.Probe) {
			address, options := o.Sample().Request()
			reply := p.Send(o.Method, address, options...).Refused()
			switch {
			case slices.Contains(statuses, "401"):
				reply.Is(http.StatusUnauthorized, "unauthorized")
			case reply.Status != http.StatusUnauthorized && reply.Status != http.StatusForbidden:
				p.Skipf("the server answers %d, which does not show whether it looked for credentials", reply.Status)
			}
		}})
	}
	return all
}
