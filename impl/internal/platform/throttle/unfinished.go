package throttle

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const (
	defaultRoom = 100_000
	// batchesPerLifetime is how finely the ends of sign-ins are told apart.
	batchesPerLifetime = 10
)

// Unfinished bounds the rows that strangers can make by starting to sign in.
//
// It keeps its counts in memory, so a start costs no statement and the same however many there
// are. Each replica bounds what it has begun itself since it started.
type Unfinished struct {
	Now func() time.Time
	// Room is how many of one kind there may be before networks get less of it. The default is 100,000.
	Room int

	mu    sync.Mutex
	kinds map[Kind][]*batch
}

// Kind is one sort of unfinished thing. Each has its own room.
type Kind string

// batch counts what began at about the same time, and so is forgotten together.
type batch struct {
	closes, expires time.Time
	total           int
	// held is by network, and by the block around it.
	held map[string]int
}

// shares returns how many one network and one block may hold. The fuller it gets the less that is,
// so those who hold the most are refused first, and a newcomer only when thousands of blocks take part.
func shares(room, total int) (network, block int) {
	switch total / room {
	case 0:
		return room / 10, room
	case 1:
		return max(room/100, 1), room + room/2
	case 2:
		return max(room/1000, 1), max(room/100, 1)
	case 3:
		return max(room/10_000, 1), max(room/1000, 1)
	case 4:
		return 1, max(room/10_000, 1)
	}
	return 0, 0
}

// Admit counts one more for the visitor, for its lifetime or until Release. It can fail with Throttled.
func (u *Unfinished) Admit(ctx context.Context, kind Kind, lifetime time.Duration) error {
	return u.admit(kind, lifetime, originOf(ctx))
}

// Release stops counting one of the visitor's, whose row has been deleted.
func (u *Unfinished) Release(ctx context.Context, kind Kind) { u.release(kind, originOf(ctx)) }

type origin struct{ network, block string }

func originOf(ctx context.Context) origin {
	v := visitor.Of(ctx)
	return origin{network: v.Network(), block: v.Block()}
}

func (u *Unfinished) admit(kind Kind, lifetime time.Duration, from origin) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	now := u.Now()
	batches := slices.DeleteFunc(u.kinds[kind], func(b *batch) bool { return !now.Before(b.expires) })
	if len(batches) == 0 || !now.Before(batches[len(batches)-1].closes) {
		batches = append(batches, &batch{
			closes:  now.Add(lifetime / batchesPerLifetime),
			expires: now.Add(lifetime),
			held:    map[string]int{},
		})
	}
	if u.kinds == nil {
		u.kinds = map[Kind][]*batch{}
	}
	u.kinds[kind] = batches

	var total, inNetwork, inBlock int
	for _, b := range batches {
		total += b.total
		inNetwork += b.held[from.network]
		inBlock += b.held[from.block]
	}
	var full *fault.Error
	switch networkShare, blockShare := shares(cmp.Or(u.Room, defaultRoom), total); {
	case networkShare == 0:
		full = fault.New(fault.Throttled, "Too many sign-ins are unfinished. Try again later.")
	case inNetwork >= networkShare:
		full = fault.New(fault.Throttled,
			"Your address has reached its limit of %d unfinished sign-ins. Try again later.", networkShare)
	case inBlock >= blockShare:
		full = fault.New(fault.Throttled,
			"The addresses around yours have reached their limit of %d unfinished sign-ins. Try again later.",
			blockShare)
	default:
		batches[len(batches)-1].add(from, 1)
		return nil
	}
	full.RetryAfter = time.Minute
	return full
}

// release takes from the newest, so that a busy network's abandoned ones still age and go.
func (u *Unfinished) release(kind Kind, from origin) {
	u.mu.Lock()
	defer u.mu.Unlock()
	for _, b := range slices.Backward(u.kinds[kind]) {
		if b.held[from.network] > 0 {
			b.add(from, -1)
			return
		}
	}
}

func (b *batch) add(from origin, count int) {
	b.total += count
	for _, key := range [...]string{from.network, from.block} {
		if b.held[key] += count; b.held[key] == 0 {
			delete(b.held, key)
		}
	}
}
