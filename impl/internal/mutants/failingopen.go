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
			Name: "a provider in lower case stops the start",
			Old:  "case slices.Contains(providers, u.name) && noProvider,",
			New:  "case false,",
			Test: unread,
		},
		{
			Name: "a guard in lower case stops the start",
			Old:  `slices.Contains(guards, u.name) && s.Source.Values[u.name] == ""`,
			New:  "false",
			Test: unread,
		},
		{
			Name: "config.toml is looked at",
			Old:  "content, _ := settings.ReadText(path) // Most",
			New:  "var content []byte // Most",
			Test: unread,
		},
		{
			Name: "PFX_FILE beside the sample stops the start",
			Old:  `u.name == "PFX_FILE" &&`,
			New:  "false &&",
			Test: "TestPFXFileStopsTheStartUnlessCertFileHasReplacedIt",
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
