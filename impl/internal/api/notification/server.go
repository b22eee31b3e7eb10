// Package notification serves openapi/notification.yaml.
package notification

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"

	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/events/webhook"
)

const defaultCount = 10

// Server translates between the generated types and the domain.
type Server struct {
	Events   *event.Log
	Webhooks *webhook.Store
}

// API returns the contract, filled by the server.
func (s *Server) API(authenticate contract.Authenticator) *contract.API {
	api := &contract.API{Name: "notification", Authenticate: authenticate, Render: contract.RenderDetails}
	guards := []gen.StrictMiddlewareFunc{refuseStrayInput}
	strict := gen.NewStrictHandlerWithOptions(s, guards, gen.StrictHTTPServerOptions{
		RequestErrorHandlerFunc:  api.Undecodable,
		ResponseErrorHandlerFunc: api.Fail,
	})
	gen.HandlerWithOptions(strict, gen.StdHTTPServerOptions{BaseRouter: api, ErrorHandlerFunc: api.Undecodable})
	return api
}

// newQuery starts a query from its paging and from each spelling of its namespaces.
func newQuery(offset, count *int, spellings ...*[]string) namespace.Query {
	query := namespace.Query{Offset: contract.Value(offset), Count: cmp.Or(contract.Value(count), defaultCount)}
	for _, spelling := range spellings {
		joined := strings.Join(contract.Value(spelling), ",")
		query.Namespaces = append(query.Namespaces, strings.FieldsFunc(joined, func(r rune) bool {
			return r == ',' || r == ' '
		})...)
	}
	return query
}

func either(plain, underscored *string) string {
	return cmp.Or(contract.Value(plain), contract.Value(underscored))
}

// changeObject applies the fields that all objects have.
func changeObject(o *webhook.Object, namespaces *[]string, name, description *string, versions ...*int) {
	if namespaces != nil {
		o.Namespace = (*namespaces)[0]
	}
	contract.Set(&o.Name, name)
	contract.Set(&o.Description, description)
	for _, version := range versions {
		contract.Set(&o.Version, version)
	}
}

func (s *Server) PublishEvent(
	ctx context.Context, request gen.PublishEventRequestObject,
) (gen.PublishEventResponseObject, error) {
	in := request.Body
	published, err := s.Events.Publish(ctx, event.Draft{
		Namespace:      in.Namespaces[0],
		Type:           event.Type(in.Type),
		Data:           in.Data,
		IdempotencyKey: contract.Value(request.Params.IdempotencyKey),
	})
	return gen.PublishEvent202JSONResponse(showEvent(published)), err
}

func (s *Server) ListEvents(
	ctx context.Context, request gen.ListEventsRequestObject,
) (gen.ListEventsResponseObject, error) {
	in := request.Params
	query := newQuery(in.Offset, in.Count, in.Namespaces, in.AltNamespaces, in.AltNamespace, in.AltNSFilter)
	query.Type = either(in.Type, in.AltType)
	page, err := s.Events.List(ctx, query)
	return gen.ListEvents200JSONResponse{
		Offset:   query.Offset,
		PageSize: query.Count,
		Total:    page.Total,
		List:     contract.Each(page.Items, showEvent),
	}, err
}

func (s *Server) GetEvent(ctx context.Context, request gen.GetEventRequestObject) (gen.GetEventResponseObject, error) {
	found, err := s.Events.Get(ctx, request.ID)
	return gen.GetEvent200JSONResponse(showEvent(found)), err
}

func showEvent(e event.Event) gen.Event {
	return gen.Event{
		ID:         e.Key,
		Namespaces: []string{e.Namespace},
		CreatedAt:  e.CreatedAt.Time,
		UpdatedAt:  e.CreatedAt.Time,
		Version:    1,
		Type:       string(e.Type),
		Data:       json.RawMessage(e.Data),
	}
}
