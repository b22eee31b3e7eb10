package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

var english = message.NewPrinter(language.English)

func printRow(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func printHead(cells ...string) {
	fmt.Println()
	printRow(cells...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(cells)-1))
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.1f", d.Seconds()*1000) }

// String is the rate, and the 50th and 99th percentiles.
func (s sample) String() string {
	switch {
	case s.rate == 0:
		return ""
	case s.p99 == 0:
		return english.Sprintf("%.0f", s.rate)
	}
	return english.Sprintf("%.0f (%s, %s)", s.rate, milliseconds(s.p50), milliseconds(s.p99))
}

func (b *bench) printComparison(rows []row) {
	printHead("Per second (p50, p99 in ms)", "Postern, PostgreSQL", "Hydra", "Ratio", "Share of the bare limit", "Postern, SQLite")
	for _, r := range rows {
		var ratio, share string
		if r.hydra.rate > 0 {
			ratio = fmt.Sprintf("**%.1f ×**", r.postgres.rate/r.hydra.rate)
		}
		if r.bare.rate > 0 {
			share = english.Sprintf("%.0f%% of %s, %.0f", 100*r.postgres.rate/r.bare.rate, r.limit[1:], r.bare.rate)
		}
		printRow(r.name, r.postgres.String(), r.hydra.String(), ratio, share, r.sqlite.String())
	}
	if len(b.bystanders) > 0 {
		p99 := func(p *postern) string {
			return milliseconds(median(b.bystanders[p], func(s sample) float64 { return s.p99.Seconds() }).p99)
		}
		printRow("GET /session during those sign-ins, p99 in ms", p99(b.postgres), "", "", "", p99(b.sqlite))
	}
}

// printFootprint reads the peak of the runs so far, restarts each server, and leaves it stopped.
func (b *bench) printFootprint() {
	names, servers := []string{"Postern, PostgreSQL", "Postern, SQLite", "Hydra"}, []*process{b.postgres.process, b.sqlite.process}
	if b.hydra != nil {
		servers = append(servers, b.hydra.process)
	}
	var peaks []float64
	for _, p := range servers {
		peaks = append(peaks, p.memory("VmHWM"))
	}
	starts := b.timeStarts(servers...)
	time.Sleep(time.Second)
	printHead("", "Ready after, ms", "Idle, MiB", "Peak under load, MiB")
	for i, p := range servers {
		printRow(names[i], fmt.Sprint(starts[i].Milliseconds()), fmt.Sprintf("%.0f", p.memory("VmRSS")), fmt.Sprintf("%.0f", peaks[i]))
		p.stop()
	}
}

func (b *bench) writeChart(rows []row) {
	if b.Chart == "" {
		return
	}
	const left, width, step = 280, 400, 44
	var fastest float64
	var compared []row
	for _, r := range rows {
		if r.hydra.rate > 0 {
			compared, fastest = append(compared, r), max(fastest, r.postgres.rate, r.hydra.rate)
		}
	}
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="810" height="%d" font-family="sans-serif" font-size="13" role="img">
<title>Requests per second on PostgreSQL</title><rect width="100%%" height="100%%" rx="6" fill="#fff"/>
<text x="%d" y="24" font-weight="bold">Requests per second on PostgreSQL</text>
`, 44+step*len(compared), left)
	bar := func(y int, name, colour string, rate float64) {
		length := int(width * rate / fastest)
		fmt.Fprintf(&svg, `<rect x="%d" y="%d" width="%d" height="15" fill="%s"/><text x="%d" y="%d">%s</text>`+"\n",
			left, y, length, colour, left+length+6, y+12, english.Sprintf("%s %.0f", name, rate))
	}
	for i, r := range compared {
		y := 40 + step*i
		fmt.Fprintf(&svg, `<text x="%d" y="%d" text-anchor="end">%s</text>`+"\n", left-8, y+20, r.name)
		bar(y, "Postern", "#1f6f5c", r.postgres.rate)
		bar(y+17, "Hydra", "#aab2b8", r.hydra.rate)
	}
	b.Must(os.WriteFile(b.Chart, []byte(svg.String()+"</svg>\n"), 0o644))
}
