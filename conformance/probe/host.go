package probe

import (
	"context"
	"net"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/postern-id/postern/mockwebhook"
	"github.com/postern-id/postern/openapi"
)

// Host is one listener for all the receivers of a run, each under a path of its own.
type Host struct {
	url      string
	server   *http.Server
	handlers sync.Map // first segment of the path → http.Handler
}

// Listen starts a Host. The server under test reaches it at publicURL, or, if
// that is empty, at the listener's own address.
func Listen(ctx context.Context, address, publicURL string) (*Host, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, err
	}
	h := &Host{url: strings.TrimSuffix(publicURL, "/")}
	if h.url == "" {
		h.url = "http://" + listener.Addr().String()
	}
	h.server = &http.Server{ReadHeaderTimeout: 10 * time.Second, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		name, _, _ := strings.Cut(strings.TrimPrefix(r.URL.Path, "/"), "/")
		found, _ := h.handlers.Load(name)
		if handler, ok := found.(http.Handler); ok {
			handler.ServeHTTP(w, r)
		} else {
			http.NotFound(w, r)
		}
	})}
	go h.server.Serve(listener) //nolint:errcheck // It ends with Close.
	return h, nil
}

// Close stops the listener.
func (h *Host) Close() error { return h.server.Close() }

// Serve puts a handler where the target can reach it, until the test ends. The
// handler is built from its own address, which Serve also returns.
func (p *Probe) Serve(build func(address string) http.Handler) string {
	if p.Receivers == nil {
		p.Skipf("the server cannot reach this machine: give --receiver-listen and --receiver-url")
	}
	name := Unique("r")
	address := p.Receivers.url + "/" + name
	p.Receivers.handlers.Store(name, build(address))
	p.Cleanup(func() { p.Receivers.handlers.Delete(name) })
	return address
}

// NewReceiver starts a receiver that the target can reach.
func (p *Probe) NewReceiver(config mockwebhook.Config) (receiver *mockwebhook.Receiver) {
	p.Serve(func(address string) http.Handler {
		config.BaseURI, config.HTTPClient, config.Now = address, p.HTTP, p.Now
		receiver = mockwebhook.New(config)
		return p.observeReceiver(receiver)
	})
	return receiver
}

// observeReceiver tells Observe what a receiver answers to the operations that the server calls.
func (p *Probe) observeReceiver(receiver http.Handler) http.Handler {
	if p.Observe == nil {
		return receiver
	}
	spec, err := openapi.Load("hooks")
	p.Must(err)
	mux := http.NewServeMux()
	for path, item := range spec.Paths.Map() {
		for method, operation := range item.Operations() {
			note := func(status int) {
				p.Observe(Exchange{API: "hooks", OperationID: operation.OperationID, Response: &http.Response{StatusCode: status}})
			}
			mux.HandleFunc(method+" /{receiver}"+strings.TrimSuffix(path, "/"), func(w http.ResponseWriter, r *http.Request) {
				receiver.ServeHTTP(statusWriter{w, note}, r)
			})
		}
	}
	mux.Handle("/", receiver)
	return mux
}

type statusWriter struct {
	http.ResponseWriter
	note func(status int)
}

func (w statusWriter) WriteHeader(status int) {
	w.note(status)
	w.ResponseWriter.WriteHeader(status)
}
