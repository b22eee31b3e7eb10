package main

func keyMutants() []Mutant {
	return []Mutant{
		{
			Name: "revoked keys are deleted, so that a stale signer cannot extend one",
			Old:  "`DELETE FROM signing_keys RETURNING id`",
			New:  "`UPDATE signing_keys SET expires_at = 1 RETURNING id`",
			Test: "TestASignerThatMissedTheRevocationCannotBringItsKeyBack/sqlite",
		},
		{
			Name: "a revocation answers only when no cache has the old keys",
			Old:  "return key, db.OutlastCaches(ctx)",
			New:  "return key, nil",
			Test: "TestNoReplicaAcceptsAJWTOfARevokedKey/sqlite",
		},
		{
			Name: "a stored JWT needs a published key",
			Old:  "if err := i.Keys.CheckKey(ctx, token); err != nil {",
			New:  "if err := i.Keys.CheckKey(ctx, token); false {",
			Test: "TestNoReplicaAcceptsAJWTOfARevokedKey/sqlite",
		},
		{
			Name: "only the active key's id revokes",
			Old:  "FROM signing_keys WHERE id = $1 AND expires_at IS NULL",
			New:  "FROM signing_keys WHERE id = $1",
			Test: "TestOnlyTheActiveKeysIDRevokesAndEachKeyIsRecorded/sqlite",
		},
		{
			Name: "a hook's kept JWT needs a published key",
			Old:  "if fresh && c.Keys.CheckKey(ctx, kept.token) == nil {",
			New:  "if fresh {",
			Test: "TestAHookIsNotCalledWithTheJWTOfARevokedKey",
		},
	}
}
