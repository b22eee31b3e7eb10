package main

func signInMutants() []Mutant {
	return []Mutant{
		{
			Name: "a network gets only its share of unfinished sign-ins",
			Old:  "case inNetwork >= networkShare:",
			New:  "case false:",
			Test: "TestAFloodOfStartsStopsNobodyElse/sqlite",
		},
		{
			Name: "and so does its block",
			Old:  "case inBlock >= blockShare:",
			New:  "case false:",
			Test: "TestOnePartyWithManyNetworksIsStoppedByItsBlock",
		},
		{
			Name: "a sign-in holds its identities in one order",
			Old:  "err := s.Sessions.HoldForOpen(ctx, tx, a.Identity.Key); err != nil",
			New:  "err := error(nil); err != nil",
			Test: "TestTwoBrowsersCanSwapAccountsAtOnce",
		},
		{
			Name: "the second step checks the epoch",
			Old:  `err == nil && c.Login != "" && c.Identity.Epoch != row.Epoch`,
			New:  `false && err == nil && c.Login != "" && c.Identity.Epoch != row.Epoch`,
			Test: "TestTheSecondStepIsNotPassedWithAPasswordThatHasSinceBeenChanged",
		},
		{
			Name: "a session opens only in the epoch of its password",
			Old:  "err == nil && identity.Epoch != read.Epoch",
			New:  "false",
			Test: "TestWhatWaitsForAResetIsRefusedAfterIt",
		},
		{
			Name: "an unknown id is given a dummy hash",
			Old:  `hash = fmt.Sprintf("$2a$%02d$%s", h.cost, strings.Repeat(".", 53))`,
			New:  "return false, nil",
			Test: "TestAnUnknownIDCostsAsMuchHashingAsAWrongPassword",
		},
		{
			Name: "a sign-in in one request takes the second factor",
			Old:  "case SecondFactor:\n\t\trefused",
			New:  "case -1:\n\t\trefused",
			Test: "TestBackupCodesWorkOnceAndTOTPCanBeTurnedOff/sqlite",
		},
		{
			Name: "a sign-in in steps takes the second factor",
			Old:  "a.Identity.HasTOTP() && !a.meets(SecondFactor)",
			New:  "false",
			Test: "TestTheSecondStepIsNotPassedWithAPasswordThatHasSinceBeenChanged",
		},
		{
			Name: "a known browser has its own counter",
			Old:  "browser, known := s.knownBrowser(ctx, identity); known {",
			New:  "browser, known := s.knownBrowser(ctx, identity); false && known {",
			Test: "TestStrangersCannotLockOutAKnownBrowserOrASignedInOwner/sqlite",
		},
		{
			Name: "a browser's mark is for one person",
			Old:  `identity.Key+"."+epoch+"."+browser`,
			New:  `epoch+"."+browser`,
			Test: "TestStrangersCannotLockOutAKnownBrowserOrASignedInOwner/sqlite",
		},
		{
			Name: "marks from before a reset share a counter",
			Old:  `strings.HasPrefix(marks[at], strconv.Itoa(identity.Epoch)+".")`,
			New:  "true",
			Test: "TestBrowsersFromBeforeAResetShareOneCounter",
		},
		{
			Name: "a session has its own counter",
			Old:  "caller := access.From(ctx); caller.ByCookie() && caller.IdentityKey == identity.Key {",
			New:  "caller := access.From(ctx); false {",
			Test: "TestStrangersCannotLockOutAKnownBrowserOrASignedInOwner/sqlite",
		},
		{
			Name: "an address is limited",
			Old:  "s.GuessesPerAddress == 0 || v == nil",
			New:  "true || v == nil",
			Test: "TestOneAddressGetsOnlySoManyGuessesAcrossAllIDs/sqlite",
		},
		{
			Name: "only an administrator clears wrong second factors",
			Old:  "err != nil || !access.From(ctx).Holds(access.ScopeAdmin)",
			New:  "err != nil",
			Test: "TestOnlyARightCodeOrAnAdministratorClearsWrongSecondFactors/sqlite",
		},
		{
			Name: "wrong second factors are not forgotten",
			Old:  "l.Lasting || l.isOff(*c)",
			New:  "l.isOff(*c)",
			Test: "TestOnlyARightCodeOrAnAdministratorClearsWrongSecondFactors/sqlite",
		},
		{
			Name: "a link expires",
			Old:  "DELETE FROM mailed_links WHERE hash = $1 AND expires_at > $2",
			New:  "DELETE FROM mailed_links WHERE hash = $1 AND $2 > 0",
			Test: "TestALinkLastsAnHourServesOnePurposeAndCountsAsACode",
		},
		{
			Name: "a link or code serves one purpose",
			Old:  "[]string{t.name, t.identity.Key, t.address, code}",
			New:  "[]string{t.identity.Key, t.address, code}",
			Test: "TestALinkLastsAnHourServesOnePurposeAndCountsAsACode",
		},
		{
			Name: "strangers cannot use up a signed-in person's mails",
			Old:  "caller := access.From(ctx); caller.ByCookie() {\n\t\treturn caller.IdentityKey",
			New:  "caller := access.From(ctx); false {\n\t\treturn caller.IdentityKey",
			Test: "TestStrangersCannotKeepASignedInPersonFromTheirMailedCodes",
		},
		{
			Name: "a password is compared with the folded id",
			Old:  "fold(plain) == fold(strings.TrimSpace(id))",
			New:  "strings.EqualFold(plain, strings.TrimSpace(id))",
			Test: "TestAnotherSpellingOfAnIDDoesNotShowThatItExists",
		},
		{
			Name: "live cookies of two people count as none",
			Old:  "return other.IdentityKey != live[0].IdentityKey",
			New:  "return false",
			Test: "TestOfSeveralCookiesTheLiveOneCountsUnlessTwoPeopleHaveOne/sqlite",
		},
		{
			Name: "a typed address waits for its proof",
			Old:  "i.PendingEmail = address",
			New:  "i.Email = address",
			Test: "TestAnAddressThatAPersonTypesGoesNowhereUntilTheyProveIt/sqlite",
		},
		{
			Name: "an administrator's token cannot change them",
			Old:  "caller.ByCookie() && caller.IdentityKey == identity.Key || caller.Holds",
			New:  "caller.IdentityKey == identity.Key || caller.Holds",
			Test: "TestConformance/sqlite/identity/an application with an administrator's token cannot change or delete them",
		},
	}
}
