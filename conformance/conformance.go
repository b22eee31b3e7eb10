// Package conformance checks from the outside that a server keeps Postern's
// contracts. Its cases know nothing but HTTP, so they run against any deployment.
package conformance

import (
	"slices"

	"github.com/postern-id/postern/conformance/probe"
)

// Case is one rule and the way to check it.
type Case struct {
	// API is the name of the contract, as in package openapi.
	API string
	// Rule says what must hold.
	Rule string
	Run  func(*probe.Probe)
}

// Cases returns the whole suite.
func Cases() []Case {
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

// rule adds a case to the suite.
type rule func(text string, run func(*probe.Probe))

func cases(api string, groups ...func(rule)) (all []Case) {
	for _, group := range groups {
		group(func(text string, run func(*probe.Probe)) { all = append(all, Case{API: api, Rule: text, Run: run}) })
	}
	return all
}
