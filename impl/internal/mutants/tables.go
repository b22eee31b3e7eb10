package main

// Mutant is Postern with one guard removed. It names no file or package, so it survives a move.
type Mutant struct {
	// Name says which guard.
	Name string
	// Old occurs exactly once in the Go, HTML and SQL files that are not tests.
	Old string
	// New takes its place, and must compile. "false && …" keeps variables and imports in use.
	New string
	// Test must pass with Old and fail with New. It may name a subtest, such as
	// "TestX/postgres" or "TestConformance/sqlite/oauth/the rule in its own words".
	Test string
}

// Table is the mutants of one area. Each has its own file.
type Table struct {
	Area    string
	Mutants []Mutant
}

func tables() []Table {
	return []Table{
		{"sign-in", signInMutants()},
		{"step-up", stepUpMutants()},
		{"repeats", repeatMutants()},
		{"tokens", tokenMutants()},
		{"revocation", revocationMutants()},
		{"broker", brokerMutants()},
		{"encryption", encryptionMutants()},
		{"failing open", failingOpenMutants()},
		{"hydra", hydraMutants()},
		{"events", eventMutants()},
		{"keys", keyMutants()},
		{"providers", providerMutants()},
		{"requests", requestMutants()},
	}
}
