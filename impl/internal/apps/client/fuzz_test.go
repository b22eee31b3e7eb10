package client

import (
	"regexp"
	"testing"

	"github.com/stretchr/testify/require"
)

var redirectSeeds = []string{
	"https://app.example/cb", "http://127.0.0.1:8123/cb", "HTTP://127.0.0.1/cb", "http://127.0.0.1:1@other.example/cb", "http://127.0.0.1:80/cb#",
	"http://localhost.other.example/cb", "http://[::1]/cb", "com.example.app:/cb", "JavaScript:a", "https://*.example/cb", "https:/cb",
}

// FuzzCheckRedirect checks that a client with a secret can register only HTTPS or loopback, and no client a script.
func FuzzCheckRedirect(f *testing.F) {
	for _, address := range redirectSeeds {
		f.Add(address)
	}
	safe := regexp.MustCompile(`^(https://[^/?#@*\\]+|http://((?i:([^/?#@\\]*\.)?localhost)|127\.[\d.]+|\[[^\]]+\])(:\d*)?)([/?][^#]*)?$`)
	f.Fuzz(func(t *testing.T, address string) {
		if checkRedirect(address, false) == nil {
			require.Regexp(t, safe, address)
		}
		if checkRedirect(address, true) == nil {
			require.NotRegexp(t, `(?i)^[\x00- ]*(javascript|data):|#`, address)
		}
	})
}

// FuzzLoopbackPort checks that the port is all that a native app may choose.
func FuzzLoopbackPort(f *testing.F) {
	for _, address := range redirectSeeds {
		f.Add(address)
	}
	f.Fuzz(func(t *testing.T, address string) {
		if withoutLoopbackPort(address) == withoutLoopbackPort("http://127.0.0.1:4000/cb") {
			require.Regexp(t, `^http://127\.0\.0\.1(:\d*)?/cb$`, address)
		}
	})
}
