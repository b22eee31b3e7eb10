// Command bench measures Postern, Ory Hydra and bare Go handlers in turn, and
// prints the tables of docs/performance.md. Run it with make bench.
package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
)

type flags struct {
	Postern string         `type:"existingfile" default:"bin/postern" help:"Postern's binary."`
	Hydra   string         `type:"path" help:"Hydra's binary. It runs only where loopback is the only network."`
	Only    *regexp.Regexp `default:"." placeholder:"REGEXP" help:"Only the paths whose name matches."`
	Seconds int            `default:"3" help:"The length of one run."`
	Rounds  int            `default:"3" help:"How many runs a median is taken from."`
	Rows    []int          `default:"100000,1000000" help:"Repeat with this many identities, sessions and tokens. 0 repeats nothing."`
	Chart   string         `type:"path" placeholder:"FILE" help:"Write the chart as SVG."`
}

type bench struct {
	*probe.Probe
	flags
	dir     string
	cluster *dbtest.Cluster
	bare    *bare

	postgres, sqlite *postern
	hydra            *hydra
	// bystanders are the runs of GET /session during sign-ins.
	bystanders map[*postern][]sample
}

func main() {
	parsed := kong.Parse(&flags{}, kong.Name("bench"))
	parsed.FatalIfErrorf(parsed.Run())
}

func (f *flags) Run() error {
	result := conformance.Run(probe.Target{BaseURL: "http://bench.invalid"}, conformance.Case{Run: func(p *probe.Probe) {
		b := &bench{Probe: p, flags: *f, bystanders: map[*postern][]sample{}}
		b.start()
		rows := b.compare()
		b.printFootprint()
		b.printComparison(rows)
		b.writeChart(rows)
		b.printScale(rows)
	}})
	if result.Failed() {
		return errors.New(strings.Join(result.Failures, "\n"))
	}
	return nil
}

func (b *bench) start() {
	var err error
	b.dir, err = os.MkdirTemp("", "postern-bench-")
	b.Must(err)
	b.Cleanup(func() { _ = os.RemoveAll(b.dir) })
	b.cluster, err = dbtest.NewCluster()
	b.Must(err)
	b.Cleanup(b.cluster.Remove)

	b.bare, b.postgres, b.sqlite = b.startBare(), b.startPostern(db.Postgres), b.startPostern(db.SQLite)
	if b.Hydra != "" && offline() {
		b.hydra = new(b.startHydra())
	} else {
		fmt.Print("Hydra is left out: it needs its binary, and a network namespace with only loopback.\n\n")
	}
}

func (b *bench) newDatabase(name string) string {
	b.Must(b.cluster.Exec("CREATE DATABASE " + name))
	return b.cluster.URL(name)
}

// row is the medians of one path. A rate of 0 was not measured.
type row struct {
	path
	postgres, sqlite, hydra, bare sample
}

func (b *bench) compare() (rows []row) {
	var last path
	for _, p := range b.paths() {
		if !b.Only.MatchString(p.name) {
			continue
		}
		if p.algorithm != last.algorithm || p.hooked != last.hooked {
			b.setUp(b.postgres, p)
			b.setUp(b.sqlite, p)
			if b.hydra != nil {
				b.setUp(b.hydra, p)
			}
		}
		last = p
		medians := b.takeTurns(p.name, b.run(p, b.postgres), b.run(p, b.sqlite), func() (none sample) {
			if b.hydra == nil || p.common == nil {
				return none
			}
			return b.wrk(p.common(b.hydra))
		}, func() (none sample) {
			if p.limit == "" {
				return none
			}
			return b.wrk(b.bare.load(p.limit))
		})
		rows = append(rows, row{p, medians[0], medians[1], medians[2], medians[3]})
	}
	return rows
}

func (b *bench) run(p path, server *postern) func() sample {
	if p.own != nil {
		return func() sample { return p.own(server) }
	}
	return func() sample { return b.wrk(p.common(server)) }
}

// takeTurns returns each contender's run with the median rate.
func (b *bench) takeTurns(name string, contenders ...func() sample) (medians []sample) {
	fmt.Fprintf(os.Stderr, "%s %s\n", time.Now().Format(time.TimeOnly), name)
	samples := make([][]sample, len(contenders))
	for range b.Rounds {
		for i, contender := range contenders {
			samples[i] = append(samples[i], contender())
		}
	}
	for _, runs := range samples {
		medians = append(medians, median(runs, func(s sample) float64 { return s.rate }))
	}
	return medians
}

func median[T any](values []T, by func(T) float64) T {
	slices.SortFunc(values, func(a, b T) int { return cmp.Compare(by(a), by(b)) })
	return values[len(values)/2]
}
