package password

import (
	"runtime"
	"sync"
)

// spareThread gives Go one more thread from when hashes fill every core until the
// last has ended. Without it, each step of another request waits some 20 ms for a
// hash to be preempted. Having it always would cost those requests a twentieth of their speed.
//
// It changes GOMAXPROCS, so a process may have only one. A nil spareThread does nothing.
type spareThread struct {
	mu      sync.Mutex
	hashing int
	// before is GOMAXPROCS as it was, while it is raised.
	before int
}

func (s *spareThread) begin(cores int) {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.hashing++; s.hashing == cores && runtime.GOMAXPROCS(0) == cores {
		s.before = runtime.GOMAXPROCS(cores + 1)
	}
}

func (s *spareThread) end() {
	if s == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.hashing--; s.hashing == 0 && s.before != 0 {
		runtime.GOMAXPROCS(s.before)
		s.before = 0
	}
}
