package notification

import (
	"context"
	"fmt"
	"slices"

	gen "github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// hiddenValue stands where a secret's value would be.
const hiddenValue = "ENCRYPTED_SECRET_VALUE"

func (s *Server) CreateSecrets(
	ctx context.Context, request gen.CreateSecretsRequestObject,
) (gen.CreateSecretsResponseObject, error) {
	filter := newQuery(nil, nil, &request.Params.Nsfilter).Namespaces
	drafts := make([]webhook.Secret, len(*request.Body))
	for i, in := range *request.Body {
		drafts[i] = webhook.Secret{NewValue: in.Value, UserType: contract.Value(in.UserType)}
		if len(filter) == 1 {
			drafts[i].Namespace = filter[0]
		}
		changeObject(&drafts[i].Object, in.Namespaces, &in.Name, in.Description)
		if !slices.Contains(filter, drafts[i].Namespace) {
			return nil, fault.Field(fmt.Sprintf("[%d]._namespaces", i), "must hold one of the namespaces in nsfilter")
		}
	}
	created, err := s.Webhooks.CreateSecrets(ctx, drafts)
	return gen.CreateSecrets201JSONResponse{
		PageSize: len(created),
		Total:    len(created),
		List:     contract.Each(created, showSecret),
	}, err
}

func (s *Server) ListSecrets(
	ctx context.Context, request gen.ListSecretsRequestObject,
) (gen.ListSecretsResponseObject, error) {
	in := request.Params
	query := newQuery(in.Offset, in.Count, &in.Nsfilter)
	query.Name = either(in.Name, in.AltName)
	page, err := s.Webhooks.ListSecrets(ctx, query)
	return gen.ListSecrets200JSONResponse{
		Offset:   query.Offset,
		PageSize: query.Count,
		Total:    page.Total,
		List:     contract.Each(page.Items, showSecret),
	}, err
}

func (s *Server) GetSecret(
	ctx context.Context, request gen.GetSecretRequestObject,
) (gen.GetSecretResponseObject, error) {
	secret, err := s.Webhooks.Secret(ctx, request.ID)
	return gen.GetSecret200JSONResponse(showSecret(secret)), err
}

func (s *Server) UpdateSecret(
	ctx context.Context, request gen.UpdateSecretRequestObject,
) (gen.UpdateSecretResponseObject, error) {
	secret, err := s.Webhooks.UpdateSecret(ctx, request.ID, changeSecret(*request.Body))
	return gen.UpdateSecret200JSONResponse(showSecret(secret)), err
}

func (s *Server) PatchSecret(
	ctx context.Context, request gen.PatchSecretRequestObject,
) (gen.PatchSecretResponseObject, error) {
	secret, err := s.Webhooks.UpdateSecret(ctx, request.ID, changeSecret(*request.Body))
	return gen.PatchSecret200JSONResponse(showSecret(secret)), err
}

func (s *Server) DeleteSecret(
	ctx context.Context, request gen.DeleteSecretRequestObject,
) (gen.DeleteSecretResponseObject, error) {
	return gen.DeleteSecret204Response{}, s.Webhooks.DeleteSecret(ctx, request.ID)
}

func changeSecret(in gen.SecretChange) func(*webhook.Secret) {
	return func(secret *webhook.Secret) {
		changeObject(&secret.Object, in.Namespaces, in.Name, in.Description)
		contract.Set(&secret.UserType, in.UserType)
		if value := contract.Value(in.Value); value != hiddenValue {
			secret.NewValue = value
		}
	}
}

func showSecret(secret webhook.Secret) gen.Secret {
	return gen.Secret{
		ID:          secret.Key,
		Namespaces:  []string{secret.Namespace},
		Name:        secret.Name,
		Description: secret.Description,
		Value:       hiddenValue,
		UserType:    secret.UserType,
		Metadata: gen.SecretMetadata{
			CreatedAt:   secret.CreatedAt.UnixMilli(),
			UpdatedAt:   secret.UpdatedAt.UnixMilli(),
			CreatedByID: secret.CreatedBy,
			UpdatedByID: secret.UpdatedBy,
		},
	}
}
