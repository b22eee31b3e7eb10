# For a contract that a library serves: types and client only.
generate:
  models: true
  client: true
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
