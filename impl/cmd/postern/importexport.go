package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/people/importexport"
	"github.com/postern-id/postern/impl/internal/wiring"
)

type importCommand struct {
	File             string `arg:"" help:"The file, or - for standard input."`
	DryRun           bool   `help:"Check the file and change nothing."`
	SkipExisting     bool   `help:"Pass over rows whose id exists already."`
	LiteralPasswords bool   `help:"Take a password as it is even if it looks like a hash or a mask."`
}

func (importCommand) Help() string {
	return `The columns are id, name, email, password, password_hash, groups and totp_secret. Only id is required.

  postern identity import people.csv --dry-run`
}

func (i importCommand) Run(ctx context.Context, s *impl.Settings) error {
	file, err := openToReread(i.File)
	if err != nil {
		return err
	}
	return onInstallation(ctx, s, func(ctx context.Context, c *wiring.Installation) error {
		bar := &progress{}
		result, err := importexport.Import(ctx, c.Accounts, file, importexport.Options{
			DryRun:           i.DryRun,
			SkipExisting:     i.SkipExisting,
			LiteralPasswords: i.LiteralPasswords,
			Progress:         bar.show,
		})
		bar.end()
		for _, fault := range result.Faults {
			fmt.Fprintln(os.Stderr, fault)
		}
		if err != nil {
			return fmt.Errorf("%w; nothing was imported", err)
		}
		if result.Windows1252 {
			fmt.Fprintln(os.Stderr, "The file is not UTF-8, so it was read as Windows-1252.")
		}
		verb := map[bool]string{true: "Would import", false: "Imported"}[i.DryRun]
		fmt.Printf("%s %d identities", verb, result.Imported)
		if i.SkipExisting {
			fmt.Printf(", and passed over %d that exist", result.Skipped)
		}
		fmt.Println(".")
		return nil
	})
}

// openToReread keeps what comes from a pipe in memory, since an import reads twice.
func openToReread(path string) (io.ReadSeeker, error) {
	file := os.Stdin
	if path != "-" {
		var err error
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return file, nil
	}
	content, err := io.ReadAll(file)
	return bytes.NewReader(content), err
}

// progress draws one bar for each stage of a long job, if a person is watching.
type progress struct {
	stage string
	bar   *progressbar.ProgressBar
}

// show takes a total of -1 for one that is not known.
func (p *progress) show(stage string, done, total int) {
	if stage != p.stage {
		p.end()
		p.stage, p.bar = stage, progressbar.NewOptions(total,
			progressbar.OptionSetDescription(stage),
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish(),
			progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))))
	}
	_ = p.bar.Set(done)
}

func (p *progress) end() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

type exportCommand struct {
	File        string `arg:"" optional:"" default:"-" help:"The file to write. Default: standard output."`
	Format      string `enum:"csv,jsonl," default:"" help:"csv or jsonl. Default: by the file's ending, or csv."`
	WithSecrets bool   `help:"Include password hashes and TOTP secrets."`
}

func (e exportCommand) Run(ctx context.Context, s *impl.Settings) error {
	ending := strings.ToLower(filepath.Ext(e.File))
	asJSON := e.Format == "jsonl" || e.Format == "" && (ending == ".jsonl" || ending == ".ndjson" || ending == ".json")
	return onExisting(ctx, s, func(ctx context.Context, c *wiring.Installation) (err error) {
		file := os.Stdout
		if e.File != "-" {
			if file, err = os.OpenFile(e.File, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err != nil {
				return err
			}
			defer func() { err = errors.Join(err, file.Close()) }()
			if e.WithSecrets {
				_ = file.Chmod(0o600) // It may have been there before.
			}
		}
		buffered := bufio.NewWriter(file)
		return errors.Join(importexport.Export(ctx, c.Accounts, buffered, asJSON, e.WithSecrets), buffered.Flush())
	})
}
