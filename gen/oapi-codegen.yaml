# Shared by every generated package; each one's doc.go names its spec.
generate:
  models: true
  client: true
  std-http-server: true
  strict-server: true
compatibility:
  always-prefix-enum-values: true
  preserve-original-operation-id-casing-in-embedded-spec: true
output-options:
  name-normalizer: ToCamelCaseWithInitialisms
  additional-initialisms: [JWT, JWK, JWKS, OTP, TOTP, HMAC, DABP, PKCE, SAML, OIDC, IDs, URLs]
  nullable-type: true
  skip-response-body-getters: true
  naming:
    properties:
      leading-underscore: drop
  overlay: {path: ../overlay.yaml, strict: false}
