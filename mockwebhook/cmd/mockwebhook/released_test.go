package main

import (
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
)

func TestEveryReleasedFlagIsAccepted(t *testing.T) {
	for _, line := range []string{
		"",
		"--listen=x --base-uri=x --issuer=x --ca=main.go --name=x --basic=x --signing-secret=x --hmac=x --api-key=x",
		"--claim=a=b --claim=c=d --status=200 --delay=1s",
		"--reply={}",
	} {
		_, err := kong.Must(&command{}).Parse(strings.Fields(line))
		assert.NoError(t, err, "mockwebhook %s", line)
	}
}
