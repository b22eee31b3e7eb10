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
			assert.Equal(t, cores+1, runtime.GOMAXPROCS(0))
			h.release()
		}
	}
	assert.Equal(t, before, runtime.GOMAXPROCS(0))
}
