package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Verdict is what came of a mutant.
type Verdict string

// The verdicts. Only the first is good.
const (
	Killed   Verdict = "killed"
	Survived Verdict = "SURVIVED"
	// Broken is a mutant that shows nothing, such as one that does not compile.
	Broken Verdict = "ERROR"
)

type judge struct {
	source source
	// unmutated is how each test did on the source as it is.
	unmutated map[string]result
}

func newJudge(s source) judge { return judge{source: s, unmutated: map[string]result{}} }

// try gives the reason for any verdict but Killed.
func (j judge) try(ctx context.Context, m Mutant) (Verdict, error) {
	place, err := j.source.locate(m)
	if err != nil {
		return Broken, err
	}
	before, known := j.unmutated[m.Test]
	if !known {
		before = goTest(ctx, place.testDir, m.Test, "")
		j.unmutated[m.Test] = before
	}
	if before.outcome != passed {
		return Broken, fmt.Errorf("without the mutant, %s %s\n%s", m.Test, before.outcome, before.output)
	}

	dir, err := os.MkdirTemp("", "postern-mutant-")
	if err != nil {
		return Broken, err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	overlay, err := writeOverlay(dir, place)
	if err != nil {
		return Broken, err
	}
	switch after := goTest(ctx, place.testDir, m.Test, overlay); after.outcome {
	case failed:
		return Killed, nil
	case passed:
		return Survived, fmt.Errorf("%s still passes", m.Test)
	default:
		return Broken, fmt.Errorf("with the mutant, %s %s\n%s", m.Test, after.outcome, after.output)
	}
}

func writeOverlay(dir string, place mutation) (path string, err error) {
	path, mutated := filepath.Join(dir, "overlay.json"), filepath.Join(dir, "mutated")
	overlay, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{place.file: mutated}})
	return path, errors.Join(err, os.WriteFile(mutated, []byte(place.text), 0o600), os.WriteFile(path, overlay, 0o600))
}
