package password

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAThreadIsSparedOnlyWhileHashesFillTheCores(t *testing.T) {
	before, h := runtime.GOMAXPROCS(0), NewHasher(0, true)
	cores := cap(h.slots)
	for range 2 {
		for range cores {
			assert.Equal(t, before, runtime.GOMAXPROCS(0))
			require.NoError(t, h.acquire(t.Context()))
		}
		for range cores {
			assert.Equal(t, max(before, cores+1), runtime.GOMAXPROCS(0))
			h.release()
		}
	}
	assert.Equal(t, before, runtime.GOMAXPROCS(0))
}

func TestThreadsThatAreAlreadySpareAreKept(t *testing.T) {
	plenty := runtime.NumCPU() + 4
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(plenty))
	h := NewHasher(0, true)
	for range cap(h.slots) {
		require.NoError(t, h.acquire(t.Context()))
	}
	assert.Equal(t, plenty, runtime.GOMAXPROCS(0))
}
