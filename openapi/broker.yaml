openapi: 3.0.3
info:
  title: Postern login broker
  version: 1.0.0
  description: |
    Sign-in for programs that have no browser. Compatible with the Helix Authentication Service.

    A program opens a request, shows its `loginUrl` to the person, and polls for their profile with a
    client certificate. The operations under `/tokens` and `/settings` change the broker's settings.
    They have two spellings, and answer 404 unless `ADMIN_ENABLED` is set.
servers:
  - url: /

paths:
  /requests/new/{userId}:
    get:
      operationId: newRequest
      x-reference: [2XX]
      summary: Open a request for a sign-in
      security: []
      parameters:
        - name: userId
          in: path
          required: true
          description: Any text. It is shown to the person, and never compared with who signs in.
          schema: {type: string, maxLength: 255}
        - name: forceAuthn
          in: query
          allowEmptyValue: true
          description: Any value that is not empty, even `false`, rules out a session that the person already has.
          schema: {type: string}
      responses:
        '200':
          description: The request.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Request'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /requests/status/{requestId}:
    get:
      operationId: awaitProfile
      x-reference: [2XX, 401, 403, 404, 408]
      summary: Wait for the profile of the person who signs in
      description: >-
        Answers as soon as there is a profile, and gives it out once. After a 408, a 503 or a lost
        connection the request still stands. `instanceId` is accepted and not needed.
      security:
        - clientCertificate: []
      parameters:
        - name: requestId
          in: path
          required: true
          schema: {type: string}
      responses:
        '200':
          description: The profile. It never has the key `error`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Claims'}
              example: {sub: maya, nameID: maya, preferred_username: maya, name: Maya Okafor, email: maya@example.com, groups: [staff]}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401':
          description: There is no client certificate.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
              example: {status: 401, message: A client certificate is required.}
        '403':
          description: The certificate is not from a trusted CA, or has a name or fingerprint that is not let in.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
              example: {status: 403, message: The client certificate does not match a fingerprint in CLIENT_CERT_FP.}
        '404':
          description: The request is unknown, has expired, was refused, or has been collected.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
              example: {status: 404, message: There is no such request.}
        '408':
          description: Nobody signed in within `LOGIN_TIMEOUT`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
              example: {status: 408, message: Nobody signed in within 60 seconds.}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /tokens/create:
    post:
      operationId: createToken
      x-reference: [2XX]
      summary: Get a token for the settings
      description: The fields may also be in the query, if there is no body.
      security: []
      requestBody: &credentials
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/Credentials'}
          application/json:
            schema: {$ref: '#/components/schemas/Credentials'}
      responses: &tokenResponses
        '200': {$ref: '#/components/responses/Token'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /tokens/remove:
    post:
      operationId: removeToken
      x-reference: [2XX]
      summary: Revoke the token that is shown
      security:
        - brokerAdminToken: []
      responses:
        '200': {description: The token is revoked on every replica. There is no body.}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /tokens:
    post:
      operationId: postToken
      summary: The newer spelling of /tokens/create
      security: []
      requestBody: *credentials
      responses: *tokenResponses
    delete:
      operationId: deleteToken
      summary: The newer spelling of /tokens/remove
      security:
        - brokerAdminToken: []
      responses:
        '200':
          description: The token is revoked on every replica.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Error'}
              example: {status: 200, message: ok}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /settings/fetch:
    get:
      operationId: fetchSettings
      x-reference: [2XX]
      summary: Read the settings that have a value
      description: '`ADMIN_*`, `POSTERN_*` and the settings of private keys are left out.'
      security:
        - brokerAdminToken: []
      responses: &settingsResponses
        '200': {$ref: '#/components/responses/Settings'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /settings/update:
    post:
      operationId: updateSettings
      x-reference: [2XX]
      summary: Change some settings
      description: >-
        All of the changes are made or none, and they apply at once. Settings that are not shown are
        passed over. It is a 400 to change `TRUST_PROXY`, `CLIENT_CERT_HEADER`, `ASSUME_CLIENT_AUTHORIZED`
        or a setting from the server's environment, or to point a `*_FILE` or `*_PATH` outside `certs/`.
      security:
        - brokerAdminToken: []
      requestBody: &changes
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Changes'}
      responses:
        '200':
          description: The settings are saved. There is no body.
          headers:
            Postern-Restart-Required: {$ref: '#/components/headers/RestartRequired'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /settings:
    get:
      operationId: getSettings
      summary: The newer spelling of /settings/fetch
      security:
        - brokerAdminToken: []
      responses: *settingsResponses
    post:
      operationId: postSettings
      summary: The newer spelling of /settings/update
      security:
        - brokerAdminToken: []
      requestBody: *changes
      responses:
        '200':
          description: The settings are saved.
          headers:
            Postern-Restart-Required: {$ref: '#/components/headers/RestartRequired'}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /settings/apply:
    post:
      operationId: applySettings
      summary: Confirm that the settings are in force
      description: Clients call this after a change. Postern has applied it by then, and does not restart.
      security:
        - brokerAdminToken: []
      responses:
        '200':
          description: The settings are in force.
          headers:
            Location:
              description: The server's address.
              required: true
              schema: {type: string, example: 'https://id.example.com'}
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Done'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /oauth/validate:
    get:
      operationId: validateToken
      summary: Check a JWT from another issuer
      description: The `OAUTH_*` settings say which tokens are good.
      security:
        - providerToken: []
      responses:
        '200':
          description: The token's claims.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Claims'}
              example: {iss: 'https://idp.example.com', aud: 'api://perforce', sub: build-agent, exp: 1800000000}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '404': {$ref: '#/components/responses/Disabled'}

  /status:
    get:
      operationId: getStatus
      summary: Report on the certificates and providers
      security: []
      responses:
        '200':
          description: The report, good or bad.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Status'}
        '404': {$ref: '#/components/responses/Disabled'}

  /liveness:
    get:
      operationId: getLiveness
      summary: Say whether requests can be served
      security: []
      responses:
        '200':
          description: The database answers.
          content:
            text/plain:
              schema: {type: string, example: OK}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

components:
  securitySchemes:
    clientCertificate:
      type: apiKey
      in: header
      name: X-Client-Cert
      description: >-
        A TLS client certificate, which OpenAPI 3.0 has no type for. A header counts only from a proxy in
        `TRUST_PROXY`, under the name in `CLIENT_CERT_HEADER`.
    brokerAdminToken:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: A token from `/tokens/create`. It opens nothing but `/tokens` and `/settings`.
    providerToken:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The token that is to be checked.

  headers:
    RestartRequired:
      description: The changed settings that wait for a restart, with commas between them. Absent if there are none.
      schema: {type: string, example: 'PORT, SVC_BASE_URI'}

  responses:
    Token:
      description: The token.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Token'}
    Settings:
      description: The settings, as text.
      content:
        application/json:
          schema:
            type: object
            x-reference: []
            additionalProperties: {type: string}
          example: {DEFAULT_PROTOCOL: oidc, OIDC_ISSUER_URI: 'https://example.okta.com', OIDC_CLIENT_ID: postern}
    InvalidRequest:
      description: The input is wrong, and nothing has changed.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 400, message: 'userId: is over the limit of 255 characters'}
    Unauthorized:
      description: The credentials or the token are missing or wrong.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 401, message: This operation needs credentials.}
    Disabled:
      description: The settings leave this operation off.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 404, message: 'This path is off: see ADMIN_ENABLED.'}
    TooLarge:
      description: The body is too large.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 413, message: The request body is over the limit of 1 MiB.}
    Throttled:
      description: There are too many unfinished requests, or wrong passwords.
      headers:
        Retry-After:
          description: Seconds to wait.
          schema: {type: integer, example: 60}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 429, message: Your address has reached the limit of 10 wrong passwords. Try again later.}
    InternalError:
      description: Something failed. The log has the cause, under the reply's `X-Request-Id`.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 500, message: Postern could not complete the request.}
    Unavailable:
      description: The database does not answer, or the server is stopping.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {status: 503, message: The database is not available. Try again shortly.}

  schemas:
    Request:
      type: object
      required: [request, loginUrl, statusUrl, baseUrl, instanceId, userId, forceAuthn]
      x-reference: [request, loginUrl, baseUrl, instanceId]
      properties:
        request: {type: string, pattern: '^[0-9A-HJKMNP-TV-Z]{26}$'}
        loginUrl: {type: string, description: For the person's browser.}
        statusUrl: {type: string, description: For the program to poll.}
        baseUrl: {type: string}
        instanceId: {type: string}
        userId: {type: string}
        forceAuthn: {type: boolean}
      example:
        request: 7QF3ZK0M9XW2B8RT5HCN4VD6GE
        loginUrl: https://id.example.com/oidc/login/7QF3ZK0M9XW2B8RT5HCN4VD6GE?instanceId=none
        statusUrl: https://id.example.com/requests/status/7QF3ZK0M9XW2B8RT5HCN4VD6GE?instanceId=none
        baseUrl: https://id.example.com
        instanceId: none
        userId: maya
        forceAuthn: false
    Claims:
      type: object
      x-reference: []
      description: What a provider, or Postern, says of someone.
      additionalProperties: true
      x-go-type: map[string]json.RawMessage
    Credentials:
      type: object
      required: [grant_type]
      x-reference: [grant_type]
      properties:
        grant_type: {type: string, enum: [password]}
        username: {type: string}
        password: {type: string, format: password}
        state: {type: string, maxLength: 4096, description: Comes back in the reply.}
      example: {grant_type: password, username: perforce, password: a long walk by the river}
    Token:
      type: object
      required: [token_type, access_token, expires_in]
      x-reference: [token_type, access_token, expires_in]
      properties:
        token_type: {type: string}
        access_token: {type: string}
        expires_in: {type: integer, description: Seconds.}
        state: {type: string}
      example: {token_type: bearer, access_token: eyJhbGciOiJIUzI1NiJ9.e30.c2lnbmF0dXJl, expires_in: 3600}
    Changes:
      type: object
      description: New values by name, as strings, numbers or booleans. `""` or null removes a setting.
      additionalProperties: true
      x-go-type: map[string]json.RawMessage
      example: {DEFAULT_PROTOCOL: saml, LOGIN_TIMEOUT: 90, FORCE_AUTHN: ''}
    Done:
      type: object
      required: [status]
      properties:
        status: {type: string}
      example: {status: ok}
    Health:
      type: string
      enum: [ok, not ok, not configured]
    Status:
      type: object
      required: [status, ca, cert, oidc, saml, perforce, redis, uptime, versions, app_version]
      properties:
        status: {$ref: '#/components/schemas/Health'}
        ca: {$ref: '#/components/schemas/Health'}
        cert: {$ref: '#/components/schemas/Health'}
        oidc: {$ref: '#/components/schemas/Health'}
        saml: {$ref: '#/components/schemas/Health'}
        perforce: {$ref: '#/components/schemas/Health'}
        redis: {$ref: '#/components/schemas/Health'}
        uptime: {type: integer, description: Seconds.}
        versions:
          type: object
          additionalProperties: {type: string}
        app_version: {type: string}
      example:
        status: ok
        ca: ok
        cert: ok
        oidc: ok
        saml: not configured
        perforce: not configured
        redis: not configured
        uptime: 86400
        versions: {go: go1.26.8}
        app_version: v1.0.0
    Error:
      type: object
      required: [status, message]
      properties:
        status: {type: integer}
        message: {type: string}
