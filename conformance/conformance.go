// Package conformance checks from the outside that a server keeps Postern's contracts, or only the
// references of the five services behind them. Its cases know nothing but HTTP, so they run against any deployment.
package conformance

import (
	"slices"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/reference"
)

// Source says whose rule a case checks.
type Source string

const (
	// Reference is that of the service whose API Postern speaks. Such a case asks for nothing more, and uses no other API.
	Reference Source = "reference"
	// Postern is for all that the references leave open, and all that Postern adds.
	Postern Source = "postern"
)

// Case is one rule and the way to check it.
type Case struct {
	// API is the name of the contract, as in package openapi.
	API string
	// Rule says what must hold.
	Rule   string
	Run    func(*probe.Probe)
	Source Source
}

// Cases returns the whole suite, but for the one case that waits out a server's time limit.
func Cases() []Case {
	return slices.Concat(from(Postern, ownCases()), from(Reference, quickReferenceCases()))
}

// ReferenceCases returns all that the references say. Run them with Target.ReferenceOnly.
func ReferenceCases() []Case {
	return from(Reference, slices.Concat(quickReferenceCases(), cases("broker", reference.BrokerTimeout)))
}

func ownCases() []Case {
	return slices.Concat(
		cases("configuration", webHookRules, trialRules, callerRules, clientRules, scopeRules),
		cases("oauth", authorizeRules, tokenRules, inspectionRules, logoutRules),
		cases("hooks", tokenHookRules),
		cases("notification", secretRules, authorizationRules, subscriptionRules, deliveryRules, namespaceRules),
		cases("identity", identityRules, credentialRules, mailedCodeRules),
		cases("session", sessionRules, userRules),
		cases("broker", brokerRules, brokerAdminRules),
		derivedCases(),
	)
}

func quickReferenceCases() []Case {
	return slices.Concat(
		guardedCases(),
		cases("configuration", reference.WebHooks),
		cases("notification", reference.Authorizations),
		cases("identity", reference.Identities, reference.Logins),
		cases("session", reference.Sessions),
		cases("broker", reference.Broker, reference.BrokerAdministration),
	)
}

// rule adds a case to the suite.
type rule = reference.Rule

func cases(api string, groups ...func(rule)) (all []Case) {
	for _, group := range groups {
		group(func(text string, run func(*probe.Probe)) { all = append(all, Case{API: api, Rule: text, Run: run}) })
	}
	return all
}

func from(source Source, cases []Case) []Case {
	for i := range cases {
		cases[i].Source = source
	}
	return cases
}
