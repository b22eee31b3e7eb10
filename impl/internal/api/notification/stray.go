package notification

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"

	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// refuseStrayInput guards the actions that take no body, and so have no schema to do it.
// Ignoring a field there would rotate to another secret, or replay other events, than the caller named.
func refuseStrayInput(next gen.StrictHandlerFunc, _ string) gen.StrictHandlerFunc {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		var advice string
		switch request.(type) {
		case gen.RotateSigningSecretRequestObject:
			advice = "; to give a secret, PATCH the subscription with _signingSecret"
		case gen.ReplayFailedRequestObject:
			advice = "; for a span of time, POST _since and _until to /replay/range"
		case gen.TestSubscriptionRequestObject, gen.ReplayDeliveryRequestObject:
		default:
			return next(ctx, w, r, request)
		}
		if field, sent := strayField(r); sent {
			return nil, fault.Field(fmt.Sprintf("%.100s", field), "is not a field of this operation%s", advice)
		}
		return next(ctx, w, r, request)
	}
}

// strayField returns the first field of a JSON body, or else a bound of time in the query.
func strayField(r *http.Request) (field string, sent bool) {
	body := json.NewDecoder(r.Body)
	if opening, _ := body.Token(); opening == json.Delim('{') {
		key, _ := body.Token()
		if field, sent = key.(string); sent {
			return field, true
		}
	}
	for name := range r.URL.Query() {
		if bare := strings.TrimPrefix(name, "_"); bare == "since" || bare == "until" {
			return name, true
		}
	}
	return "", false
}
