package dbtest

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

// Password is the cluster's password. It needs escaping in a URL on purpose.
const Password = "p@ss#w/rd%"

// Cluster is a throwaway PostgreSQL server on loopback.
type Cluster struct {
	dir, address string
	settings     []string
	server       *exec.Cmd
	stopped      chan struct{}
}

// PostgresInstalled reports whether NewCluster can find PostgreSQL's programs.
func PostgresInstalled() bool { return postgresProgram("initdb") != "" }

// postgresProgram also looks where Debian and Homebrew keep the server, off the PATH.
func postgresProgram(name string) string {
	for _, dir := range []string{"/usr/lib/postgresql/*/bin", "/opt/homebrew/opt/postgresql*/bin"} {
		if found, _ := filepath.Glob(filepath.Join(dir, name)); len(found) > 0 {
			return slices.Max(found)
		}
	}
	path, _ := exec.LookPath(name)
	return path
}

// NewCluster makes and starts a cluster with settings such as "fsync=off".
func NewCluster(settings ...string) (*Cluster, error) {
	dir, err := os.MkdirTemp("", "postern-pg-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{dir: dir, settings: settings}
	if err := errors.Join(c.initialise(), c.pickAddress()); err != nil {
		c.Remove()
		return nil, err
	}
	if err := c.Start(); err != nil {
		c.Remove()
		return nil, err
	}
	return c, nil
}

func (c *Cluster) initialise() error {
	passwordFile := filepath.Join(c.dir, "password")
	if err := os.WriteFile(passwordFile, []byte(Password), 0o644); err != nil {
		return err
	}
	initdb, err := c.command("initdb", "--no-sync", "--auth=password", "--username=postern",
		"--pwfile="+passwordFile, "--encoding=UTF8", "--locale=C")
	if err != nil {
		return err
	}
	if output, err := initdb.CombinedOutput(); err != nil {
		return fmt.Errorf("initdb: %w: %s", err, output)
	}
	return nil
}

func (c *Cluster) pickAddress() error {
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	c.address = listener.Addr().String()
	return listener.Close()
}

func (c *Cluster) command(program string, args ...string) (*exec.Cmd, error) {
	args = append(args, "-D", filepath.Join(c.dir, "data"))
	cmd := exec.CommandContext(context.Background(), postgresProgram(program), args...)
	cmd.Dir = c.dir
	return cmd, dropRoot(cmd)
}

// Start starts a stopped cluster and waits until it answers.
func (c *Cluster) Start() error {
	_, port, _ := net.SplitHostPort(c.address)
	args := []string{"-h", "127.0.0.1", "-p", port, "-k", ""}
	for _, setting := range c.settings {
		args = append(args, "-c", setting)
	}
	server, err := c.command("postgres", args...)
	if err != nil {
		return err
	}
	log, err := os.Create(filepath.Join(c.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	server.Stderr = log
	if err := server.Start(); err != nil {
		return err
	}
	stopped := make(chan struct{})
	c.server, c.stopped = server, stopped
	go func() {
		_ = server.Wait()
		close(stopped)
	}()
	for c.Exec("SELECT 1") != nil {
		select {
		case <-stopped:
			output, _ := os.ReadFile(log.Name())
			return fmt.Errorf("postgres stopped: %s", output)
		case <-time.After(20 * time.Millisecond):
		}
	}
	return nil
}

// Stop shuts the cluster down and keeps its data.
func (c *Cluster) Stop() {
	if c.server != nil {
		_ = c.server.Process.Signal(os.Interrupt)
		<-c.stopped
	}
}

// Remove stops the cluster and deletes its data.
func (c *Cluster) Remove() {
	c.Stop()
	_ = os.RemoveAll(c.dir)
}

// URL returns the address of one of the cluster's databases.
func (c *Cluster) URL(database string) string {
	address := url.URL{
		Scheme:   "postgres",
		User:     url.UserPassword("postern", Password),
		Host:     c.address,
		Path:     database,
		RawQuery: "sslmode=disable",
	}
	return address.String()
}

// Exec runs a statement in the database "postgres".
func (c *Cluster) Exec(statement string) error {
	connections, err := sql.Open("postgres", c.URL("postgres"))
	if err != nil {
		return err
	}
	defer connections.Close()
	_, err = connections.ExecContext(context.Background(), statement)
	return err
}
