package main

import (
	"bytes"
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"regexp"
	"strings"
)

// outcome follows a test's name in a sentence.
type outcome string

const (
	passed   outcome = "passes"
	failed   outcome = "fails"
	skipped  outcome = "is skipped, or a part of it is"
	notBuilt outcome = "does not compile"
	notRun   outcome = "does not run to its end"
)

// shownLines is how much of the end of a test's output explains an error.
const shownLines = 25

type result struct {
	outcome outcome
	output  string
}

// goTest runs one test of the package in dir. The overlay may be "".
func goTest(ctx context.Context, dir, test, overlay string) result {
	test = strings.ReplaceAll(test, " ", "_") // As the testing package does.
	pattern := "^" + strings.ReplaceAll(regexp.QuoteMeta(test), "/", "$/^") + "$"
	//nolint:gosec // The pattern comes from the tables.
	cmd := exec.CommandContext(ctx, "go", "test", "-json", "-vet=off", "-count=1", "-timeout=5m", "-run", pattern)
	// Some guards show only on PostgreSQL, so nothing may be left out.
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "POSTERN_TEST_ALL=1", "POSTERN_TEST_ENGINE=")
	if overlay != "" {
		// In GOFLAGS it also reaches a test that builds the postern command.
		cmd.Env = append(cmd.Env, "GOFLAGS="+os.Getenv("GOFLAGS")+" '-overlay="+overlay+"'")
	}
	events, err := cmd.CombinedOutput()
	if len(events) == 0 && err != nil {
		return result{notRun, err.Error()}
	}
	return readEvents(events, test)
}

// readEvents goes by what go test says of the test itself: its exit code is the same for a failed build.
func readEvents(events []byte, test string) result {
	r := result{outcome: notRun}
	var lines []string
	var partSkipped bool
	for line := range bytes.Lines(events) {
		var event struct{ Action, Test, Output string }
		if json.Unmarshal(line, &event) != nil {
			event.Output = string(line)
		}
		if event.Output != "" {
			lines = append(lines, event.Output)
		}
		switch {
		case event.Action == "build-fail":
			r.outcome = notBuilt
		case event.Action == "skip" && strings.HasPrefix(event.Test+"/", test+"/"):
			partSkipped = true
		case event.Action == "fail" && event.Test == test:
			r.outcome = failed
		case event.Action == "pass" && event.Test == test:
			r.outcome = passed
		}
	}
	if partSkipped && r.outcome != failed {
		r.outcome = skipped
	}
	r.output = strings.Join(lines[max(0, len(lines)-shownLines):], "")
	return r
}
