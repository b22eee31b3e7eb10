package oauth

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"strings"

	oidchttp "github.com/zitadel/oidc/v3/pkg/http"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

func render(w http.ResponseWriter, r *http.Request, status int, known *fault.Error) {
	edge.WriteJSON(w, status, wire(r.Context(), known))
}

// failure is an error for the library to answer with. It has no cause, which the library would show.
func failure(ctx context.Context, err error) error {
	known := edge.Report(ctx, err)
	return op.NewStatusError(wire(ctx, known), edge.Status(known.Kind))
}

// wire puts a fault into OAuth's words, and sets the challenge that goes with it.
func wire(ctx context.Context, known *fault.Error) *oidc.Error {
	code := cmp.Or(known.Code, map[fault.Kind]string{
		fault.Unauthenticated: "invalid_client", fault.Forbidden: "access_denied", fault.Internal: "server_error",
		fault.Unavailable: "temporarily_unavailable", fault.Throttled: "temporarily_unavailable",
	}[known.Kind], "invalid_request")
	switch code {
	case "invalid_token", "insufficient_scope":
		edge.Header(ctx).Set("WWW-Authenticate", `Bearer realm="Postern", error="`+code+`"`)
	case "invalid_client":
		edge.Header(ctx).Set("WWW-Authenticate", `Basic realm="Postern"`)
	}
	// The type of ErrorType is not exported, and the library lacks some of the codes.
	failed := &oidc.Error{Description: strings.Map(describable, known.Text())}
	_ = json.Unmarshal([]byte(`"`+code+`"`), &failed.ErrorType)
	return failed
}

// describable keeps to the characters of RFC 6749, section 5.2.
func describable(r rune) rune {
	switch {
	case r == '"':
		return '\''
	case r < ' ' || r > '~' || r == '\\':
		return '?'
	}
	return r
}

// issuerEncoder adds iss to the errors that the library sends to a redirect URI (RFC 9207).
type issuerEncoder struct {
	oidchttp.Encoder
	issuerURL string
}

func (e issuerEncoder) Encode(source any, query map[string][]string) error {
	query["iss"] = []string{e.issuerURL}
	return e.Encoder.Encode(source, query)
}
