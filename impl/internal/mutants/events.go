package main

func eventMutants() []Mutant {
	const conformance = "TestConformance/sqlite/notification/"
	return []Mutant{
		{
			Name: "a refusal slows the subscription",
			Old:  "sub.slow(now, seen.Taken)",
			New:  "_ = seen.Taken",
			Test: "TestABacklogDrainsAtTheReceiversPace/sqlite",
		},
		{
			Name: "a Retry-After holds all of it",
			Old:  "sub.hold(now, d.retryAfter)",
			New:  "_ = d.retryAfter",
			Test: "TestAHoldSurvivesARestartAndFullSpeedReturns/sqlite",
		},
		{
			Name: "one job waits for a hold",
			Old:  "if pace.Awaited && !mine {",
			New:  "if false {",
			Test: "TestAHoldSurvivesARestartAndFullSpeedReturns/sqlite",
		},
		{
			Name: "full speed returns",
			Old:  "sub.Pace = sub.PaceAt(r.Now())",
			New:  "_ = sub.PaceAt",
			Test: "TestAHoldSurvivesARestartAndFullSpeedReturns/sqlite",
		},
		{
			Name: "a throttled attempt uses up no try",
			Old:  "max(d.Failures-d.Spared, 0)",
			New:  "d.Failures",
			Test: "TestThrottledAttemptsComeOnTopOfAnEventsTries/sqlite",
		},
		{
			Name: "a slow request holds up no other",
			Old:  "timeUp = time.After(linger)",
			New:  "timeUp = nil",
			Test: conformance + "a request that hangs holds up no other of its subscription",
		},
		{
			Name: "news of a failure causes no more",
			Old:  "d.Namespace == event.Own && d.Type == event.DeliveryFailed",
			New:  "false",
			Test: "TestNewsOfAFailureCausesNoMoreOfIt/sqlite",
		},
		{
			Name: "and is not sent to the one that failed",
			Old:  "subscription.Key != leftOut && ",
			New:  "",
			Test: "TestASubscriptionIsNotSentItsOwnBeginningOrTrouble/sqlite",
		},
		{
			Name: "a second rotation keeps the first secret",
			Old:  "append([][]byte{to.SealedOldSecret}, older...)",
			New:  "[][]byte{to.SealedOldSecret}",
			Test: "TestEachReplacedSigningSecretHasADayOfItsOwn/sqlite",
		},
		{
			Name: "a reply gives no secret away",
			Old:  "excerpt(append(raw, rest...), hidden)",
			New:  "excerpt(append(raw, rest...), nil)",
			Test: "TestALongSecretThatTheReceiverQuotesIsNotKept",
		},
		{
			Name: "an event is read only with the right to",
			Old:  "!access.From(ctx).May(access.Read, found.Namespace)",
			New:  "!access.From(ctx).May(access.Read, found.Namespace) && false",
			Test: conformance +
				"an object in a namespace that the caller cannot read is 404, and a missing action is 403",
		},
		{
			Name: "an action takes no stray field",
			Old:  "field, sent := strayField(r); sent {",
			New:  "field, sent := strayField(r); sent && false {",
			Test: conformance + "a misplaced or misspelt field is 400, with the field that was meant",
		},
		{
			Name: "a failing receiver is probed with a new event",
			Old:  "if sub.probing() {",
			New:  "if sub.probing() && most < 0 {",
			Test: "TestEventsThatAlwaysFailDoNotBlockTheRest/sqlite",
		},
		{
			Name: "a test goes ahead of the backlog",
			Old:  "!sub.Slowed() || sub.probing() {",
			New:  "!sub.Slowed() || sub.Slowed() {",
			Test: "TestATestEventGoesAheadOfASlowedBacklog/sqlite",
		},
		{
			Name: "an old address's answer holds nothing",
			Old:  "return d.batch.target.URL == sub.URL",
			New:  "return sub.URL != d.Key",
			Test: "TestALateAnswerFromAnOldAddressHoldsNothing",
		},
		{
			Name: "an old reply undoes no rotation",
			Old:  "if !isOutdated(in, *sub) {",
			New:  "if isOutdated(in, *sub) || sub != nil {",
			Test: "TestAnOldReplyThatIsSentBackUndoesNoRotation",
		},
	}
}
