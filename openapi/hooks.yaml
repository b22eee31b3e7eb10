openapi: 3.0.3
info:
  title: Postern hooks
  version: 1.0.0
  description: |
    What Postern calls and your service answers. It follows no redirect.

    The path of a token hook is added to its `base_uri`. Postern waits 5 seconds for at most 256 KiB
    and does not retry. Any answer that is not listed here means that no token is issued.

    An event goes to the `_url` of its subscription, exactly as that is written.
servers:
  - url: /

paths:
  /v1/customize-access-token:
    post:
      operationId: customizeAccessToken
      summary: Shape an access token (CUSTOMIZE_TOKEN)
      description: Called at code exchange, at each refresh and for client credentials.
      security: [{posternJWT: []}, {basic: []}, {}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/AccessTokenRequest'}
      responses:
        '200':
          description: Apply these changes.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AccessTokenReply'}
        '204': {$ref: '#/components/responses/Unchanged'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Denied'}

  /v1/customize-user-details:
    post:
      operationId: customizeUserDetails
      summary: Shape a person's claims (USER_DETAILS_CUSTOMIZATION)
      description: Called before each ID token and each userinfo reply.
      security: [{posternJWT: []}, {basic: []}, {}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/UserDetailsRequest'}
      responses:
        '200':
          description: Use these claims in place of those that were sent.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/UserDetailsReply'}
        '204': {$ref: '#/components/responses/Unchanged'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Denied'}

  /delegation/api/v2/people/{referenceId}/report:
    get:
      operationId: getPersonReport
      summary: Report a person's groups and policies (DABP)
      description: Called at code exchange and at each refresh.
      security: [{posternJWT: []}, {basic: []}, {}]
      parameters:
        - name: referenceId
          in: path
          required: true
          description: The person's id.
          schema: {type: string}
      responses:
        '200':
          description: The whole object becomes the claim `urn:onegini.com:oidc:group_policies`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PersonReport'}
        '204': {$ref: '#/components/responses/Unchanged'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Denied'}

  /:
    post:
      operationId: deliverEvent
      summary: Receive an event
      description: >-
        An event may come more than once and out of order. Postern waits 15 seconds. The `webhook-`
        headers are those of Standard Webhooks. An `API_KEY` authorization adds a header of your choice.
      security: [{basic: []}, {hmac: []}, {}]
      parameters:
        - {name: webhook-id, in: header, required: true, description: The same on every attempt., schema: {type: string}}
        - {name: webhook-timestamp, in: header, required: true, description: Unix seconds of this attempt., schema: {type: integer, format: int64}}
        - {name: webhook-signature, in: header, required: true, description: '`v1,<base64>`; two, with a space, during a rotation.', schema: {type: string}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Event'}
      responses:
        '204':
          description: Received. Any 2xx will do.
        '410':
          description: Send nothing more. The subscription is disabled.
        '503':
          description: Try again later, as for any other status. `Retry-After` is heeded.

components:
  securitySchemes:
    hmac:
      type: apiKey
      in: header
      name: Authorization
      description: '`HMAC <apiKey>:<signature>`, over `X-Timestamp`, a dot and the body.'
    posternJWT:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: >-
        Check the signature against `<iss>/v1/keys`, that `iss` is your Postern, that `aud` is the
        hook's `base_uri`, that `sub` and `cid` are `onewelcomeAccessWebHookClient`, that `scope`
        holds `onewelcome_webhooks`, and that `exp` is ahead. One JWT serves many calls.
    basic:
      type: http
      scheme: basic
      description: The credentials of the hook or the authorization.

  responses:
    Unchanged:
      description: Change nothing.
    Unauthorized:
      description: The credentials are wrong. The client gets `temporarily_unavailable`.
    Denied:
      description: Issue no token. The client gets `access_denied`.

  schemas:
    Reference:
      type: object
      required: [id]
      properties:
        id: {type: string}
    JSON:
      description: Any JSON value, null too. Numbers keep their digits.
      x-go-type: json.RawMessage
    Claims:
      type: object
      nullable: true
      additionalProperties: {$ref: '#/components/schemas/JSON'}
      x-go-type: map[string]json.RawMessage
    ContextParams:
      type: object
      description: The `hook_context_custom_param.<name>` parameters of the authorization request. Postern sends null if there are none.
      nullable: true
      x-omitempty: false
      additionalProperties: {type: array, items: {type: string}}
      x-go-type-skip-optional-pointer: true

    AccessTokenRequest:
      type: object
      required: [client, scopes]
      properties:
        user: {$ref: '#/components/schemas/Reference'}
        client: {$ref: '#/components/schemas/Reference'}
        scopes:
          type: array
          description: What is about to be granted.
          items: {type: string}
        userClaims: {$ref: '#/components/schemas/Claims'}
        contextCustomParams: {$ref: '#/components/schemas/ContextParams'}
      example:
        user: {id: maya}
        client: {id: shop}
        scopes: [openid, profile, orders]
        userClaims: {name: Maya Okafor, preferred_username: maya}
        contextCustomParams: {store: [lisbon]}
    AccessTokenReply:
      type: object
      properties:
        removeScopes:
          type: array
          description: Scopes to withhold. Unknown ones are ignored; removing all denies the token.
          nullable: true
          items: {type: string}
        additionalClaims: {$ref: '#/components/schemas/Claims'}
      example:
        removeScopes: [orders]
        additionalClaims: {plan: gold}

    UserDetailsRequest:
      type: object
      required: [user, scopes, claims]
      properties:
        user: {$ref: '#/components/schemas/Reference'}
        scopes: {type: array, items: {type: string}}
        claims: {$ref: '#/components/schemas/Claims'}
        contextCustomParams: {$ref: '#/components/schemas/ContextParams'}
      example:
        user: {id: maya}
        scopes: [openid, profile]
        claims: {sub: maya, name: Maya Okafor, preferred_username: maya}
        contextCustomParams: null
    UserDetailsReply:
      type: object
      description: An empty object or a null `claims` changes nothing. Other keys without `claims` are a fault.
      properties:
        claims: {$ref: '#/components/schemas/Claims'}
      example:
        claims: {name: Maya O., department: logistics}

    PersonReport:
      type: object
      description: An empty object changes nothing. Other keys without `groups` are a fault.
      properties:
        groups:
          type: array
          nullable: true
          items: {$ref: '#/components/schemas/Claims'}
      additionalProperties: {$ref: '#/components/schemas/JSON'}
      x-go-type: map[string]json.RawMessage
      example:
        groups:
          - {id: 0b9c6f0e-5f4e-4b53-9a55-0d1f6c1f7a10, name: Warehouse, policies: [{name: ship_orders}]}

    Event:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string}
        timestamp: {type: string, format: date-time, description: When the event happened.}
        data: {type: object, additionalProperties: true, x-go-type: json.RawMessage}
      example: {type: identity.created, timestamp: '2026-05-04T09:30:00Z', data: {id: maya, actor: 'client:admin'}}
