package main

import (
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
)

func TestEveryReleasedCommandAndFlagIsAccepted(t *testing.T) {
	const target = " --base-url=x --client-id=x --client-secret=x --ca=main.go --receiver-listen=x --receiver-url=x" +
		" --mail-dir=x --cert=main.go --key=main.go --admin-user=x --admin-password=x"
	for _, line := range []string{
		"run" + target + " --api=oauth,hooks --run=x --parallel=1 --strict --junit=x --json=x",
		"coverage",
		"coverage" + target,
	} {
		_, err := kong.Must(&commands{}, options()...).Parse(strings.Fields(line))
		assert.NoError(t, err, "conformance %s", line)
	}
}
