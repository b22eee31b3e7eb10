package event_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

type published struct{ id, namespace, typ string }

func (e published) matches(namespaces, typ string) bool {
	prefix, open := strings.CutSuffix(typ, "*")
	return (namespaces == "*" || slices.Contains(strings.Split(namespaces, ","), e.namespace)) &&
		(typ == "" || e.typ == typ || open && strings.HasPrefix(e.typ, prefix))
}

func TestEveryFilterListsItsEventsNewestFirst(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		var history []published
		publish := func(namespace, typ string) {
			history = slices.Insert(history, 0, published{s.Publish(namespace, typ, `{}`), namespace, typ})
		}
		check := func(namespaces, typ string) {
			var want []string
			for _, e := range history {
				if e.matches(namespaces, typ) {
					want = append(want, e.id)
				}
			}
			for _, offset := range []int{0, 7, len(want)} {
				query := probe.Values("namespaces", namespaces, "_count", "9", "_offset", fmt.Sprint(offset))
				if typ != "" {
					query.Set("type", typ)
				}
				page := probe.Decode[notification.EventList](s.Send("GET", probe.NotificationRoot+"/event?"+query.Encode(), s.Admin()).Is(200))
				var got []string
				for _, e := range page.List {
					got = append(got, e.ID)
				}
				assert.Equal(t, len(want), page.Total, query)
				assert.Equal(t, strings.Join(want[min(offset, len(want)):min(offset+9, len(want))], " "), strings.Join(got, " "), query)
			}
		}

		random := rand.New(rand.NewPCG(1, 2))
		for range 80 {
			publish([]string{"a", "ab", "Ünï"}[random.IntN(3)], []string{"order", "order.paid", "order.sent", "orders", "other"}[random.IntN(5)])
		}
		for _, typ := range []string{"order", "order*", "order.*", "o*", "orders*", "none", "none*", "ö*"} {
			for _, namespaces := range []string{"a", "a,Ünï", "ab,a,ab", "*", "empty"} {
				check(namespaces, typ)
			}
		}
		check("a,Ünï", "")
		check("ab", "*")

		// Past a hundred types or namespaces, the list is made in another way.
		for i := range 101 {
			publish("a", fmt.Sprint("order.n", i))
		}
		check("a,ab", "order.*")
		for i := range 101 {
			publish(fmt.Sprint("team-", i), "other")
		}
		check("*", "order.paid")
		check("*", "ot*")
	})
}
