package main

func brokerMutants() []Mutant {
	return []Mutant{
		{
			Name: "a client certificate has an allowed name",
			Old:  "len(set.Names) > 0 && !slices.ContainsFunc(set.Names, matches)",
			New:  "false && len(set.Names) > 0 && !slices.ContainsFunc(set.Names, matches)",
			Test: "TestCertificatesAreJudgedByCANameAndFingerprint",
		},
		{
			Name: "only a trusted proxy forwards a certificate",
			Old:  `name != "" && set.TrustedProxies.Forwarded(r)`,
			New:  `name != ""`,
			Test: "TestAHeaderCountsOnlyFromATrustedProxyAndIsCheckedToo",
		},
		{
			Name: "no local account answers for a provider",
			Old:  "len(s.Upstream.Configured()) > 0 {\n\t\treturn fault.New(fault.Forbidden, \"Only",
			New:  "false && len(s.Upstream.Configured()) > 0 {\n\t\treturn fault.New(fault.Forbidden, \"Only",
			Test: "TestWithAProviderNoLocalSignInAnswersARequest",
		},
		{
			Name: "no session answers a forced request",
			Old:  "if request.Force {",
			New:  "if false {",
			Test: "TestConformance/sqlite/broker/any forceAuthn that is not empty asks for the password again",
		},
		{
			Name: "an admin token ends with its password",
			Old:  "credentials(set.Username, set.Password)+token",
			New:  "set.Username+token",
			Test: "TestTokensAreThrottledExpireAndEndWithTheirPassword",
		},
		{
			Name: "the settings that are shown are the saved ones",
			Old:  "if s.changed != nil {",
			New:  "if false {",
			Test: "TestAReplicaShowsAnUpdateBeforeItHearsOfIt",
		},
	}
}
