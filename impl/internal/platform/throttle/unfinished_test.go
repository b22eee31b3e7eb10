package throttle

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const lifetime = 30 * time.Minute

type clocked struct {
	Unfinished
	now time.Time
}

func newClocked() *clocked {
	c := &clocked{now: time.Unix(1_800_000_000, 0)}
	c.Now = func() time.Time { return c.now }
	return c
}

func at(block, network int) origin {
	return origin{network: fmt.Sprint(block, ".", network), block: fmt.Sprint(block, "/")}
}

// fill starts sign-ins until one is refused, or there are enough, and returns how many got in.
func (c *clocked) fill(from origin, enough int) (admitted int) {
	for admitted < enough && c.admit("logins", lifetime, from) == nil {
		admitted++
	}
	return admitted
}

func TestAFloodStopsOnlyTheNetworksThatMadeIt(t *testing.T) {
	c, office := newClocked(), at(0, 200)
	assert.Equal(t, 60, c.fill(office, 60))
	for network := range 9 {
		assert.Equal(t, 10_000, c.fill(at(0, network), 20_000))
	}
	assert.Equal(t, 9940, c.fill(at(0, 9), 20_000))

	assert.ErrorContains(t, c.admit("logins", lifetime, at(0, 3)), "Your address")
	assert.Equal(t, 940, c.fill(office, 2000), "a neighbour in the same block")
	assert.Equal(t, 1000, c.fill(at(1, 0), 2000))
	assert.NoError(t, c.admit("requests", lifetime, at(0, 3)), "another kind")
}

func TestOnePartyWithManyNetworksIsStoppedByItsBlock(t *testing.T) {
	c, total := newClocked(), 0
	for network := range 65_536 {
		total += c.fill(at(0, network), 5)
	}
	assert.Equal(t, 150_000, total)
	assert.Equal(t, 1000, c.fill(at(1, 0), 2000))
}

func TestThereIsAnEndHoweverManyTakePart(t *testing.T) {
	c, total := newClocked(), 0
	c.Room = 1000
	for block := range 10_000 {
		total += c.fill(at(block, 0), 1000)
	}
	assert.Equal(t, 5000, total)
	assert.ErrorContains(t, c.admit("logins", lifetime, at(10_000, 0)), "Too many")
	c.now = c.now.Add(lifetime)
	assert.Equal(t, 100, c.fill(at(0, 0), 1000))
	assert.Len(t, c.kinds["logins"], 1)
}

func TestABusyNetworkThatFinishesMostIsNeverRefused(t *testing.T) {
	c, office := newClocked(), at(0, 0)
	c.Room = 1000
	for minute := range 600 { // 60 a minute, of which 2 are abandoned: 60 at a time, under a limit of 100.
		for range 58 {
			require.Equal(t, 1, c.fill(office, 1), "minute %d", minute)
			c.release("logins", office)
		}
		require.Equal(t, 2, c.fill(office, 2), "minute %d", minute)
		c.now = c.now.Add(time.Minute)
	}
	for range 500 {
		c.release("logins", office)
	}
	assert.Equal(t, 100, c.fill(office, 1000), "what was never counted gives no credit")
}

func BenchmarkAStart(b *testing.B) {
	for _, others := range []int{0, 150_000} {
		b.Run(fmt.Sprint(others, " unfinished"), func(b *testing.B) {
			c, from := newClocked(), at(-1, 0)
			for i := range others {
				c.fill(at(i, 0), 1)
				c.now = c.now.Add(10 * time.Millisecond)
			}
			for b.Loop() {
				c.fill(from, 1)
				c.release("logins", from)
			}
		})
	}
}
