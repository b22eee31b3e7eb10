package main

import (
	"testing"

	"github.com/stretchr/testify/require"
)

// Each step of the tour checks its own result.
func TestTheTourRunsToItsEnd(t *testing.T) { require.NoError(t, run()) }
