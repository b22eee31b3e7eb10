package main

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"

	"github.com/stretchr/testify/require"
)

const connections = 16

//go:embed wrk.lua
var script string

// load is what wrk sends. Any reply that is not a 200 with the expected text voids the run.
type load struct {
	method, url, header, expected string
	requests                      []request
	// rotate sends each reply's refresh token as a later request.
	rotate bool
	// pause makes it one connection that waits between requests.
	pause time.Duration
}

type request struct{ header, body string }

func post(url, expected string, requests ...request) load {
	return load{method: "POST", url: url, header: "Authorization", expected: expected, requests: requests}
}

func basic(id, secret string) string {
	return "Basic " + base64.StdEncoding.EncodeToString([]byte(id+":"+secret))
}

// sample is the result of one run.
type sample struct {
	rate     float64
	p50, p99 time.Duration
}

func (b *bench) wrk(l load) sample {
	var lines strings.Builder
	for _, r := range l.requests {
		fmt.Fprintf(&lines, "%s\t%s\n", r.header, r.body)
	}
	open := connections
	if l.pause > 0 {
		open = 1
	}
	output, err := exec.CommandContext(b.Ctx, "wrk", "-t1", "-c"+strconv.Itoa(open), "-d"+strconv.Itoa(b.Seconds), "--timeout=10", "-s", b.file(script), l.url,
		"--", l.method, l.header, b.file(lines.String()), l.expected, strconv.FormatBool(l.rotate), strconv.FormatInt(l.pause.Milliseconds(), 10)).CombinedOutput()
	require.NoError(b, err, "wrk: %s", output)

	var good, bad, took, p50, p99 time.Duration
	_, result, _ := strings.Cut(string(output), "result ")
	_, err = fmt.Sscan(result, &good, &bad, &took, &p50, &p99)
	require.True(b, err == nil && good > 0 && bad == 0, "the run against %s is void: %s", l.url, output)
	return sample{rate: float64(good) / (took * time.Microsecond).Seconds(), p50: p50 * time.Microsecond, p99: p99 * time.Microsecond}
}

func (b *bench) file(content string) string {
	file, err := os.CreateTemp(b.dir, "")
	b.Must(err)
	defer file.Close()
	_, err = file.WriteString(content)
	b.Must(err)
	return file.Name()
}
