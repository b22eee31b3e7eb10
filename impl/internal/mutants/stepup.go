package main

func stepUpMutants() []Mutant {
	return []Mutant{
		{
			Name: "a session counts only if it is fresh enough",
			Old:  "d.takesSessions() && fresh &&",
			New:  "d.takesSessions() && (fresh || true) &&",
			Test: "TestASessionThatLacksAFactorIsAskedForThatAloneAndKeepsItsID/sqlite",
		},
		{
			Name: "a session that lacks a factor gets no code",
			Old:  "enough := attempt.Needs() == signin.Nothing",
			New:  "enough := attempt.Session != nil",
			Test: "TestASessionThatLacksAFactorIsAskedForThatAloneAndKeepsItsID/sqlite",
		},
		{
			Name: "nor a profile",
			Old:  "if attempt.Needs() != signin.Nothing {",
			New:  "if false {",
			Test: "TestAProgramGetsNoProfileFromASessionThatLacksAFactor",
		},
		{
			Name: "it gives no new lifetime",
			Old:  "if session.stepsUp(earlier.Session) {",
			New:  "if false && session.stepsUp(earlier.Session) {",
			Test: "TestASessionThatLacksAFactorIsAskedForThatAloneAndKeepsItsID/sqlite",
		},
		{
			Name: "it dies with its session",
			Old:  "(a.sessionKey() != string(login.SessionKey) || !a.meets(FirstFactor))",
			New:  "false",
			Test: "TestAStepUpDiesWithItsSession",
		},
		{
			Name: "it does not undo a logout under way",
			Old:  "err := s.Sessions.Keep(ctx, tx, a.Session); err != nil",
			New:  "err := error(nil); err != nil",
			Test: "TestAStepUpDoesNotUndoALogoutThatItWaitedFor",
		},
	}
}
