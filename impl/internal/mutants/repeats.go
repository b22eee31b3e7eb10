package main

func repeatMutants() []Mutant {
	return []Mutant{
		{
			Name: "a repeat counts for ten seconds",
			Old:  "p.Now().Add(repeatWindow)",
			New:  "p.Now().Add(2*repeatWindow)",
			Test: "TestOtherwiseAFormWorksOnce",
		},
		{
			Name: "and only while its session stands",
			Old:  "case keyOf(signedIn) != earlier.SessionKey:",
			New:  "case false:",
			Test: "TestOtherwiseAFormWorksOnce",
		},
		{
			Name: "and only if it is the same",
			Old:  "r.URL.RequestURI()+\"\\n\"+r.PostForm.Encode()",
			New:  "r.URL.RequestURI()+\"\\n\"+r.PostForm.Get(csrfField)",
			Test: "TestOtherwiseAFormWorksOnce",
		},
		{
			Name: "a page loaded anew is no repeat",
			Old:  "+ \".\" + rand.Text()",
			New:  "+ \".\" + rand.Text()[:0]",
			Test: "TestEveryOtherFormTakesASecondClick",
		},
		{
			Name: "a wrong guess is counted each time",
			Old:  "held.forgotten ||",
			New:  "false ||",
			Test: "TestEachRepeatOfAWrongGuessCounts",
		},
		{
			Name: "a repeat gets a fresh code",
			Old:  "earlier.Headers.Set(\"Location\", location)",
			New:  "_ = location",
			Test: "TestASecondClickGetsTheSessionAndAFreshCode/sqlite",
		},
		{
			Name: "but not for another session's",
			Old:  "code_hash = $1 AND session_key = $2",
			New:  "code_hash = $1 AND $2 <> ''",
			Test: "TestOnlyACodeOfTheSameSessionIsRenewed",
		},
		{
			Name: "an old refusal is not answered by an earlier consent",
			Old:  "location = issuer.AskingConsent(location)",
			New:  "_ = issuer.AskingConsent",
			Test: "TestAnOldPageStillMakesItsDemands",
		},
		{
			Name: "an old page holds a provider to max_age",
			Old:  " || demand.MaxAge != nil}",
			New:  "}",
			Test: "TestAnOldPageStillHoldsAProviderToItsDemands",
		},
		{
			Name: "a logout that Hydra has not heard of is not done",
			Old:  "p.mayBeHydras(challenge) && page",
			New:  "false && page",
			Test: "TestALogoutThatHydraNoLongerKnowsIsNotReportedAsDone",
		},
		{
			Name: "a logout goes to no unregistered address",
			Old:  "request.RedirectURI != \"\" && !slices.Contains(c.PostLogoutURLs()",
			New:  "false && !slices.Contains(c.PostLogoutURLs()",
			Test: "TestALogoutThatCannotReturnStillSignsOut",
		},
	}
}
