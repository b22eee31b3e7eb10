package main

import (
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"time"

	"github.com/stretchr/testify/require"
)

// process is a server under test.
type process struct {
	*bench
	program     string
	args        []string
	environment []string
	readyURL    string

	cmd *exec.Cmd
}

// restart starts the server with further settings, and returns how long it took to be ready.
func (p *process) restart(environment ...string) time.Duration {
	if p.cmd == nil {
		p.Cleanup(p.stop)
	}
	p.stop()
	var output strings.Builder
	p.environment = append(p.environment, environment...)
	p.cmd = exec.CommandContext(p.Ctx, p.program, p.args...)
	p.cmd.Env, p.cmd.Dir, p.cmd.Stderr = p.environment, p.dir, &output
	began := time.Now()
	p.Must(p.cmd.Start())
	for !p.ready() {
		if time.Sleep(2 * time.Millisecond); time.Since(began) > 15*time.Second {
			p.stop()
			require.FailNow(p, p.program+" did not start", output.String())
		}
	}
	return time.Since(began)
}

// timeStarts restarts servers in turn, and returns the median time that each took to be ready.
func (b *bench) timeStarts(servers ...*process) (medians []time.Duration) {
	starts := make([][]time.Duration, len(servers))
	for range b.Rounds {
		for i, p := range servers {
			p.stop()
			time.Sleep(time.Second) // Its connections are still ending, and the server before it is starting its jobs.
			starts[i] = append(starts[i], p.restart())
		}
	}
	for _, times := range starts {
		medians = append(medians, median(times, time.Duration.Seconds))
	}
	return medians
}

func (p *process) ready() bool {
	reply, err := p.HTTP.Get(p.readyURL)
	return err == nil && reply.Body.Close() == nil && reply.StatusCode == http.StatusOK
}

func (p *process) stop() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill()
		_ = p.cmd.Wait()
	}
}

// memory reads VmRSS or VmHWM, in MiB. It is 0 where there is no /proc.
func (p *process) memory(field string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	_, rest, _ := strings.Cut(string(status), field+":")
	var kib float64
	_, _ = fmt.Sscan(rest, &kib)
	return kib / 1024
}

func (b *bench) freePort() string {
	listener, err := new(net.ListenConfig).Listen(b.Ctx, "tcp", "127.0.0.1:0")
	b.Must(err)
	defer listener.Close()
	_, port, _ := net.SplitHostPort(listener.Addr().String())
	return port
}

// offline reports whether loopback is the only way out.
func offline() bool {
	interfaces, err := net.Interfaces()
	for _, found := range interfaces {
		if found.Flags&net.FlagUp != 0 && found.Flags&net.FlagLoopback == 0 {
			return false
		}
	}
	return err == nil
}
