package servertest

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
)

// binary is the postern command. It is built into the checkout's bin folder, where
// the go command leaves it alone while it is current, and never with the race detector.
var binary = sync.OnceValues(func() (string, error) {
	root, err := exec.CommandContext(context.Background(), "go", "list", "-m", "-f", "{{.Dir}}").Output()
	if err != nil {
		return "", err
	}
	// One for each package under test, since they run at once.
	path := filepath.Join(strings.TrimSpace(string(root)), "bin", "test", filepath.Base(os.Args[0]), "postern")
	build := exec.CommandContext(context.Background(),
		"go", "build", "-o", path, "github.com/postern-id/postern/impl/cmd/postern")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0"), os.Stderr
	return path, build.Run()
})

// Command prepares the real postern command, in a folder and with only the given settings.
func Command(tb testing.TB, dir string, settings Settings, args ...string) *exec.Cmd {
	tb.Helper()
	path, err := binary()
	require.NoError(tb, err)
	cmd := exec.CommandContext(context.Background(), path, args...)
	cmd.Dir, cmd.Env = dir, []string{"HOME=" + dir}
	for name, value := range settings {
		cmd.Env = append(cmd.Env, name+"="+value)
	}
	return cmd
}

// Process is Postern as a process of its own, for what only a process can do, such as die.
type Process struct {
	*probe.Probe
	// Dir is its working folder.
	Dir      string
	Addr     string
	Settings Settings
	// Output is what it has printed and logged since it was last started.
	Output *Log

	t      testing.TB
	cmd    *exec.Cmd
	exited chan struct{}
}

// FreeAddr returns an address on loopback that nothing listens on. Its port is
// below those that the system hands out, so it stays free while a process restarts.
func FreeAddr(tb testing.TB) string {
	tb.Helper()
	for {
		address := &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 10_000 + rand.IntN(20_000)}
		if listener, err := net.ListenTCP("tcp", address); err == nil {
			require.NoError(tb, listener.Close())
			return listener.Addr().String()
		}
	}
}

// NewProcess prepares a process that is not running yet.
func NewProcess(tb testing.TB, settings ...Settings) *Process {
	tb.Helper()
	p := &Process{Dir: tb.TempDir(), Addr: FreeAddr(tb), t: tb}
	p.Settings = merge(p.Addr, append([]Settings{{"PORT": "{port}"}}, settings...))
	tb.Cleanup(func() {
		if p.cmd != nil {
			p.Kill()
			if tb.Failed() {
				tb.Logf("the process's output:\n%s", p.Output)
			}
		}
	})
	return p
}

// StartProcess runs postern serve and waits until it is ready.
func StartProcess(tb testing.TB, settings ...Settings) *Process {
	tb.Helper()
	p := NewProcess(tb, settings...)
	p.Start()
	return p
}

// Command prepares another postern command for the same installation.
func (p *Process) Command(args ...string) *exec.Cmd { return Command(p.t, p.Dir, p.Settings, args...) }

// Start starts a process that is not running, and waits until it is ready.
func (p *Process) Start() {
	p.t.Helper()
	cmd, exited := p.Command("serve"), make(chan struct{})
	p.Output = &Log{}
	cmd.Stdout, cmd.Stderr = p.Output, p.Output
	require.NoError(p.t, cmd.Start())
	p.cmd, p.exited = cmd, exited
	go func() {
		_ = cmd.Wait()
		close(exited)
	}()
	for !strings.Contains(p.Output.String(), "Postern is ready") {
		select {
		case <-exited:
			require.FailNow(p.t, "postern serve ended", p.Output.String())
		case <-time.After(5 * time.Millisecond):
		}
	}
	if p.Probe == nil {
		dataDir := cmp.Or(p.Settings["POSTERN_DATA_DIR"], filepath.Join(p.Dir, "data"))
		p.Probe = probe.New(p.t, newTarget(p.t, p.Settings["SVC_BASE_URI"], dataDir))
	}
}

// PID is the id of the running process.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Kill ends the process as kill -9 does.
func (p *Process) Kill() { p.signal(syscall.SIGKILL) }

// Terminate sends SIGTERM, waits for the end and returns the exit code.
func (p *Process) Terminate() int {
	p.signal(syscall.SIGTERM)
	return p.cmd.ProcessState.ExitCode()
}

func (p *Process) signal(signal os.Signal) {
	_ = p.cmd.Process.Signal(signal)
	<-p.exited
	if p.Probe != nil {
		p.HTTP.CloseIdleConnections()
	}
}

// AgeLeases moves the clock for a process that was killed: what it held on the
// deliveries and on the job queue has run out, as it would have within a minute.
func AgeLeases(tb testing.TB, source db.Source) {
	tb.Helper()
	d, err := db.Open(context.Background(), source)
	require.NoError(tb, err)
	defer d.Close()
	for _, statement := range []string{
		`UPDATE deliveries SET leased_until = 1 WHERE leased_until IS NOT NULL`,
		`DELETE FROM river_leader`,
	} {
		_, err := d.Exec(context.Background(), statement)
		require.NoError(tb, err)
	}
}
