package main

func hydraMutants() []Mutant {
	return []Mutant{
		{
			Name: "a machine is not taken for a person",
			Old:  "found.Subject != found.ClientID || !found.Mark.ConsentedAt.IsZero()",
			New:  "true",
			Test: "TestAMachineIsNeverTakenForAPersonWithItsID",
		},
		{
			Name: "a person is not taken for a machine",
			Old:  "accounts, token, found.ClientID); err != nil",
			New:  "accounts, token, found.ClientID); false",
			Test: "TestAPersonIsNeverTakenForTheClientWithTheirID",
		},
		{
			Name: "a deleted person is not taken for a machine",
			Old:  "return accounts.WasDeleted(ctx, accounts.DB, id)",
			New:  "return false, nil",
			Test: "TestAPersonIsNeverTakenForTheClientWithTheirID",
		},
		{
			Name: "a token ends with its person's access",
			Old:  "!since.After(identity.RevokedAt.Time)",
			New:  "false && !since.After(identity.RevokedAt.Time)",
			Test: "TestHydrasTokensEndWithAPersonsAccessBeforeHydraKnows",
		},
		{
			Name: "a refresh does not renew a consent",
			Old:  "return t.Mark.ConsentedAt",
			New:  "return time.Unix(t.IssuedAt, 0)",
			Test: "TestHydrasTokensEndWithAPersonsAccessBeforeHydraKnows",
		},
		{
			Name: "a write rechecks the token",
			Old:  "err == nil && !since.After(revoked.Time)",
			New:  "false",
			Test: "TestAWriteRechecksHydrasTokenInItsOwnTransaction",
		},
	}
}
