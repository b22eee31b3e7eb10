package main

func requestMutants() []Mutant {
	return []Mutant{
		{
			Name: "an operation needs its scope",
			Old:  "return !caller.Holds(scope) }\n\tvar wanted",
			New:  "return false }\n\tvar wanted",
			Test: "TestConformance/sqlite/configuration/listScopes refuses what its spec rules out",
		},
		{
			Name: "a client's secret is held to its token's scopes",
			Old:  "g[direct] = g[access.MachineToken]",
			New:  "g[direct] = [][]string{nil}",
			Test: "TestConformance/sqlite/configuration/listScopes refuses what its spec rules out",
		},
		{
			Name: "another site's page cannot use Basic credentials",
			Old:  `case site == "cross-site" || site == "same-site":`,
			New:  `case site == "none":`,
			Test: "TestHealthAndRequestIDs/sqlite",
		},
		{
			Name: "a form has this browser's token",
			Old:  "== nil && p.vault.Matches(csrfLabel,",
			New:  "== nil || p.origins.Check(r) == nil && p.vault.Matches(csrfLabel,",
			Test: "TestFormsAreRefusedWithoutTheirTokenOrFromAnotherSite",
		},
		{
			Name: "a form comes from Postern's origin",
			Old:  "p.origins.Check(r) == nil",
			New:  "true",
			Test: "TestFormsAreRefusedWithoutTheirTokenOrFromAnotherSite",
		},
		{
			Name: "a mailed link does not change an administrator's address",
			Old:  "account.CheckProtected(ctx, tx, held)",
			New:  "ctx.Err()",
			Test: "TestALinkForANewAddressDiesWithItsReasons/sqlite",
		},
		{
			Name: "a link for an address needs the password",
			Old:  "link.ID, link.Password); err != nil {",
			New:  "link.ID, link.Password); err != nil && link.ID == link.Address {",
			Test: "TestConformance/sqlite/identity/a link and the password confirm an address from a person's token",
		},
		{
			Name: "a link confirms only the address that its page shows",
			Old:  "err != nil || link.Address != identity.UnconfirmedEmail() {",
			New:  "err != nil {",
			Test: "TestALinkForANewAddressDiesWithItsReasons/sqlite",
		},
		{
			Name: "an empty id leads to no other route",
			Old:  "if e.hasEmptyID(r) {",
			New:  "if e.hasEmptyID(r) && e.Log == nil {",
			Test: "TestConformance/sqlite/session/an empty id in a path does not lead to another route",
		},
		{
			Name: "a return address has no backslash",
			Old:  "strings.Contains(beforeQuery, `\\`)",
			New:  `beforeQuery == ""`,
			Test: "FuzzReturns",
		},
		{
			Name: "only proxies extend X-Forwarded-For",
			Old:  "!ip.IsValid() || !p.contain(client)",
			New:  "!ip.IsValid()",
			Test: "TestAVisitorCannotChooseTheirAddress",
		},
		{
			Name: "an outbound call is judged when it is dialled",
			Old:  "dialer.Control = p.control",
			New:  "dialer.Control = nil",
			Test: "TestTheClientObeysThePolicyAndFollowsNoRedirect",
		},
	}
}
