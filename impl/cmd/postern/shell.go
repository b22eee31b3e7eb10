package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// version is set by the linker in a release.
var version string

type versionCommand struct {
	JSON bool `name:"json" help:"Print JSON."`
}

func (c versionCommand) Run() error {
	about := struct {
		Version  string `json:"version"`
		Go       string `json:"go"`
		Platform string `json:"platform"`
	}{version, runtime.Version(), runtime.GOOS + "/" + runtime.GOARCH}
	if build, ok := debug.ReadBuildInfo(); ok {
		about.Version = cmp.Or(version, build.Main.Version)
	}
	if c.JSON {
		return printJSON(about)
	}
	fmt.Println("postern", about.Version, about.Go, about.Platform)
	return nil
}

type completionCommand struct {
	Shell string `arg:"" enum:"bash,zsh,fish" help:"One of ${enum}."`
}

func (completionCommand) Help() string {
	return "Put this in the shell's start-up file:\n\n  eval \"$(postern completion bash)\""
}

// Run prints a script that has the shell ask postern itself, so it never goes out of date.
func (c completionCommand) Run() error {
	const bash = "complete -o default -C postern postern"
	fmt.Println(map[string]string{
		"bash": bash,
		"zsh":  "autoload -U +X bashcompinit && bashcompinit\n" + bash,
		"fish": "complete -c postern -f -a '(env COMP_LINE=(commandline -cp) postern)'",
	}[c.Shell])
	return nil
}

// examples indents command lines, so that kong leaves them alone.
func examples(lines ...string) string {
	return "Examples:\n\n  postern " + strings.Join(lines, "\n  postern ")
}
