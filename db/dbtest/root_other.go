//go:build !linux

package dbtest

import "os/exec"

// dropRoot does nothing: only in Linux containers do tests commonly run as root.
func dropRoot(*exec.Cmd) error { return nil }
