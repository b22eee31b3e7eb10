package edge

import (
	"context"
	"encoding/json"
	"log/slog"
	"math"
	"net/http"
	"strconv"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Status is the one table from kinds of fault to HTTP.
func Status(kind fault.Kind) int {
	return [...]int{
		fault.Internal:        http.StatusInternalServerError,
		fault.Invalid:         http.StatusBadRequest,
		fault.Unauthenticated: http.StatusUnauthorized,
		fault.Forbidden:       http.StatusForbidden,
		fault.NotFound:        http.StatusNotFound,
		fault.WrongMethod:     http.StatusMethodNotAllowed,
		fault.TimedOut:        http.StatusRequestTimeout,
		fault.Conflict:        http.StatusConflict,
		fault.TooLarge:        http.StatusRequestEntityTooLarge,
		fault.Throttled:       http.StatusTooManyRequests,
		fault.Unavailable:     http.StatusServiceUnavailable,
	}[kind]
}

// Report readies an error for the reply: it logs the cause, sets Retry-After,
// and returns what the caller may be told. Call it once for each error.
func Report(ctx context.Context, err error) *fault.Error {
	known, x := fault.From(err), exchangeOf(ctx)
	if known.Cause != nil {
		level := slog.LevelWarn
		if known.Kind == fault.Internal {
			level = slog.LevelError
		}
		x.log.Log(ctx, level, "request failed", "reply", known.Message, "cause", known.Cause.Error())
	}
	if known.RetryAfter > 0 {
		x.Header().Set("Retry-After", strconv.Itoa(int(math.Ceil(known.RetryAfter.Seconds()))))
	}
	return known
}

// WriteJSON writes a whole JSON reply.
func WriteJSON[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) //nolint:errchkjson // The caller has gone if this fails.
}

// Header returns the reply's headers, for a handler that is given only a context.
func Header(ctx context.Context) http.Header { return exchangeOf(ctx).Header() }
