package notification

import (
	"context"

	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/events/webhook"
)

func (s *Server) ListAttempts(
	ctx context.Context, request gen.ListAttemptsRequestObject,
) (gen.ListAttemptsResponseObject, error) {
	in := request.Params
	filter := webhook.AttemptFilter{
		Span:      webhook.Span{Since: in.Since, Until: in.Until},
		EventKey:  contract.Value(in.EventID),
		Succeeded: in.Succeeded,
		Status:    in.Status,
	}
	query := newQuery(in.Offset, in.Count)
	page, err := s.Webhooks.Attempts(ctx, request.ID, filter, query)
	return gen.ListAttempts200JSONResponse{
		Offset:   query.Offset,
		PageSize: query.Count,
		Total:    page.Total,
		List:     contract.Each(page.Items, showAttempt),
	}, err
}

func (s *Server) ReplayDelivery(
	ctx context.Context, request gen.ReplayDeliveryRequestObject,
) (gen.ReplayDeliveryResponseObject, error) {
	return gen.ReplayDelivery202JSONResponse{Count: 1}, s.Webhooks.Replay(ctx, request.ID, request.EventID)
}

func (s *Server) ReplayFailed(
	ctx context.Context, request gen.ReplayFailedRequestObject,
) (gen.ReplayFailedResponseObject, error) {
	count, err := s.Webhooks.ReplayFailed(ctx, request.ID)
	return gen.ReplayFailed202JSONResponse{Count: count}, err
}

func (s *Server) ReplayRange(
	ctx context.Context, request gen.ReplayRangeRequestObject,
) (gen.ReplayRangeResponseObject, error) {
	in := request.Body
	span := webhook.Span{Since: &in.Since, Until: in.Until}
	count, err := s.Webhooks.ReplaySpan(ctx, request.ID, span, contract.Value(in.FailedOnly))
	return gen.ReplayRange202JSONResponse{Count: count}, err
}

func (s *Server) ListBacklog(
	ctx context.Context, request gen.ListBacklogRequestObject,
) (gen.ListBacklogResponseObject, error) {
	query := newQuery(request.Params.Offset, request.Params.Count)
	page, err := s.Webhooks.ListWaiting(ctx, request.ID, query)
	return gen.ListBacklog200JSONResponse{
		Offset:   query.Offset,
		PageSize: query.Count,
		Total:    page.Total,
		List:     contract.Each(page.Items, showWaiting),
	}, err
}

func (s *Server) CountBacklog(
	ctx context.Context, request gen.CountBacklogRequestObject,
) (gen.CountBacklogResponseObject, error) {
	count, err := s.Webhooks.CountWaiting(ctx, request.ID)
	return gen.CountBacklog200JSONResponse{Count: count}, err
}

func showWaiting(w webhook.Waiting) gen.WaitingEvent {
	return gen.WaitingEvent{
		ID:        w.EventKey,
		Type:      string(w.Type),
		CreatedAt: w.CreatedAt.Time,
		Attempts:  w.Attempts,
		DueAt:     w.DueAt.Time,
	}
}

func showAttempt(a webhook.Attempt) gen.Attempt {
	return gen.Attempt{
		ID:            a.EventKey,
		Type:          string(a.Type),
		Attempt:       a.Number,
		CreatedAt:     a.BeganAt.Time,
		Succeeded:     a.Succeeded(),
		Status:        contract.Optional(a.Status),
		Error:         contract.Optional(a.Error),
		Reply:         contract.Optional(a.Reply),
		DurationMs:    a.TookMS,
		NextAttemptAt: contract.Optional(a.NextAt.Time),
		State:         gen.AttemptState(a.State),
	}
}
