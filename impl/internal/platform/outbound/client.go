package outbound

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"syscall"
	"time"
)

// Client returns an HTTP client that obeys the policy. It follows no redirect
// and uses no proxy, since either would take a call past the check. Callers
// bound each request with a context.
func (p Policy) Client() *http.Client {
	return &http.Client{
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: &http.Transport{
			DialContext:            p.dial,
			ForceAttemptHTTP2:      true,
			TLSHandshakeTimeout:    10 * time.Second,
			MaxIdleConns:           512,
			MaxIdleConnsPerHost:    64,
			IdleConnTimeout:        time.Minute,
			MaxResponseHeaderBytes: 64 << 10,
		},
	}
}

func (p Policy) dial(ctx context.Context, network, address string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: 15 * time.Second}
	if host, _, _ := net.SplitHostPort(address); !p.names(host) {
		dialer.Control = p.control
	}
	return dialer.DialContext(ctx, network, address)
}

// control sees the address after it was resolved and before it is connected
// to, so a name that changes its answer gains nothing.
func (p Policy) control(_, address string, _ syscall.RawConn) error {
	resolved, err := netip.ParseAddrPort(address)
	if err != nil || !p.Allows(resolved.Addr()) {
		return fmt.Errorf("%s is not a public address and not in POSTERN_OUTBOUND_ALLOW", address)
	}
	return nil
}

// ReadBody reads and closes a reply of at most limit bytes.
func ReadBody(reply *http.Response, limit int) ([]byte, error) {
	defer reply.Body.Close()
	body, err := io.ReadAll(io.LimitReader(reply.Body, int64(limit)+1))
	if err == nil && len(body) > limit {
		return nil, fmt.Errorf("the reply is over the limit of %d KiB", limit>>10)
	}
	return body, err
}

// Explain returns why a call failed, without its URL, which may hold a token.
func Explain(err error) error {
	if failed, ok := errors.AsType[*url.Error](err); ok {
		err = failed.Err
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("no reply in time")
	}
	return err
}

// Identify names Postern as the sender of a request that is safe to repeat. That
// lets net/http send it again when a kept connection turns out to be closed.
func Identify(request *http.Request) {
	request.Header.Set("User-Agent", "Postern")
	request.Header["Idempotency-Key"] = nil // Nil marks the request and sends no header.
}
