package outbound

import (
	"net"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// These tests judge addresses as values. Nothing is dialled.

func TestOnlyPublicAddressesPassByDefault(t *testing.T) {
	for allowed, addresses := range map[bool][]string{
		true: {"93.184.216.34", "2606:4700::1111", "::ffff:93.184.216.34", "64:ff9b::5db8:d822"},
		false: {
			"127.0.0.1", "::1", "0.0.0.0", "::", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.169.254", "100.100.100.200", "168.63.129.16",
			"224.0.0.1", "255.255.255.255", "fd00:ec2::254", "fe80::1%eth0", "fec0::1", "::ffff:10.0.0.1", "::10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::",
		},
	} {
		for _, address := range addresses {
			assert.Equal(t, allowed, Policy{}.control("tcp", net.JoinHostPort(address, "443"), nil) == nil, address)
		}
	}
}

func TestAPolicyAddsLoopbackHostsAndRanges(t *testing.T) {
	policy := Policy{Loopback: true}
	require.NoError(t, policy.Add("10.1.0.0/16", "192.168.0.7", "Hooks.Internal"))
	for address, allowed := range map[string]bool{
		"http://localhost:4000/a": true, "http://[::1]/": true, "https://10.1.9.9": true, "https://192.168.0.7": true, "https://any.example": true,
		"https://10.2.0.1": false, "http://169.254.169.254/": false, "http://[::ffff:192.168.0.8]": false,
		"ftp://any.example": false, "https://": false, "https://u:p@any.example": false, "https://any.example:0": false, "https://any.example/#x": false,
	} {
		assert.Equal(t, allowed, policy.CheckURL(address) == nil, address)
	}
	assert.True(t, policy.names("hooks.internal."))
	assert.False(t, policy.names("evil-hooks.internal"))
	assert.Error(t, Policy{}.CheckURL("http://LOCALHOST.:4000"))
}
