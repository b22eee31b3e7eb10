package notification

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// refuseStrayInput guards what no schema does: the actions that take no body, and the query.
// Ignoring a field there would rotate to another secret, or replay other events, than the caller named.
func refuseStrayInput(next gen.StrictHandlerFunc, _ string) gen.StrictHandlerFunc {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request, request any) (any, error) {
		var advice string
		switch request.(type) {
		case gen.RotateSigningSecretRequestObject:
			advice = "; to give a secret, PATCH the subscription with _signingSecret"
		case gen.ReplayFailedRequestObject:
			advice = "; for a span of time, POST _since and _until to /replay/range"
		case gen.ReplayRangeRequestObject:
			advice = "; it belongs in the body"
		case gen.TestSubscriptionRequestObject, gen.ReplayDeliveryRequestObject:
		case gen.ListAttemptsRequestObject:
			if err := checkFilters(r.URL.Query()); err != nil {
				return nil, err
			}
			return next(ctx, w, r, request)
		default:
			return next(ctx, w, r, request)
		}
		if field, sent := strayField(r); sent {
			return nil, fault.Field(fmt.Sprintf("%.100s", field), "is not a field of this operation%s", advice)
		}
		return next(ctx, w, r, request)
	}
}

// checkFilters refuses a near miss of a filter of attempts, which would otherwise list them all.
func checkFilters(query url.Values) error {
	for name := range query {
		for _, filter := range []string{"_eventId", "_succeeded", "_status", "_since", "_until"} {
			if name != filter && strings.EqualFold(strings.ReplaceAll(name, "_", ""), filter[1:]) {
				return fault.Field(name, "is not a filter; did you mean %s?", filter)
			}
		}
	}
	return nil
}

// strayField returns the first field of a JSON body, or else a bound of time in the query.
func strayField(r *http.Request) (field string, sent bool) {
	body := json.NewDecoder(r.Body) // It is empty if a schema has had it.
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
