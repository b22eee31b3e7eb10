package main

import (
	"encoding/json"
	"encoding/xml"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/postern-id/postern/conformance"
)

// report is the results of a run. It is also the form of the --json file.
type report struct {
	Passed  int     `json:"passed"`
	Failed  int     `json:"failed"`
	Skipped int     `json:"skipped"`
	Cases   []entry `json:"cases"`
}

type entry struct {
	API      string             `json:"api"`
	Rule     string             `json:"rule"`
	Source   conformance.Source `json:"source"`
	Status   string             `json:"status"`
	Seconds  float64            `json:"seconds"`
	Reason   string             `json:"reason,omitempty"`
	Failures []string           `json:"failures,omitempty"`
}

// add counts a result and writes it for a person.
func (r *report) add(result conformance.Result, out io.Writer) {
	e := entry{
		API:      result.API,
		Rule:     result.Rule,
		Source:   result.Source,
		Seconds:  result.Took.Seconds(),
		Failures: result.Failures,
	}
	switch {
	case result.Failed():
		r.Failed, e.Status = r.Failed+1, "failed"
		fmt.Fprintf(out, "FAIL  %s: %s\n", e.API, e.Rule)
		for _, failure := range e.Failures {
			fmt.Fprintf(out, "\n      %s\n\n", strings.ReplaceAll(failure, "\n", "\n      "))
		}
	case result.Skipped != "":
		r.Skipped, e.Status, e.Reason = r.Skipped+1, "skipped", result.Skipped
		fmt.Fprintf(out, "skip  %s: %s\n      %s\n", e.API, e.Rule, e.Reason)
	default:
		r.Passed, e.Status = r.Passed+1, "passed"
		fmt.Fprintf(out, "ok    %s: %s\n", e.API, e.Rule)
	}
	r.Cases = append(r.Cases, e)
}

func (r *report) json() ([]byte, error) { return json.MarshalIndent(r, "", "  ") }

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string     `xml:"classname,attr"`
	Name    string     `xml:"name,attr"`
	Time    string     `xml:"time,attr"`
	Failure *junitNote `xml:"failure"`
	Skipped *junitNote `xml:"skipped"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

func (r *report) junit() ([]byte, error) {
	suite := junitSuite{Name: "conformance", Tests: len(r.Cases), Failures: r.Failed, Skipped: r.Skipped}
	for _, e := range r.Cases {
		one := junitCase{Class: e.API, Name: e.Rule, Time: fmt.Sprintf("%.3f", e.Seconds)}
		if len(e.Failures) > 0 {
			one.Failure = &junitNote{Message: e.Rule, Text: strings.Join(e.Failures, "\n\n")}
		} else if e.Reason != "" {
			one.Skipped = &junitNote{Message: e.Reason}
		}
		suite.Cases = append(suite.Cases, one)
	}
	encoded, err := xml.MarshalIndent(suite, "", "  ")
	return append([]byte(xml.Header), encoded...), err
}

func writeFile(path string, encode func() ([]byte, error)) error {
	if path == "" {
		return nil
	}
	content, err := encode()
	if err != nil {
		return err
	}
	return os.WriteFile(path, append(content, '\n'), 0o644)
}
