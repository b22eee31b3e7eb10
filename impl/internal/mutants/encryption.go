package main

// encryptionMutants each store one kind of secret as it is, and still read it back.
func encryptionMutants() (all []Mutant) {
	for _, kind := range []struct{ name, label, test string }{
		{"queued mail", "queued mail", "TestMailOutlastsAnOutageAndARestart/sqlite"},
		{"a signing secret", "signing secret", "TestARetrySurvivesARestartAndIsSignedAnew/sqlite"},
		{"a challenge", "challenge details", "TestCodesAndChallengesExpire/sqlite"},
		{"a sign-in at a provider", "upstream attempt", "TestTheOIDCRequestHasPKCEWhateverDiscoverySays"},
		{"a signing key", "signing key", "TestEverythingSurvivesARestartAndADumpShowsNoSecret/sqlite"},
	} {
		const (
			seal   = "return v.data.Seal(nil, nil, plain, []byte(label))"
			unseal = " //nolint:gosec // The cipher makes its own random nonce.\n}\n\n" +
				"// Unseal decrypts what Seal made under the same label.\n" +
				"func (v *Vault) Unseal(label Label, sealed []byte) ([]byte, error) {\n"
		)
		isKind := `if label == "` + kind.label + `" `
		all = append(all, Mutant{
			Name: kind.name + " is encrypted",
			Old:  seal + unseal,
			New:  isKind + "{ return plain }\n" + seal + unseal + isKind + "{ return sealed, nil }\n",
			Test: kind.test,
		})
	}
	return all
}
