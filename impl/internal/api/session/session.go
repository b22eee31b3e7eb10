package session

import (
	"context"
	"slices"
	"strings"

	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const (
	timeLayout = "2006-01-02 15:04:05.000000-07:00"
	// notFound is what clients expect of a PUT or DELETE with no session.
	notFound = "existing session not found"
)

func (s *Server) GetSession(
	ctx context.Context, request gen.GetSessionRequestObject,
) (gen.GetSessionResponseObject, error) {
	if request.Params.State != nil && s.UsesProvider() {
		return s.finishFromProvider(ctx)
	}
	shown, err := s.read(ctx)
	return gen.GetSession200JSONResponse{SessionJSONResponse: shown}, err
}

func (s *Server) GetNamedSession(
	ctx context.Context, _ gen.GetNamedSessionRequestObject,
) (gen.GetNamedSessionResponseObject, error) {
	if err := checkOwnKey(ctx); err != nil {
		return nil, err
	}
	shown, err := s.read(ctx)
	return gen.GetNamedSession200JSONResponse{SessionJSONResponse: shown}, err
}

func (s *Server) ExtendSession(
	ctx context.Context, _ gen.ExtendSessionRequestObject,
) (gen.ExtendSessionResponseObject, error) {
	shown, err := s.extend(ctx)
	return gen.ExtendSession200JSONResponse{SessionJSONResponse: shown}, err
}

func (s *Server) ExtendNamedSession(
	ctx context.Context, _ gen.ExtendNamedSessionRequestObject,
) (gen.ExtendNamedSessionResponseObject, error) {
	if err := checkOwnKey(ctx); err != nil {
		return nil, err
	}
	shown, err := s.extend(ctx)
	return gen.ExtendNamedSession200JSONResponse{SessionJSONResponse: shown}, err
}

func checkOwnKey(ctx context.Context) error {
	own := visitor.Of(ctx).Cookies(visitor.SessionCookie)
	if slices.ContainsFunc(listed(ctx), func(key string) bool { return !slices.Contains(own, key) }) {
		return fault.New(fault.Forbidden, "Only the caller's own session may be named.")
	}
	return nil
}

func (s *Server) read(ctx context.Context) (gen.SessionJSONResponse, error) {
	caller := access.From(ctx)
	if !caller.IsPerson() {
		return gen.SessionJSONResponse{}, fault.New(fault.NotFound, "No existing login session found.")
	}
	return s.show(ctx, caller), nil
}

func (s *Server) extend(ctx context.Context) (gen.SessionJSONResponse, error) {
	caller := access.From(ctx)
	if caller.Scheme == access.PersonToken { // A token lasts as long as it was issued for.
		return s.show(ctx, caller), nil
	}
	current, err := s.Sessions.Current(ctx)
	if err == nil && current == nil {
		err = fault.New(fault.NotFound, notFound)
	}
	if err != nil {
		return gen.SessionJSONResponse{}, err
	}
	err = s.Sessions.Extend(ctx, current)
	caller.Until = current.ExpiresAt.Time
	return s.show(ctx, caller), err
}

func (s *Server) show(ctx context.Context, caller access.Caller) gen.SessionJSONResponse {
	person := gen.Attribute{
		ID:          caller.Subject,
		DisplayName: caller.Subject,
		Identities:  &[]string{caller.Subject},
		FullName:    contract.Optional(caller.Name),
		Email:       contract.Optional(caller.Email),
	}
	if account.IsUpstreamName(caller.Subject) && caller.Email != "" {
		person.DisplayName = caller.Email
	}
	shown := gen.SessionJSONResponse{
		Client:           person,
		Attributes:       append(make([]gen.Attribute, 0, 1+len(caller.Groups)), person),
		Since:            caller.Since.UTC().Format(timeLayout),
		Expires:          caller.Until.UTC().Format(timeLayout),
		SecondsRemaining: int(caller.Until.Sub(s.Sessions.Now()).Seconds()),
		VaryHeaders:      []string{"cookie"},
	}
	for _, group := range caller.Groups {
		attribute := gen.Attribute{ID: group, DisplayName: group}
		if account.IsUpstreamName(group) {
			attribute.DisplayName = group[strings.LastIndex(group, "/")+1:]
		}
		shown.Attributes = append(shown.Attributes, attribute)
	}
	if caller.Scheme == access.PersonToken {
		shown.VaryHeaders = append(shown.VaryHeaders, "authorization")
	}
	if shown.Tracking.SetNull(); visitor.Of(ctx).Cookie("webauthn_track") != "" {
		shown.Tracking.Set(visitor.Of(ctx).Cookie("webauthn_track"))
	}
	return shown
}
