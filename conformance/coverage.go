package conformance

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"text/tabwriter"

	"github.com/postern-id/postern/conformance/probe"
)

// Coverage notes which documented statuses have been seen. Make its Observe a target's.
type Coverage struct {
	seen sync.Map // "api operation status"
}

// Observe notes one exchange.
func (c *Coverage) Observe(exchange probe.Exchange) {
	c.seen.Store(fmt.Sprint(exchange.API, " ", exchange.OperationID, " ", exchange.Response.StatusCode), true)
}

func (c *Coverage) of(o Operation) (seen, missing []string) {
	for _, status := range slices.Sorted(maps.Keys(o.Responses.Map())) {
		if _, ok := c.seen.Load(o.API + " " + o.OperationID + " " + status); ok {
			seen = append(seen, status)
		} else {
			missing = append(missing, status)
		}
	}
	return seen, missing
}

// Missing lists each documented status that has not been seen, as "api operation status".
func (c *Coverage) Missing() (all []string) {
	for _, o := range Operations() {
		_, missing := c.of(o)
		for _, status := range missing {
			all = append(all, o.API+" "+o.OperationID+" "+status)
		}
	}
	return all
}

// Print writes one row for each operation, and the total.
func (c *Coverage) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "API\tOPERATION\tROUTE\tPROVOKED\tMISSING")
	var provoked, documented int
	for _, o := range Operations() {
		seen, missing := c.of(o)
		provoked, documented = provoked+len(seen), documented+len(seen)+len(missing)
		fmt.Fprintf(table, "%s\t%s\t%s %s\t%s\t%s\n", o.API, o.OperationID, o.Method, o.Route, strings.Join(seen, " "), strings.Join(missing, " "))
	}
	if err := table.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "\n%d of %d documented statuses of %d operations: %d%%\n", provoked, documented, len(Operations()), 100*provoked/documented)
	return err
}
