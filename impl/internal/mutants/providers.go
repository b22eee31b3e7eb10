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
			Old:  "if !s.isOwn(ctx, a) {",
			New:  "if false {",
			Test: "TestAWrongCallbackGivesNoProfile",
		},
		{
			Name: "an assertion is for Postern",
			Old:  "return checkAudience(assertion, p.SAML)",
			New:  "return nil",
			Test: "TestAWrongSAMLResponseGivesNoProfile",
		},
		{
			Name: "spn: counts only before Postern's entity id",
			Old:  `named.Value == "spn:"+set.EntityID`,
			New:  `len(named.Value) > 4 && named.Value[:4] == "spn:"`,
			Test: "TestEntrasPrefixCountsOnlyBeforeOurEntityID",
		},
		{
			Name: "spn: does not get round SAML_SP_AUDIENCE",
			Old:  `set.Audience == set.EntityID && `,
			New:  ``,
			Test: "TestEntrasPrefixCountsOnlyBeforeOurEntityID",
		},
		{
			Name: "CBC needs a signed response",
			Old:  `RequireSignedResponseForCBC: true`,
			New:  `RequireSignedResponseForCBC: false`,
			Test: "TestCBCInAnUnsignedResponseIsRefusedWithAdvice",
		},
		{
			Name: "an unsigned LogoutResponse names our request",
			Old:  `answer.InResponseTo != requestID`,
			New:  `false`,
			Test: "TestAnUnsignedLogoutResponseMustMatchOurRequest",
		},
		{
			Name: "an unsigned LogoutResponse is from the provider",
			Old:  `answer.Issuer != sp.IDPMetadata.EntityID`,
			New:  `false`,
			Test: "TestAnUnsignedLogoutResponseMustMatchOurRequest",
		},
		{
			Name: "a signature on a LogoutResponse is checked",
			Old:  `answer.Signature != nil || r.Form.Get("Signature") != ""`,
			New:  `false`,
			Test: "TestAnUnsignedLogoutResponseMustMatchOurRequest",
		},
		{
			Name: "only its own browser gets a waiting SAML request",
			Old:  `case !s.isOwn(ctx, a):`,
			New:  `case false:`,
			Test: "TestAProviderThatTakesOnlyPostsSignsInAndOut",
		},
		{
			Name: "a provider's refusal is quoted in the log",
			Old:  `the message %.1000q`,
			New:  `the message %s`,
			Test: "TestAProvidersRefusalIsLoggedWithItsInnerCodeAndMessage",
		},
		{
			Name: "the ID token only fills in",
			Old:  `!profile.has(name) && !slices`,
			New:  `!slices`,
			Test: "TestTheIDTokenFillsInWhatUserInfoLacks",
		},
		{
			Name: "protocol claims stay out of a profile",
			Old:  `!slices.Contains(protocolClaims, name)`,
			New:  `!slices.Contains(protocolClaims[:0], name)`,
			Test: "TestADFSGivesAProfileFromItsIDToken",
		},
		{
			Name: "the ID token's assurance stays with its address",
			Old:  `delete(spare, flag)`,
			New:  `_ = flag`,
			Test: "TestTheIDTokenFillsInWhatUserInfoLacks",
		},
		{
			Name: "userinfo's assurance stays with its address",
			Old:  `delete(profile, flag)`,
			New:  `_ = flag`,
			Test: "TestTheIDTokenFillsInWhatUserInfoLacks",
		},
	}
}
