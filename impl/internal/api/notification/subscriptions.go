package notification

import (
	"context"
	"math"
	"time"

	"github.com/postern-id/postern/db"
	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/events/webhook"
)

func (s *Server) CreateSubscription(
	ctx context.Context, request gen.CreateSubscriptionRequestObject,
) (gen.CreateSubscriptionResponseObject, error) {
	var draft webhook.Subscription
	in := request.Body
	changeSubscription(
		gen.SubscriptionChange{
			Namespaces:    &in.Namespaces,
			Name:          &in.Name,
			Description:   in.Description,
			Events:        &in.Events,
			Webhook:       &in.Webhook,
			Status:        in.Status,
			SigningSecret: in.SigningSecret,
		},
		nil,
	)(&draft)
	sub, err := s.Webhooks.CreateSubscription(ctx, draft)
	return gen.CreateSubscription200JSONResponse(s.showSubscription(sub)), err
}

func (s *Server) ListSubscriptions(
	ctx context.Context, request gen.ListSubscriptionsRequestObject,
) (gen.ListSubscriptionsResponseObject, error) {
	in := request.Params
	query := newQuery(in.Offset, in.Count, in.Namespaces, in.AltNamespaces, in.AltNamespace, in.AltNSFilter)
	query.Name = either(in.Name, in.AltName)
	page, err := s.Webhooks.ListSubscriptions(ctx, query)
	return gen.ListSubscriptions200JSONResponse{
		Offset:   query.Offset,
		PageSize: query.Count,
		Total:    page.Total,
		List:     contract.Each(page.Items, s.showSubscription),
	}, err
}

func (s *Server) GetSubscription(
	ctx context.Context, request gen.GetSubscriptionRequestObject,
) (gen.GetSubscriptionResponseObject, error) {
	sub, err := s.Webhooks.Subscription(ctx, request.ID)
	return gen.GetSubscription200JSONResponse(s.showSubscription(sub)), err
}

func (s *Server) UpdateSubscription(
	ctx context.Context, request gen.UpdateSubscriptionRequestObject,
) (gen.UpdateSubscriptionResponseObject, error) {
	edit := changeSubscription(*request.Body, request.Params.Version)
	sub, err := s.Webhooks.UpdateSubscription(ctx, request.ID, edit)
	return gen.UpdateSubscription200JSONResponse(s.showSubscription(sub)), err
}

func (s *Server) PatchSubscription(
	ctx context.Context, request gen.PatchSubscriptionRequestObject,
) (gen.PatchSubscriptionResponseObject, error) {
	edit := changeSubscription(*request.Body, request.Params.Version)
	sub, err := s.Webhooks.UpdateSubscription(ctx, request.ID, edit)
	return gen.PatchSubscription200JSONResponse(s.showSubscription(sub)), err
}

func (s *Server) DeleteSubscription(
	ctx context.Context, request gen.DeleteSubscriptionRequestObject,
) (gen.DeleteSubscriptionResponseObject, error) {
	return gen.DeleteSubscription204Response{}, s.Webhooks.DeleteSubscription(ctx, request.ID)
}

func (s *Server) RotateSigningSecret(
	ctx context.Context, request gen.RotateSigningSecretRequestObject,
) (gen.RotateSigningSecretResponseObject, error) {
	sub, err := s.Webhooks.RotateSigningSecret(ctx, request.ID)
	return gen.RotateSigningSecret200JSONResponse(s.showSubscription(sub)), err
}

func (s *Server) TestSubscription(
	ctx context.Context, request gen.TestSubscriptionRequestObject,
) (gen.TestSubscriptionResponseObject, error) {
	sent, err := s.Webhooks.SendTest(ctx, request.ID)
	return gen.TestSubscription202JSONResponse(showEvent(sent)), err
}

func changeSubscription(in gen.SubscriptionChange, version *int) func(*webhook.Subscription) {
	return func(sub *webhook.Subscription) {
		changeObject(&sub.Object, in.Namespaces, in.Name, in.Description, in.Version, version)
		contract.Set((*[]string)(&sub.Patterns), in.Events)
		contract.Set(&sub.Status, (*webhook.Status)(in.Status))
		if !isOutdated(in, *sub) {
			contract.SetNullable(&sub.SigningSecret, in.SigningSecret)
		}
		webhook := contract.Value(in.Webhook)
		contract.Set(&sub.URL, webhook.URL)
		authorization := gen.Reference{ID: string(sub.AuthorizationKey)}
		contract.SetNullable(&authorization, webhook.Authorization)
		sub.AuthorizationKey = db.Ref(authorization.ID)
	}
}

// isOutdated is true of a reply from before the last change. Sending its secret back must not undo a rotation.
func isOutdated(in gen.SubscriptionChange, sub webhook.Subscription) bool {
	sent, _ := in.UpdatedAt.Get()
	read, err := time.Parse(time.RFC3339Nano, sent)
	// Some clients keep only milliseconds.
	return err == nil && read.Before(sub.UpdatedAt.Truncate(time.Millisecond))
}

func (s *Server) showSubscription(sub webhook.Subscription) gen.Subscription {
	shown := gen.Subscription{
		ID:             sub.Key,
		Namespaces:     []string{sub.Namespace},
		CreatedAt:      sub.CreatedAt.Time,
		UpdatedAt:      sub.UpdatedAt.Time,
		Version:        sub.Version,
		Name:           sub.Name,
		Description:    sub.Description,
		Events:         sub.Patterns,
		Webhook:        gen.Webhook{URL: &sub.URL},
		Status:         gen.SubscriptionStatus(sub.Status),
		DisabledReason: contract.Optional(sub.DisabledReason),
		FailingSince:   contract.Optional(sub.FailingSince.Time),
		SigningSecret:  contract.Optional(sub.SigningSecret),
	}
	if sub.AuthorizationKey != "" {
		shown.Webhook.Authorization.Set(gen.Reference{ID: string(sub.AuthorizationKey)})
	}
	now := s.Webhooks.Now()
	if pace := sub.PaceAt(now); pace.Slowed() {
		shown.Pace = &gen.Pace{
			PerSecond: math.Round(pace.PerSecond()*100) / 100,
			HeldUntil: contract.Optional(pace.HeldUntil(now)),
		}
	}
	return shown
}
