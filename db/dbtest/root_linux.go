package dbtest

import (
	"os"
	"os/exec"
	"syscall"
)

const nobody = 65534

// dropRoot runs cmd as nobody when the tests run as root, which PostgreSQL
// refuses. It also ends cmd if the tests crash.
func dropRoot(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGQUIT}
	if os.Geteuid() != 0 {
		return nil
	}
	cmd.SysProcAttr.Credential = &syscall.Credential{Uid: nobody, Gid: nobody}
	return os.Chown(cmd.Dir, nobody, nobody)
}
