package contract

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// RenderDetails is the Render of the APIs whose error body is {code, message, details}.
func RenderDetails(w http.ResponseWriter, _ *http.Request, status int, known *fault.Error) {
	code, ok := map[fault.Kind]string{
		fault.Unauthenticated: "unauthorized",
		fault.Forbidden:       "forbidden",
		fault.NotFound:        "not_found",
		fault.Conflict:        "conflict",
		fault.Internal:        "internal_error",
		fault.Unavailable:     "temporarily_unavailable",
		fault.Throttled:       "too_many_requests",
	}[known.Kind]
	if !ok {
		code = "invalid_request"
	}
	edge.WriteJSON(w, status, struct {
		Code    string   `json:"code"`
		Message string   `json:"message"`
		Details []string `json:"details"`
	}{code, known.Message, known.Problems.Strings()})
}
