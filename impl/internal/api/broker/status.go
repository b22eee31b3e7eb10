package broker

import (
	"context"
	"runtime"
	"runtime/debug"
	"slices"

	gen "github.com/postern-id/postern/gen/broker"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

// GetStatus gives no reasons, since anyone may ask.
func (s *Server) GetStatus(ctx context.Context, _ gen.GetStatusRequestObject) (gen.GetStatusResponseObject, error) {
	now := s.Broker.Now()
	status := gen.GetStatus200JSONResponse{
		Ca:       health(s.Certificates.AreCurrent()),
		Cert:     gen.HealthNotConfigured,
		OIDC:     s.providerHealth(ctx, upstream.OIDC),
		SAML:     s.providerHealth(ctx, upstream.SAML),
		Perforce: gen.HealthNotConfigured,
		Redis:    gen.HealthNotConfigured,
		Uptime:   int(now.Sub(s.started).Seconds()),
		Versions: map[string]string{"go": runtime.Version()},
	}
	if s.TLS != nil {
		certificate, err := s.TLS.GetCertificate(nil)
		status.Cert = health(err == nil && now.Before(certificate.Leaf.NotAfter))
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		status.AppVersion = build.Main.Version
	}
	parts := []gen.Health{status.Ca, status.Cert, status.OIDC, status.SAML, health(s.Broker.DB.Ping(ctx) == nil)}
	status.Status = health(!slices.Contains(parts, gen.HealthNotOk))
	return status, nil
}

func (s *Server) providerHealth(ctx context.Context, protocol upstream.Protocol) gen.Health {
	if !slices.Contains(s.Upstream.Configured(), protocol) {
		return gen.HealthNotConfigured
	}
	return health(s.Upstream.Check(ctx, protocol) == nil)
}

func health(ok bool) gen.Health {
	if ok {
		return gen.HealthOk
	}
	return gen.HealthNotOk
}

func (s *Server) GetLiveness(
	ctx context.Context, _ gen.GetLivenessRequestObject,
) (gen.GetLivenessResponseObject, error) {
	return gen.GetLiveness200TextResponse("OK"), s.Broker.DB.Ping(ctx)
}
