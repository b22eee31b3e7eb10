package conformance

import (
	"fmt"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/postern-id/postern/conformance/probe"
)

// Result is what came of one case.
type Result struct {
	Case
	// Failures is empty if the case passed or was skipped. Each has the fault
	// and the last request and reply before it, with secrets masked and control characters escaped.
	Failures []string
	// Skipped is why the case could not run, or "".
	Skipped string
	Took    time.Duration
}

// Failed reports whether the server broke the case's rule.
func (r Result) Failed() bool { return len(r.Failures) > 0 }

// RunAll runs cases, some at a time, and reports each result in their order.
func RunAll(target probe.Target, cases []Case, parallel int, report func(Result)) {
	results, slots := make([]chan Result, len(cases)), make(chan struct{}, max(parallel, 1))
	for i := range results {
		results[i] = make(chan Result, 1)
	}
	go func() {
		for i, c := range cases {
			slots <- struct{}{}
			go func() {
				results[i] <- Run(target, c)
				<-slots
			}()
		}
	}()
	for _, result := range results {
		report(<-result)
	}
}

// Run runs one case outside go test.
func Run(target probe.Target, c Case) Result {
	began := time.Now()
	r := &recorder{result: Result{Case: c}, secrets: []string{
		target.ClientSecret, target.Token, target.BrokerAdmin.Password, target.Person.Password,
	}}
	observe := target.Observe
	target.Observe = func(exchange probe.Exchange) {
		if observe != nil {
			observe(exchange)
		}
		if exchange.Request != nil {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.last = &exchange
		}
	}
	r.protect(func() { c.Run(probe.New(r, target)) })
	for _, cleanup := range slices.Backward(r.cleanups) {
		r.protect(cleanup)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.result.Took = time.Since(began)
	return r.result
}

// recorder is a probe.T that keeps what it is told.
type recorder struct {
	secrets []string

	mu       sync.Mutex
	result   Result
	last     *probe.Exchange
	cleanups []func()
}

// protect gives a step a goroutine of its own for FailNow to end.
func (r *recorder) protect(step func()) {
	var running sync.WaitGroup
	running.Go(func() {
		defer func() {
			if panicked := recover(); panicked != nil {
				r.Errorf("the reply lacks something that the case relies on: %v", panicked)
			}
		}()
		step()
	})
	running.Wait()
}

func (r *recorder) Helper()  {}
func (r *recorder) FailNow() { runtime.Goexit() }

// stackTrace is the start of testify's messages, which says nothing about the server.
var stackTrace = regexp.MustCompile(`(?s)^\s*Error Trace:.*?\n\s*Error:\s*`)

func (r *recorder) Errorf(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	var lines []string
	for line := range strings.Lines(stackTrace.ReplaceAllString(fmt.Sprintf(format, args...), "")) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	failure := strings.Join(lines, "\n")
	if r.last != nil {
		failure += "\n" + describe(*r.last)
	}
	r.result.Failures = append(r.result.Failures, printable(mask(failure, r.secrets)))
}

func (r *recorder) Skipf(format string, args ...any) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.result.Skipped = printable(mask(fmt.Sprintf(format, args...), r.secrets))
	runtime.Goexit()
}

func (r *recorder) Cleanup(cleanup func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cleanups = append(r.cleanups, cleanup)
}
