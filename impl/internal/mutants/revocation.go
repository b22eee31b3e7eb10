package main

func revocationMutants() []Mutant {
	return []Mutant{
		{
			Name: "a sign-in that Hydra remembers ends with a reset",
			Old:  "DELETE FROM hydra_sessions WHERE identity_key = $1",
			New:  "DELETE FROM hydra_sessions WHERE id = $1",
			Test: "TestASignInThatHydraRemembersFromBeforeAResetCountsForNothing",
		},
		{
			Name: "ending access ends grants",
			Old:  "[]account.Revoker{issuer.RevokeAll, challenge.Revoke, c.Mailed.Forget}",
			New:  "[]account.Revoker{challenge.Revoke, c.Mailed.Forget}",
			Test: "TestEveryChangeOfAPasswordEndsAllThatWasGiven/sqlite",
		},
		{
			Name: "ending access forgets mailed codes",
			Old:  "[]account.Revoker{issuer.RevokeAll, challenge.Revoke, c.Mailed.Forget}",
			New:  "[]account.Revoker{issuer.RevokeAll, challenge.Revoke}",
			Test: "TestEveryChangeOfAPasswordEndsAllThatWasGiven/sqlite",
		},
		{
			Name: "ending access drops open challenges",
			Old:  "[]account.Revoker{issuer.RevokeAll, challenge.Revoke, c.Mailed.Forget}",
			New:  "[]account.Revoker{issuer.RevokeAll, c.Mailed.Forget}",
			Test: "TestEveryChangeOfAPasswordEndsAllThatWasGiven/sqlite",
		},
		{
			Name: "ending access ends sessions",
			Old:  "s.remove(ctx, tx, identityKey, `key <> $2`, spared)",
			New:  "s.remove(ctx, tx, identityKey, `key = $2`, spared)",
			Test: "TestEveryChangeOfAPasswordEndsAllThatWasGiven/sqlite",
		},
		{
			Name: "an owner's token spares its grant alone",
			Old:  "Spared{GrantKey: caller.GrantKey}",
			New:  "Spared{GrantKey: caller.GrantKey, SessionKey: caller.SessionKey}",
			Test: "TestAnOwnersChangeSparesOnlyTheSessionOrGrantThatAsked/sqlite",
		},
		{
			Name: "a transaction checks its caller when it begins",
			Old:  "if err := t.checkPrecondition(ctx); err != nil {",
			New:  "if err := t.checkPrecondition(ctx); false {",
			Test: "TestARequestThatOutlastsItsCredentialChangesNothing/sqlite",
		},
		{
			Name: "a transaction checks its caller again after a lock",
			Old:  "return t.checkPrecondition(ctx)",
			New:  "return nil",
			Test: "TestWhatWaitsForAResetIsRefusedAfterIt",
		},
		{
			Name: "the account page rechecks its session",
			Old:  "p.Sessions.Stands(current.Key)",
			New:  "nil",
			Test: "TestWhatWaitsForAResetIsRefusedAfterIt",
		},
		{
			Name: "the session API rechecks its session",
			Old:  "s.Sessions.Stands(found.SessionKey)",
			New:  "func(context.Context, db.Querier) error { return nil }",
			Test: "TestARequestThatOutlastsItsCredentialChangesNothing/sqlite",
		},
		{
			Name: "a write rechecks that its caller is an administrator",
			Old:  "err == nil && !IsAdmin(groups)",
			New:  "false && err == nil && !IsAdmin(groups)",
			Test: "TestAnAdministratorWhoIsBeingRemovedCannotAddThemselvesBack",
		},
		{
			Name: "a write rechecks its token",
			Old:  "err == nil && !stands",
			New:  "false && err == nil && !stands",
			Test: "TestARequestThatOutlastsItsCredentialChangesNothing/sqlite",
		},
		{
			Name: "a write rechecks its client's credentials",
			Old:  "now.TokenKey() != c.TokenKey()",
			New:  "false && now.TokenKey() != c.TokenKey()",
			Test: "TestAMachinesRequestThatOutlastsItsCredentialChangesNothing/sqlite",
		},
		{
			Name: "a write rechecks its client's scopes",
			Old:  "err == nil && len(now.StillHas(scopes)) < len(scopes)",
			New:  "false && err == nil && len(now.StillHas(scopes)) < len(scopes)",
			Test: "TestAMachinesRequestThatOutlastsItsCredentialChangesNothing/sqlite",
		},
		{
			Name: "a write rechecks its client's rights",
			Old:  "return !now.Rights.Cover(right)",
			New:  "return false",
			Test: "TestAMachinesRequestThatOutlastsItsCredentialChangesNothing/sqlite",
		},
		{
			Name: "a code waits for the end of its session",
			Old:  "WHERE key = $9`+tx.KeepRows()",
			New:  "WHERE key = $9`",
			Test: "TestWhatWaitsForAResetIsRefusedAfterIt",
		},
		{
			Name: "a consent waits for the end of its session",
			Old:  "exists(ctx, tx, session.Key, tx.KeepRows())",
			New:  `exists(ctx, tx, session.Key, "")`,
			Test: "TestWhatWaitsForAResetIsRefusedAfterIt",
		},
		{
			Name: "a logout ends unused codes",
			Old:  "(ends_at_logout OR NOT code_used)",
			New:  "ends_at_logout",
			Test: "TestALogoutEndsTheCodesThatItsSessionHasNotUsed",
		},
		{
			Name: "a logout finds a session that has expired",
			Old:  `if key := s.keyIn(cookie); key != "" {`,
			New:  "if key := s.keyIn(cookie); false {",
			Test: "TestALogoutEndsItsGrantsEvenAfterTheSessionHasExpired/sqlite",
		},
		{
			Name: "a confirmed logout also ends the hinted session",
			Old:  "Hinted: hint.SessionID",
			New:  `Hinted: ""`,
			Test: "TestALogoutEndsItsGrantsEvenAfterTheSessionHasExpired/sqlite",
		},
		{
			Name: "a replaced cookie cannot end its session",
			Old:  "} else if going == nil {",
			New:  "} else if _ = going; true {",
			Test: "TestACookieThatWasReplacedCannotEndItsSession",
		},
		{
			Name: "a sign-in ends another person's session in the browser",
			Old:  "s.logOut(ctx, tx, earlier.Key)",
			New:  "s.logOut(ctx, tx)",
			Test: "TestSigningInEndsAnotherPersonsSessionInThatBrowser",
		},
		{
			Name: "a provider's person needs their provider",
			Old:  "identity.Provider, identity.ID); !configured {",
			New:  "identity.Provider, identity.ID); false && !configured {",
			Test: "TestAProvidersPeopleHaveAccessOnlyWhileTheSettingsLetThemIn/sqlite",
		},
		{
			Name: "a provider's person must still be on the list",
			Old:  "return person.IsOn(allow), err",
			New:  "return true, err",
			Test: "TestAProvidersPeopleHaveAccessOnlyWhileTheSettingsLetThemIn/sqlite",
		},
		{
			Name: "the session API asks whether a provider's person is let in",
			Old:  "IsUpstreamName(found.ID)",
			New:  "false && IsUpstreamName(found.ID)",
			Test: "TestAProvidersPeopleHaveAccessOnlyWhileTheSettingsLetThemIn/sqlite",
		},
		{
			Name: "the pages ask whether a provider's person is let in",
			Old:  "session == nil || !session.IsUpstream()",
			New:  "true",
			Test: "TestAProvidersPeopleHaveAccessOnlyWhileTheSettingsLetThemIn/sqlite",
		},
		{
			Name: "tokens ask whether a provider's person is let in",
			Old:  "err == nil && !admitted",
			New:  "false && err == nil && !admitted",
			Test: "TestAProvidersPeopleHaveAccessOnlyWhileTheSettingsLetThemIn/sqlite",
		},
	}
}
