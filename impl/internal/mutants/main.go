// Command mutants shows that the tests notice a missing guard. It builds Postern with one guard
// removed at a time, by Go's -overlay, and fails unless the test that is named for it fails.
//
// Its one optional argument is a regular expression for the mutants' lines, such as ^keys:.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"strings"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Stdout, strings.Join(os.Args[1:], " "))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "mutants:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, out io.Writer, filter string) error {
	wanted, err := regexp.Compile("(?i)" + filter)
	if err != nil {
		return err
	}
	source, err := readSource(ctx, ".")
	if err != nil {
		return err
	}
	judge := newJudge(source)
	var tried, killed int
	for _, table := range tables() {
		for _, mutant := range table.Mutants {
			name := table.Area + ": " + mutant.Name
			if !wanted.MatchString(name) {
				continue
			}
			verdict, err := judge.try(ctx, mutant)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			fmt.Fprintf(out, "%-8s  %s\n", verdict, name)
			if err != nil {
				fmt.Fprintln(out, "\t"+strings.ReplaceAll(strings.TrimSpace(err.Error()), "\n", "\n\t"))
			}
			if tried++; verdict == Killed {
				killed++
			}
		}
	}
	fmt.Fprintf(out, "\n%d of %d mutants killed\n", killed, tried)
	switch {
	case tried == 0:
		return fmt.Errorf("no name matches %q", filter)
	case killed < tried:
		return errors.New("some guards are not shown to be tested")
	}
	return nil
}
