openapi: 3.0.3
info:
  title: Postern OAuth 2.0 and OpenID Connect issuer
  version: 1.0.0
  description: |
    The standard endpoints, following RFC 9700. Any OAuth or OIDC library can use them, starting from
    the discovery document. The issuer is the base address plus `/oauth`.

    A client authenticates with its secret (in the header or the form), with a `client_assertion`, or,
    if it is public, with only its `client_id`.
servers:
  - url: /oauth

paths:
  /.well-known/openid-configuration:
    x-cors: true
    get:
      operationId: getDiscovery
      summary: Describe the issuer
      security: []
      responses:
        '200':
          description: The endpoints and what they support.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Discovery'}

  /v1/keys:
    x-cors: true
    get:
      operationId: getKeys
      summary: Publish the signing keys
      security: []
      responses:
        '200':
          description: The active key, and old ones until their tokens have expired.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/KeySet'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/authorize:
    x-aliases: [/authorize]
    get:
      operationId: authorize
      summary: Ask a person for a code
      description: >-
        Parameters named `hook_context_custom_param.<name>` may repeat, and reach the client's hooks
        as `contextCustomParams`.
      security: []
      parameters:
        - {name: client_id, in: query, required: true, schema: {type: string}}
        - {name: response_type, in: query, required: true, description: Only `code`., schema: {type: string}}
        - name: redirect_uri
          in: query
          required: true
          description: Exactly as registered. A public client on loopback may use any port.
          schema: {type: string}
        - {name: scope, in: query, description: The client's default scopes if absent., schema: {type: string}}
        - {name: state, in: query, schema: {type: string}}
        - {name: nonce, in: query, schema: {type: string}}
        - {name: code_challenge, in: query, description: Required of a public client., schema: {type: string}}
        - {name: code_challenge_method, in: query, description: Only `S256`., schema: {type: string}}
        - {name: response_mode, in: query, description: '`query` or `fragment`.', schema: {type: string}}
        - {name: prompt, in: query, description: '`none`, `login`, `select_account` or `consent`.', schema: {type: string}}
        - {name: max_age, in: query, schema: {type: integer}}
        - {name: login_hint, in: query, schema: {type: string}}
        - {name: id_token_hint, in: query, schema: {type: string}}
      responses:
        '302': {$ref: '#/components/responses/Redirect'}
        '400': {$ref: '#/components/responses/ErrorPage'}
        '429': {$ref: '#/components/responses/BusyPage'}
        '500': {$ref: '#/components/responses/FailurePage'}
        '503': {$ref: '#/components/responses/FailurePage'}
    post:
      operationId: authorizeByForm
      summary: Ask a person for a code, with the parameters in a form
      security: []
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/BrowserForm'}
      responses:
        '302': {$ref: '#/components/responses/Redirect'}
        '400': {$ref: '#/components/responses/ErrorPage'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/BusyPage'}
        '500': {$ref: '#/components/responses/FailurePage'}
        '503': {$ref: '#/components/responses/FailurePage'}

  /v1/token:
    x-aliases: [/token]
    x-cors: true
    post:
      operationId: getToken
      summary: Issue tokens
      security: [{clientSecret: []}, {}]
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/TokenRequest'}
      responses:
        '200':
          description: The tokens.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Tokens'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/InvalidClient'}
        '403': {$ref: '#/components/responses/Denied'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/userinfo:
    x-cors: true
    get:
      operationId: getUserInfo
      summary: Read the claims of a token's person
      security: [{personToken: [openid]}]
      responses:
        '200': {$ref: '#/components/responses/UserInfo'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/InvalidToken'}
        '403': {$ref: '#/components/responses/Denied'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: postUserInfo
      summary: Read the claims of a token's person, by POST
      security: [{personToken: [openid]}, {}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              properties:
                access_token: {type: string}
      responses:
        '200': {$ref: '#/components/responses/UserInfo'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/InvalidToken'}
        '403': {$ref: '#/components/responses/Denied'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api/v2/token/introspect:
    x-aliases: [/api/v1/token/introspect]
    post:
      operationId: introspect
      summary: Look into a token
      description: >-
        A client sees its own access and refresh tokens. With `onegini_api_token_introspection` it
        sees every client's access tokens. Any other token is reported as not active.
      security: [{clientSecret: []}, {}]
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/TokenReference'}
      responses:
        '200':
          description: What is known of the token.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Introspection'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/InvalidClient'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/revoke:
    x-aliases: [/revoke]
    x-cors: true
    post:
      operationId: revoke
      summary: Revoke one of the client's tokens
      description: A refresh token takes every token of its authorization with it.
      security: [{clientSecret: []}, {}]
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/TokenReference'}
      responses:
        '200':
          description: The token is revoked, or was never a token of this client.
          content:
            application/json:
              schema: {type: object, additionalProperties: true}
              example: {}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/InvalidClient'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/logout:
    get:
      operationId: logout
      summary: Sign a person out
      description: >-
        Without an `id_token_hint` of the browser's session, the person is asked first. So they are if the
        address is not registered or the hint's key is no longer published, and then they are not sent back.
      security: []
      parameters:
        - {name: id_token_hint, in: query, schema: {type: string}}
        - {name: client_id, in: query, schema: {type: string}}
        - name: post_logout_redirect_uri
          in: query
          description: One that the client has registered. Needs `id_token_hint` or `client_id`.
          schema: {type: string}
        - {name: state, in: query, schema: {type: string}}
      responses:
        '302': {$ref: '#/components/responses/Redirect'}
        '400': {$ref: '#/components/responses/ErrorPage'}
        '500': {$ref: '#/components/responses/FailurePage'}
        '503': {$ref: '#/components/responses/FailurePage'}
    post:
      operationId: logoutByForm
      summary: Sign a person out, with the parameters in a form
      security: []
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/BrowserForm'}
      responses:
        '302': {$ref: '#/components/responses/Redirect'}
        '400': {$ref: '#/components/responses/ErrorPage'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/FailurePage'}
        '503': {$ref: '#/components/responses/FailurePage'}

components:
  securitySchemes:
    clientSecret:
      type: http
      scheme: basic
      description: The client's id and secret, form-encoded or as they are.
    personToken:
      type: oauth2
      description: An access token that a person gave to a client.
      flows:
        authorizationCode:
          authorizationUrl: /oauth/v1/authorize
          tokenUrl: /oauth/v1/token
          scopes:
            openid: Know who the person is.

  responses:
    Redirect:
      description: On to one of Postern's pages, or back to the client with the result or an `error`.
      headers:
        Location:
          required: true
          schema: {type: string, example: 'https://shop.example.com/callback?code=R4T6Y&state=cart'}
    ErrorPage:
      description: The client or its return address is not known, so a page tells the person.
      content:
        text/html:
          schema: {type: string}
          example: <p>redirect_uri is not one of the addresses registered for this client.</p>
    BusyPage:
      description: Too many logins are unfinished.
      content:
        text/html:
          schema: {type: string}
          example: <p>Too many sign-ins are unfinished.</p>
    FailurePage:
      description: Postern or its database failed.
      content:
        text/html:
          schema: {type: string}
          example: <p>The database is not available. Try again shortly.</p>
    UserInfo:
      description: The claims that the token's scopes allow, as the client's hooks shaped them.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/UserInfo'}
    InvalidRequest:
      description: The request, its grant or its scope is wrong.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: invalid_grant, error_description: The code is unknown or has expired.}
    InvalidClient:
      description: The client's credentials are missing or wrong.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: invalid_client, error_description: The client id or secret is wrong.}
    InvalidToken:
      description: The access token is missing, expired or revoked.
      headers:
        WWW-Authenticate:
          required: true
          schema: {type: string, example: Bearer error="invalid_token"}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: invalid_token, error_description: The access token is not valid.}
    Denied:
      description: A hook said no (`access_denied`), or the token lacks `openid` (`insufficient_scope`).
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: access_denied, error_description: A web hook denied the request.}
    TooLarge:
      description: The body is over 1 MiB.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: invalid_request, error_description: The request body is over the limit of 1 MiB.}
    Throttled:
      description: The caller's network address has sent too many wrong secrets for this client.
      headers:
        Retry-After: {required: true, description: Seconds to wait., schema: {type: integer}}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: temporarily_unavailable, error_description: The limit of 50 wrong secrets is reached.}
    InternalError:
      description: Postern failed. Its log has the cause, under the `X-Request-Id` of the reply.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: server_error, error_description: Postern could not complete the request.}
    Unavailable:
      description: A hook or the database failed. The code or refresh token is still good.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: temporarily_unavailable, error_description: A web hook failed. Try again shortly.}

  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string}
        error_description: {type: string}
    Strings: {type: array, items: {type: string}}
    Claim:
      description: Any JSON value, null too.
      x-go-type: json.RawMessage
    BrowserForm:
      type: object
      description: The parameters of the GET.
      additionalProperties: {type: string}

    Discovery:
      type: object
      required:
        - issuer
        - authorization_endpoint
        - token_endpoint
        - userinfo_endpoint
        - introspection_endpoint
        - revocation_endpoint
        - end_session_endpoint
        - jwks_uri
        - scopes_supported
        - response_types_supported
        - response_modes_supported
        - grant_types_supported
        - subject_types_supported
        - id_token_signing_alg_values_supported
        - token_endpoint_auth_methods_supported
        - token_endpoint_auth_signing_alg_values_supported
        - code_challenge_methods_supported
        - claims_supported
        - prompt_values_supported
        - request_uri_parameter_supported
        - authorization_response_iss_parameter_supported
      properties:
        issuer: {type: string, example: https://id.example.com/oauth}
        authorization_endpoint: {type: string}
        token_endpoint: {type: string}
        userinfo_endpoint: {type: string}
        introspection_endpoint: {type: string}
        revocation_endpoint: {type: string}
        end_session_endpoint: {type: string}
        jwks_uri: {type: string}
        scopes_supported: {$ref: '#/components/schemas/Strings'}
        response_types_supported: {$ref: '#/components/schemas/Strings'}
        response_modes_supported: {$ref: '#/components/schemas/Strings'}
        grant_types_supported: {$ref: '#/components/schemas/Strings'}
        subject_types_supported: {$ref: '#/components/schemas/Strings'}
        id_token_signing_alg_values_supported: {$ref: '#/components/schemas/Strings'}
        token_endpoint_auth_methods_supported: {$ref: '#/components/schemas/Strings'}
        token_endpoint_auth_signing_alg_values_supported: {$ref: '#/components/schemas/Strings'}
        code_challenge_methods_supported: {$ref: '#/components/schemas/Strings'}
        claims_supported: {$ref: '#/components/schemas/Strings'}
        prompt_values_supported: {$ref: '#/components/schemas/Strings'}
        request_uri_parameter_supported: {type: boolean}
        authorization_response_iss_parameter_supported: {type: boolean}
    KeySet:
      type: object
      required: [keys]
      properties:
        keys: {type: array, minItems: 1, items: {$ref: '#/components/schemas/Key'}}
    Key:
      type: object
      description: A public key as a JWK (RFC 7517).
      required: [kty, kid, use, alg]
      properties:
        kty: {type: string, example: RSA}
        kid: {type: string}
        use: {type: string, example: sig}
        alg: {type: string, example: RS256}
        'n': {type: string}
        e: {type: string}
        crv: {type: string}
        x: {type: string}
        'y': {type: string}

    TokenRequest:
      type: object
      required: [grant_type]
      properties:
        grant_type: {type: string, description: '`authorization_code`, `refresh_token` or `client_credentials`.'}
        code: {type: string}
        redirect_uri: {type: string}
        code_verifier: {type: string}
        refresh_token: {type: string}
        scope: {type: string}
        client_id: {type: string}
        client_secret: {type: string}
        client_assertion: {type: string}
        client_assertion_type: {type: string}
      example: {grant_type: client_credentials, scope: orders}
    Tokens:
      type: object
      required: [access_token, token_type, expires_in, scope]
      properties:
        access_token: {type: string}
        token_type: {type: string}
        expires_in: {type: integer}
        scope: {type: string}
        refresh_token: {type: string}
        id_token: {type: string}
      example: {access_token: eyJhbGciOiJSUzI1NiJ9.e30.c2ln, token_type: bearer, expires_in: 3600, scope: orders}
    TokenReference:
      type: object
      required: [token]
      properties:
        token: {type: string}
        token_type_hint: {type: string}
        client_id: {type: string}
        client_secret: {type: string}
        client_assertion: {type: string}
        client_assertion_type: {type: string}
    UserInfo:
      type: object
      required: [sub]
      properties:
        sub: {type: string}
      additionalProperties: {allOf: [{$ref: '#/components/schemas/Claim'}], x-go-type: '*Claim'}
      example: {sub: maya, name: Maya Okafor, email: maya@example.com, email_verified: true}
    Introspection:
      type: object
      description: An active access token comes with all its claims, those of hooks too.
      required: [active]
      properties:
        active: {type: boolean}
        token_use: {type: string, description: '`access_token` or `refresh_token`.'}
        sub: {type: string}
        client_id: {type: string}
        scope: {type: string}
        exp: {type: integer, format: int64}
      additionalProperties: {allOf: [{$ref: '#/components/schemas/Claim'}], x-go-type: '*Claim'}
      example: {active: true, token_use: access_token, sub: maya, client_id: shop, scope: openid, exp: 1777890600, plan: gold}
