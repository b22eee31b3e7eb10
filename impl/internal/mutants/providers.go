package main

func providerMutants() []Mutant {
	return []Mutant{
		{
			Name: "Google's address needs hd",
			Old:  "issuer == googleIssuer",
			New:  "false && issuer == googleIssuer",
			Test: "TestADomainCountsOnlyForAnAddressThatTheProviderStandsBehind",
		},
		{
			Name: "Entra's xms_edov is read",
			Old:  `[]string{"email_verified", "xms_edov"}`,
			New:  `[]string{"email_verified"}`,
			Test: "TestAnAddressThatEntraDoubtsOpensNoDomainAndIsNotVerified",
		},
		{
			Name: "a provider's time meets the demand",
			Old:  "(age - rounding).Seconds() > float64(maxSeconds)",
			New:  "false && (age - rounding).Seconds() > float64(maxSeconds)",
			Test: "TestAForcedOIDCSignInMustBeNew",
		},
		{
			Name: "a recent session does not pass as clock skew",
			Old:  "behind = min(now.Sub(s.issued), clockSkew)",
			New:  "behind = clockSkew",
			Test: "TestAForcedOIDCSignInMustBeNew",
		},
		{
			Name: "SAML's AuthnInstant is what is checked",
			Old:  "authenticated: statement.AuthnInstant",
			New:  "authenticated: assertion.IssueInstant",
			Test: "TestAForcedSAMLSignInMustBeNew",
		},
		{
			Name: "the ID token repeats the nonce",
			Old:  "token.Nonce != a.Nonce",
			New:  "false && token.Nonce != a.Nonce",
			Test: "TestAWrongCallbackGivesNoProfile",
		},
		{
			Name: "the ID token was issued to Postern",
			Old:  `more.Party != "" && more.Party != p.OIDC.ClientID`,
			New:  `false && more.Party != "" && more.Party != p.OIDC.ClientID`,
			Test: "TestAnIDTokenThatWasIssuedToAnotherClientGivesNoProfile",
		},
		{
			Name: "the browser that began a sign-in finishes it",
			Old:  "!s.Vault.Matches(browserLabel, visitor.Of(ctx).Browser(), a.BrowserHash)",
			New:  "false && !s.Vault.Matches(browserLabel, visitor.Of(ctx).Browser(), a.BrowserHash)",
			Test: "TestAWrongCallbackGivesNoProfile",
		},
		{
			Name: "an assertion is for Postern",
			Old:  "return checkAudience(assertion, p.SAML.Audience)",
			New:  "return nil",
			Test: "TestAWrongSAMLResponseGivesNoProfile",
		},
	}
}
