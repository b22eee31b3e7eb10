package main

func failingOpenMutants() []Mutant {
	const (
		miswritten = "TestAMiswrittenParameterOfVerifyIsRefusedByName"
		unread     = "TestAProviderOrGuardThatIsNotReadStopsTheStart"
		lookalike  = "TestAHashOrAMaskNeverBecomesAPassword"
	)
	return []Mutant{
		{
			Name: "verify refuses a near miss of a name",
			Old:  `meant != "" && !own {`,
			New:  `false && meant != "" {`,
			Test: miswritten,
		},
		{
			Name: "verify refuses an empty group",
			Old:  `if name == "group" && strings.TrimSpace(value) == "" {`,
			New:  `if false {`,
			Test: miswritten,
		},
		{
			Name: "verify refuses a parameter inside another",
			Old:  `if meantBy(inner) != "" {`,
			New:  `if false {`,
			Test: miswritten,
		},
		{
			Name: "an unread list of providers stops the start",
			Old:  "if noProvider && !u.listsNoProvider() {",
			New:  "if false {",
			Test: unread,
		},
		{
			Name: "a provider that is not read stops the start",
			Old:  "case slices.Contains(providers, u.name) && noProvider,",
			New:  "case false,",
			Test: unread,
		},
		{
			Name: "a guard that is not read stops the start",
			Old:  `slices.Contains(guards, u.name) && s.Source.Values[u.name] == ""`,
			New:  "false",
			Test: unread,
		},
		{
			Name: "config.toml is looked at",
			Old:  "all = append(all, files.unreadInTOML()...)",
			New:  "_ = files",
			Test: unread,
		},
		{
			Name: "an unread PFX_FILE beside the sample stops the start",
			Old:  `u.name == "PFX_FILE" &&`,
			New:  "false &&",
			Test: "TestAStalePFXFileGivesWayOnlyToTheOperatorsOwnCertificate",
		},
		{
			Name: "a broken PFX_FILE does not give way to the sample",
			Old:  `s.Protocol != "https" || !s.certFileIsPlainlyOwn()`,
			New:  `s.Protocol != "https"`,
			Test: "TestAStalePFXFileGivesWayOnlyToTheOperatorsOwnCertificate",
		},
		{
			Name: "config.toml does not add to a .env",
			Old:  ` && !f.tomlIsForeign() && f.sharedInEnv() == ""`,
			New:  ` && !f.tomlIsForeign()`,
			Test: "TestConfigTOMLAddsNothingToADotEnvWithTheOriginalsSettings",
		},
		{
			Name: "another program's config.toml is not read",
			Old:  ` && !f.tomlIsForeign() &&`,
			New:  ` &&`,
			Test: "TestAnotherProgramsConfigTOMLIsLeftAlone",
		},
		{
			Name: "an update cannot wake config.toml",
			Old:  `f.usesTOML() != usedTOML &&`,
			New:  `false &&`,
			Test: "TestAnUpdateCannotWakeAConfigTOML",
		},
		{
			Name: "an update in lower case meets the same rules",
			Old:  `was == "" || value != was && value != ""`,
			New:  `was != "" && value != was`,
			Test: "TestAnUpdateMeetsTheSameRulesInAnyCase/sqlite",
		},
		{
			Name: "a hidden setting is hidden in any case",
			Old:  `(?i)^(ADMIN_|`,
			New:  `^(ADMIN_|`,
			Test: "TestUpdatesOfTheOriginalsFilesSurviveARestart/.env/sqlite",
		},
		{
			Name: "an update is not decoded behind its checks",
			Old:  `value = settings.Marked(value)`,
			New:  `_ = value`,
			Test: "TestUpdatesOfTheOriginalsFilesSurviveARestart/.env/sqlite",
		},
		{
			Name: "only capitals turn the certificate check off",
			Old:  `!IsLocked(name)`,
			New:  `name != ""`,
			Test: "TestOnlyTheOriginalsNamesAreReadInAnyCase",
		},
		{
			Name: "Postern's own settings are never decoded",
			Old:  ` && !strings.HasPrefix(name, "POSTERN_")`,
			New:  ``,
			Test: "TestMarkedValuesAreDecodedOnlyForTheOriginalsNamesInDotEnv",
		},
		{
			Name: "the command line trusts only its own listener",
			Old:  `if presented[0].Equal(own[0]) {`,
			New:  `if true {`,
			Test: "TestMovingOverFromHelixRunsAsWritten",
		},
		{
			Name: "unread settings are checked once PostgreSQL is open",
			Old:  "if err := config.CheckUnread(s.Current()); err != nil {",
			New:  "if err := config.CheckUnread(s.Current()); false {",
			Test: "TestThePasswordFormNeverAnswersForAProviderThatIsNotRead/postgres",
		},
		{
			Name: "an update cannot leave only an unread provider",
			Old:  "if err := CheckUnread(parsed); err != nil {",
			New:  "if err := CheckUnread(parsed); false {",
			Test: "TestALeftOverProviderListNeedsAProviderAtEachStartAndUpdate/sqlite",
		},
		{
			Name: "an update cannot set an unread provider",
			Old:  `case value != "" && config.IsUnreadGuard(name):`,
			New:  "case false:",
			Test: "TestAnUpdateCannotNameAProviderThatWouldNotBeRead/sqlite",
		},
		{
			Name: "an import refuses a hash as a password",
			Old:  "case hashed.MatchString(bare):",
			New:  "case false:",
			Test: lookalike,
		},
		{
			Name: "an import refuses a mask as a password",
			Old:  "case masked.MatchString(bare):",
			New:  "case false:",
			Test: lookalike,
		},
	}
}
