// Command conformance checks a server against Postern's contracts.
package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/rehearsal"
	"github.com/postern-id/postern/openapi"
)

type commands struct {
	Run      runCommand      `cmd:"" help:"Check a server."`
	Coverage coverageCommand `cmd:"" help:"Show which documented statuses the cases provoke."`
}

func main() {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	parsed := kong.Parse(&commands{}, options()...)
	parsed.FatalIfErrorf(parsed.Run())
}

func options() []kong.Option {
	return []kong.Option{
		kong.Name("conformance"),
		kong.DefaultEnvars("CONFORMANCE"),
		kong.Vars{"apis": strings.Join(openapi.Names(), ", ")},
		kong.Description(`Check a server against Postern's contracts. The suite makes its own data and removes it.

  conformance run --base-url https://id.example.com --client-id admin --client-secret SECRET
  conformance run --base-url https://has.example.com --profile reference --api broker`),
	}
}

type runCommand struct {
	targetFlags
	referenceFlags
	Profile  conformance.Source `group:"Choosing" enum:"postern,reference" default:"postern" help:"With reference, check only what the five services' references say."`
	API      []string           `group:"Choosing" name:"api" help:"Only these contracts: ${apis}."`
	Match    string             `group:"Choosing" name:"run" placeholder:"REGEXP" help:"Only the cases whose rule matches."`
	Parallel int                `group:"Choosing" default:"4" help:"How many cases run at a time."`

	Strict bool   `group:"Reporting" help:"Fail if a case is skipped."`
	JUnit  string `group:"Reporting" name:"junit" placeholder:"FILE" help:"Write the results as JUnit XML."`
	JSON   string `group:"Reporting" name:"json" placeholder:"FILE" help:"Write the results as JSON."`
}

func (c *runCommand) cases() ([]conformance.Case, error) {
	match, err := regexp.Compile("(?i)" + c.Match)
	if err != nil {
		return nil, fmt.Errorf("--run: %w", err)
	}
	all := conformance.Cases()
	if c.Profile == conformance.Reference {
		all = conformance.ReferenceCases()
	}
	apis := slices.DeleteFunc(openapi.Names(), func(api string) bool {
		return !slices.ContainsFunc(all, func(one conformance.Case) bool { return one.API == api })
	})
	for _, api := range c.API {
		if !slices.Contains(apis, api) {
			return nil, fmt.Errorf("--api: %q is not one of %s", api, strings.Join(apis, ", "))
		}
	}
	return slices.DeleteFunc(all, func(one conformance.Case) bool {
		return len(c.API) > 0 && !slices.Contains(c.API, one.API) || !match.MatchString(one.API+": "+one.Rule)
	}), nil
}

func (c *runCommand) Run() error {
	cases, err := c.cases()
	if err != nil {
		return err
	}
	var reference *referenceFlags
	if c.Profile == conformance.Reference {
		reference = &c.referenceFlags
	} else if c.referenceFlags != (referenceFlags{}) {
		return errors.New("--token, --user, --password, --namespace and --authorize-url are for --profile reference")
	}
	target, err := c.target(cases, reference)
	if err != nil {
		return err
	}
	var r report
	conformance.RunAll(target, cases, c.Parallel, func(result conformance.Result) { r.add(result, os.Stdout) })
	fmt.Printf("\n%d passed, %d failed, %d skipped\n", r.Passed, r.Failed, r.Skipped)
	if err := errors.Join(writeFile(c.JSON, r.json), writeFile(c.JUnit, r.junit)); err != nil {
		return err
	}
	switch {
	case r.Failed > 0:
		return errors.New("the server does not conform")
	case r.Passed == 0:
		return errors.New("no case ran")
	case r.Skipped > 0 && c.Strict:
		return errors.New("cases were skipped, and --strict is set")
	}
	return nil
}

type coverageCommand struct {
	targetFlags
}

func (coverageCommand) Help() string {
	return `With --base-url, the suite runs against that server. Statuses that need a fault or other settings then stay missing.

Without it, the suite runs against throwaway Posterns that are set up and broken as needed, and a missing status is an error.`
}

func (c *coverageCommand) Run() error {
	var coverage conformance.Coverage
	var failed int
	note := func(result conformance.Result) {
		if result.Failed() {
			failed++
			new(report).add(result, os.Stderr)
		}
	}
	if c.BaseURL == "" {
		rehearsal.Run(coverage.Observe, note)
	} else {
		target, err := c.target(conformance.Cases(), nil)
		if err != nil {
			return err
		}
		target.Observe = coverage.Observe
		conformance.RunAll(target, conformance.Cases(), 4, note)
	}
	switch err := coverage.Print(os.Stdout); {
	case err != nil:
		return err
	case failed > 0:
		return fmt.Errorf("%d cases failed", failed)
	case c.BaseURL == "" && len(coverage.Missing()) > 0:
		return errors.New("no case provokes the missing statuses")
	}
	return nil
}
