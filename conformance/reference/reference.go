// Package reference has the cases that ask only for what the five references say, so that they can
// judge the original services too. Where a reference names no status, any success or any refusal will do.
//
// A case uses only its own API. What it needs from elsewhere, such as a person with a password, is
// given in the target. Outside the reference profile the server is a Postern, and a case makes that itself.
package reference

import (
	"encoding/json"

	"github.com/postern-id/postern/conformance/probe"
)

// Rule adds a case to the suite.
type Rule = func(text string, run func(*probe.Probe))

// call sends a body as JSON with the target's credentials, and skips the case if there are none.
func call(p *probe.Probe, method, path string, body any) probe.Reply {
	p.Helper()
	if p.Token == "" && p.ClientSecret == "" {
		p.Skipf("there are no credentials for this API: give --token, or --client-id and --client-secret")
	}
	options := []probe.Option{p.Admin(), probe.Header("Accept", "application/json")}
	if body != nil {
		encoded, err := json.Marshal(body)
		p.Must(err)
		options = append(options, probe.JSON(string(encoded)))
	}
	return p.Send(method, path, options...)
}

// someone is a person who can sign in.
func someone(p *probe.Probe) probe.Person {
	p.Helper()
	switch {
	case p.Person.ID != "":
		return p.Person
	case p.ReferenceOnly:
		p.Skipf("there is nobody to sign in as: give --user and --password")
	}
	return p.NewPerson()
}
