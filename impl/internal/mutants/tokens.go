package main

func tokenMutants() []Mutant {
	return []Mutant{
		{
			Name: "a right secret waits for the wrong ones before it",
			Old:  "s.uncounted.add(counter.Subject, 0) == 0",
			New:  "true",
			Test: "TestARightSecretDoesNotOvertakeTheWrongOnesThatReachTheLimit",
		},
		{
			Name: "a refresh keeps only the scopes that the client still has",
			Old:  "c.StillHas(found.Scopes)",
			New:  "found.Scopes",
			Test: "TestIntrospectionAndRefreshGoByWhatTheClientIsAllowedNow/sqlite",
		},
		{
			Name: "an access token keeps only the scopes that the client still has",
			Old:  "found.client.StillHas(found.claims.Scopes)",
			New:  "found.claims.Scopes",
			Test: "TestIntrospectionAndRefreshGoByWhatTheClientIsAllowedNow/sqlite",
		},
		{
			Name: "a lowered limit shortens refresh tokens",
			Old:  "found.limited(c, found.ExpiresAt.Time)",
			New:  "found.ExpiresAt.Time",
			Test: "TestIntrospectionAndRefreshGoByWhatTheClientIsAllowedNow/sqlite",
		},
		{
			Name: "a repeated refresh gets the same successor",
			Old:  "hex.EncodeToString(i.Vault.Hash(successorLabel, token))",
			New:  "hex.EncodeToString([]byte(newOpaqueToken()))",
			Test: "TestARepeatedRefreshGetsTheSameSuccessorAndExtendsNothing/sqlite",
		},
		{
			Name: "a replay revokes the family",
			Old:  "revoked, err := i.DB.Exec(ctx, `DELETE FROM grants WHERE key = $1`, g.Key)",
			New:  "revoked, err := 0, error(nil)",
			Test: "TestARefreshTokenMayBeSentAgainOnlyWithinTheGrace/sqlite",
		},
		{
			Name: "a used code revokes only with its verifier",
			Old:  `case (request.CodeChallenge != ""`,
			New:  `case !g.CodeUsed && (request.CodeChallenge != ""`,
			Test: "TestAUsedCodeRevokesOnlyWithItsVerifier",
		},
		{
			Name: "the redirect URL is checked again after the sign-in",
			Old:  "(c.Key != r.ClientKey || !c.AllowsRedirect(r.RedirectURI))",
			New:  "c.Key != r.ClientKey",
			Test: "TestNoCodeGoesToAnAddressThatWasRemovedDuringTheSignIn",
		},
		{
			Name: "new credentials end a client's own tokens",
			Old:  "s.changesCredentials(existing, &draft)",
			New:  "false && s.changesCredentials(existing, &draft)",
			Test: "TestAWebClientsNewSecretEndsItsOwnTokensButNotPeoples",
		},
		{
			Name: "past the limit, the right secret is refused too",
			Old:  "err = s.checkGuesses(ctx, counter)",
			New:  "err = nil",
			Test: "TestWrongClientSecretsAreLimitedForEachAddressAndRecorded/sqlite",
		},
		{
			Name: "reaching the limit empties the cache",
			Old:  `tx.Signal(ctx, guessesTopic, "")`,
			New:  "error(nil)",
			Test: "TestWrongClientSecretsAreLimitedForEachAddressAndRecorded/sqlite",
		},
		{
			Name: "wrong secrets are counted for each address",
			Old:  `visitor.Of(ctx).Network() + " " + c.Key`,
			New:  `visitor.Of(ctx).UserAgent() + " " + c.Key`,
			Test: "TestWrongClientSecretsAreLimitedForEachAddressAndRecorded/sqlite",
		},
	}
}
