openapi: 3.0.3
info:
  title: Postern configuration API
  version: 1.0.0
  description: |
    Web hooks, OAuth clients, API clients, scopes and signing keys. Compatible with the OneWelcome
    Access configuration APIs.

    A field or value that Postern would not act on is refused by name, unless it is the original's and
    is empty. An optional field that is `null` counts as not sent, unless it says otherwise.

    Secrets go in and never come out. A caller creates, changes and deletes only clients whose API
    scopes and namespace rights it holds itself.
servers:
  - url: /api/v1/configuration
tags:
  - {name: Web hooks, description: Services that Postern asks before it issues a token.}
  - {name: Web clients, description: Applications that get tokens for people or for themselves.}
  - {name: API clients, description: Machines that call Postern's own APIs.}
  - {name: Scopes, description: What a client may ask for.}
  - {name: Signing keys, description: The keys behind every JWT.}

paths:
  /web-hooks:
    get:
      operationId: listWebHooks
      x-reference: [200, 401, 403]
      tags: [Web hooks]
      summary: List web hooks
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: All web hooks, in the order of their ids.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WebHookList'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createWebHook
      x-reference: [201, 400, 401, 403, 409]
      tags: [Web hooks]
      summary: Create a web hook
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewWebHook'}
      responses:
        '201': {$ref: '#/components/responses/Created'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /web-hooks/{id}:
    parameters:
      - name: id
        in: path
        required: true
        schema: {type: string, maxLength: 255}
    get:
      operationId: getWebHook
      x-reference: [200, 401, 403, 404]
      tags: [Web hooks]
      summary: Read a web hook
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The web hook.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WebHook'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: updateWebHook
      x-reference: [204, 400, 401, 403, 404]
      tags: [Web hooks]
      summary: Change a web hook
      description: Fields that are not sent keep their values, and the merged result must be valid.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebHookChange'}
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteWebHook
      x-reference: [204, 401, 403, 404]
      tags: [Web hooks]
      summary: Delete a web hook
      description: Clients that use it stop calling it.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /web-hooks/{id}/try:
    parameters:
      - name: id
        in: path
        required: true
        schema: {type: string, maxLength: 255}
    post:
      operationId: tryWebHook
      tags: [Web hooks]
      summary: Try a web hook
      description: >-
        Calls this hook alone, as a token request would, and issues no token. The call is real, but
        counts in no metric and no list of failures. Its password or JWT is withheld from the result.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebHookTrialRequest'}
      responses:
        '200':
          description: What happened, also if the hook denied the request or failed.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WebHookTrial'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /web-hooks/{id}/failures:
    parameters:
      - name: id
        in: path
        required: true
        schema: {type: string, maxLength: 255}
    get:
      operationId: listWebHookFailures
      tags: [Web hooks]
      summary: List a web hook's recent failures
      description: A denial is no failure. After ten in quick succession, each replica keeps one a second.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: Up to 50 failures of the last seven days, newest first.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WebHookFailureList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /web-clients:
    get:
      operationId: listWebClients
      tags: [Web clients]
      summary: List web clients
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      parameters:
        - $ref: '#/components/parameters/Page'
      responses:
        '200':
          description: Up to 100 web clients, in the order of their ids.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WebClientList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createWebClient
      tags: [Web clients]
      summary: Create a web client
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewWebClient'}
      responses:
        '201': {$ref: '#/components/responses/Created'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /web-clients/{client_id}:
    parameters:
      - name: client_id
        in: path
        required: true
        schema: {type: string, maxLength: 255}
    get:
      operationId: getWebClient
      tags: [Web clients]
      summary: Read a web client
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The web client.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WebClient'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: updateWebClient
      tags: [Web clients]
      summary: Change a web client
      description: Fields that are not sent keep their values, and the merged result must be valid.
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebClientChange'}
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteWebClient
      tags: [Web clients]
      summary: Delete a web client
      description: Its tokens stop working.
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api-clients:
    get:
      operationId: listAPIClients
      tags: [API clients]
      summary: List API clients
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      parameters:
        - $ref: '#/components/parameters/Page'
      responses:
        '200':
          description: Up to 100 API clients, in the order of their ids.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/APIClientList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createAPIClient
      tags: [API clients]
      summary: Create an API client
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewAPIClient'}
      responses:
        '201': {$ref: '#/components/responses/Created'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /api-clients/{client_id}:
    parameters:
      - name: client_id
        in: path
        required: true
        schema: {type: string, maxLength: 255}
    get:
      operationId: getAPIClient
      tags: [API clients]
      summary: Read an API client
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The API client.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/APIClient'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: updateAPIClient
      tags: [API clients]
      summary: Change an API client
      description: Fields that are not sent keep their values, and the merged result must be valid. The last client with `onegini_api_admin` keeps that scope.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/APIClientChange'}
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteAPIClient
      tags: [API clients]
      summary: Delete an API client
      description: Its tokens stop working. The last client with `onegini_api_admin` cannot be deleted.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /scopes:
    get:
      operationId: listScopes
      tags: [Scopes]
      summary: List scopes
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      parameters:
        - $ref: '#/components/parameters/Page'
      responses:
        '200':
          description: Up to 100 scopes, in the order of their ids.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ScopeList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createScope
      tags: [Scopes]
      summary: Create a scope
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewScope'}
      responses:
        '201': {$ref: '#/components/responses/Created'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /scopes/{scope_id}:
    parameters:
      - name: scope_id
        in: path
        required: true
        schema: {type: string, maxLength: 255}
    get:
      operationId: getScope
      tags: [Scopes]
      summary: Read a scope
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The scope.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Scope'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: updateScope
      tags: [Scopes]
      summary: Change a scope
      description: Fields that are not sent return to their defaults. A built-in scope cannot be changed.
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ScopeChange'}
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteScope
      tags: [Scopes]
      summary: Delete a scope
      description: Clients that have it lose it. A built-in scope cannot be deleted.
      security:
        - machineToken: [onegini_api_config]
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /signing-keys:
    get:
      operationId: listSigningKeys
      tags: [Signing keys]
      summary: List the published signing keys
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The keys, newest first.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SigningKeyList'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: rotateSigningKey
      tags: [Signing keys]
      summary: Start signing with a new key
      description: The old key stays published until the last token that it signed has expired.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The new key.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SigningKey'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /signing-keys/{kid}/revoke:
    parameters:
      - name: kid
        in: path
        required: true
        description: The id of the active key. Any other is 404, so a request that is repeated changes nothing.
        schema: {type: string, maxLength: 255}
    post:
      operationId: revokeSigningKeys
      tags: [Signing keys]
      summary: Withdraw the active key and all before it
      description: >-
        For a key that has leaked. A new key takes over and is the only one published. Once this has
        answered, no replica accepts a JWT that an earlier key signed, the caller's own token included.
        Sessions, refresh tokens and opaque access tokens stay.
      security:
        - machineToken: [onegini_api_admin]
        - clientSecret: []
        - clientAssertion: []
      responses:
        '200':
          description: The new key.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SigningKey'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

components:
  securitySchemes:
    machineToken:
      type: oauth2
      description: An access token that a client got for itself.
      flows:
        clientCredentials:
          tokenUrl: /oauth/v1/token
          scopes:
            onegini_api_admin: Everything in this API.
            onegini_api_config: Web clients and scopes.
    clientSecret:
      type: http
      scheme: basic
      description: An API client's id and secret. The client needs the scope that a token would.
    clientAssertion:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: >-
        A JWT that an API client signed itself (PrivateKeyJWT), with its id in `iss` and `sub`, the
        issuer in `aud`, and `exp` at most an hour ahead. With a `jti` it works once. The client
        needs the scope that a token would.

  parameters:
    Page:
      name: page
      in: query
      description: The page, counted from 0. A page with fewer than 100 entries is the last.
      schema: {type: integer, minimum: 0, maximum: 1000000, default: 0}

  responses:
    Created:
      description: Created. The body is empty.
      headers:
        Location:
          description: The path of the new object.
          required: true
          schema: {type: string, example: /api/v1/configuration/web-hooks/billing}
    Done:
      description: Done. The body is empty.
    InvalidRequest:
      description: The input is wrong. `details` has one entry for each wrong field.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: invalid_request, message: The request has wrong or missing fields., details: ['name: is required']}
    Unauthorized:
      description: The credentials are missing or wrong.
      headers:
        WWW-Authenticate:
          description: The kinds of credentials that would do.
          required: true
          schema: {type: string}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: unauthorized, message: The client id or secret is wrong., details: []}
    Forbidden:
      description: The caller lacks the scope, or a right that the client in question has.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: forbidden, message: This operation needs the scope onegini_api_admin., details: []}
    NotFound:
      description: Nothing has this id.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: not_found, message: 'There is no web hook with the id "billing".', details: []}
    Conflict:
      description: The id is taken, or the object must stay as it is.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: conflict, message: 'A web hook with the id "billing" already exists.', details: []}
    TooLarge:
      description: The body is over 1 MiB.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: invalid_request, message: The request body is over the limit of 1 MiB., details: []}
    Throttled:
      description: The caller's network address has sent too many wrong secrets for this client.
      headers:
        Retry-After: {required: true, description: Seconds to wait., schema: {type: integer}}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: too_many_requests, message: The limit of 50 wrong secrets is reached., details: []}
    InternalError:
      description: Postern failed. Its log has the cause, under the `X-Request-Id` of the reply.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: internal_error, message: Postern could not complete the request., details: []}
    Unavailable:
      description: The database does not answer. Try again.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: temporarily_unavailable, message: The database is not available. Try again shortly., details: []}

  schemas:
    Error:
      type: object
      required: [code, message, details]
      x-reference: []
      properties:
        code:
          type: string
          description: >-
            One of `invalid_request`, `unauthorized`, `forbidden`, `not_found`, `conflict`,
            `too_many_requests`, `internal_error` and `temporarily_unavailable`.
        message: {type: string}
        details:
          type: array
          description: 'Each entry reads `<field>: <what is wrong>`.'
          items: {type: string}

    Name: {type: string, minLength: 1, maxLength: 255}
    Names: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Name'}}
    Address: {type: string, maxLength: 4096}
    Addresses: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Address'}}
    Secret: {type: string, minLength: 1, maxLength: 1024}
    Seconds: {type: integer, minimum: 1, maximum: 315360000}
    PublicKey:
      type: string
      maxLength: 8192
      description: >-
        The key that checks the client's assertions: RSA of 2,048 to 4,096 bits, or EC from P-256
        up. An X.509 public key or certificate as PEM or base64, or a JWK. `jwks_uri` wins over it.

    WebHookType:
      type: string
      enum: [CUSTOMIZE_TOKEN, USER_DETAILS_CUSTOMIZATION, DABP]
    WebHookAuthentication:
      type: string
      description: How Postern proves itself to the hook. `BASIC` needs `username` and `password`.
      enum: [JWT, BASIC, NONE]
    WebHookBaseURI:
      type: string
      description: An http or https address. Postern adds the path for the hook's type.
      pattern: '^[Hh][Tt][Tt][Pp][Ss]?://'
      x-pattern-means: an http or https URL
      maxLength: 4096
    WebHook:
      type: object
      required: [id, type, name, base_uri, authentication_method]
      x-reference: [id, type, name, base_uri, authentication_method]
      properties:
        id: {$ref: '#/components/schemas/Name'}
        type: {$ref: '#/components/schemas/WebHookType'}
        name: {$ref: '#/components/schemas/Name'}
        base_uri: {$ref: '#/components/schemas/WebHookBaseURI'}
        authentication_method: {$ref: '#/components/schemas/WebHookAuthentication'}
        username: {type: string}
      example:
        id: billing
        type: CUSTOMIZE_TOKEN
        name: Billing plan
        base_uri: https://billing.example.com/hooks
        authentication_method: JWT
    WebHookList:
      type: object
      required: [result]
      x-reference: [result]
      properties:
        result: {type: array, items: {$ref: '#/components/schemas/WebHook'}}
    NewWebHook:
      type: object
      additionalProperties: false
      required: [type, name, base_uri, authentication_method]
      x-reference: [type, name, base_uri, authentication_method]
      properties:
        id: {type: string, maxLength: 255, description: 'If it is absent or empty, Postern makes a UUID.'}
        type: {$ref: '#/components/schemas/WebHookType'}
        name: {$ref: '#/components/schemas/Name'}
        base_uri: {$ref: '#/components/schemas/WebHookBaseURI'}
        authentication_method: {$ref: '#/components/schemas/WebHookAuthentication'}
        username: {type: string, maxLength: 255, nullable: true}
        password: {type: string, maxLength: 1024, nullable: true}
      allOf:
        - anyOf:
            - {required: [authentication_method], properties: {authentication_method: {type: string, enum: [JWT, NONE]}}}
            - {required: [username, password], properties: {username: {type: string}, password: {type: string}}}
      example:
        id: billing
        type: CUSTOMIZE_TOKEN
        name: Billing plan
        base_uri: https://billing.example.com/hooks
        authentication_method: JWT
    WebHookTrialRequest:
      type: object
      additionalProperties: false
      properties:
        client_id:
          description: A web client. The default is a made-up one, `example`, that may ask for any scope.
          allOf: [{$ref: '#/components/schemas/Name'}]
        user_id:
          description: An identity. Without one, a `CUSTOMIZE_TOKEN` hook is tried on client credentials. The other types need one.
          allOf: [{$ref: '#/components/schemas/Name'}]
        scopes:
          description: The default is the client's `default_scopes`.
          allOf: [{$ref: '#/components/schemas/Names'}]
        context:
          type: object
          description: What the hook gets as `contextCustomParams`.
          maxProperties: 100
          additionalProperties: {type: array, maxItems: 100, items: {type: string, maxLength: 1024}}
      example:
        client_id: shop
        user_id: maya
    Claims:
      type: object
      additionalProperties: true
      x-go-type: json.RawMessage
      x-go-type-skip-optional-pointer: true
    Headers:
      type: object
      additionalProperties: {type: string}
    WebHookRequest:
      type: object
      required: [method, url, headers, body]
      properties:
        method: {type: string}
        url: {type: string}
        headers: {$ref: '#/components/schemas/Headers'}
        body: {type: string}
    WebHookReply:
      type: object
      description: Absent if the hook did not answer.
      required: [status, headers, body]
      properties:
        status: {type: integer}
        headers: {$ref: '#/components/schemas/Headers'}
        body: {type: string}
    DecodedJWT:
      type: object
      description: The JWT that the hook was sent, without its signature.
      required: [header, claims]
      properties:
        header: {$ref: '#/components/schemas/Claims'}
        claims: {$ref: '#/components/schemas/Claims'}
    WebHookTrial:
      type: object
      description: >-
        `before` and `after` are the claims of the access token for a `CUSTOMIZE_TOKEN` hook, and
        the person's claims for the others. Only the outcome `ACCEPTED` has `after`.
      required: [outcome, took_ms, request, before]
      properties:
        outcome: {type: string, enum: [ACCEPTED, DENIED, FAILED]}
        cause: {type: string, description: Why there would be no token.}
        took_ms: {type: integer}
        request: {$ref: '#/components/schemas/WebHookRequest'}
        jwt: {$ref: '#/components/schemas/DecodedJWT'}
        reply: {$ref: '#/components/schemas/WebHookReply'}
        before: {$ref: '#/components/schemas/Claims'}
        after: {$ref: '#/components/schemas/Claims'}
      example:
        outcome: ACCEPTED
        took_ms: 12
        request:
          method: POST
          url: https://billing.example.com/hooks/v1/customize-access-token
          headers: {Authorization: Bearer (withheld)}
          body: '{"client":{"id":"shop"},"scopes":["orders"]}'
        jwt:
          header: {alg: RS256, typ: JWT}
          claims: {aud: 'https://billing.example.com/hooks'}
        reply:
          status: 200
          headers: {Content-Type: application/json}
          body: '{"additionalClaims":{"plan":"gold"}}'
        before: {sub: 'client:shop', scope: orders}
        after: {sub: 'client:shop', scope: orders, plan: gold}
    WebHookFailure:
      type: object
      required: [failed_at, cause, took_ms]
      properties:
        failed_at: {type: string, format: date-time}
        status: {type: integer, description: Absent if the hook did not answer.}
        cause: {type: string}
        took_ms: {type: integer}
      example:
        failed_at: '2026-05-04T09:30:00Z'
        cause: no reply in time
        took_ms: 5000
    WebHookFailureList:
      type: object
      required: [result]
      properties:
        result: {type: array, items: {$ref: '#/components/schemas/WebHookFailure'}}
    WebHookChange:
      type: object
      description: "`id` may be sent, but not changed. `null` removes the username or password."
      additionalProperties: false
      properties:
        id: {$ref: '#/components/schemas/Name'}
        type: {$ref: '#/components/schemas/WebHookType'}
        name: {$ref: '#/components/schemas/Name'}
        base_uri: {$ref: '#/components/schemas/WebHookBaseURI'}
        authentication_method: {$ref: '#/components/schemas/WebHookAuthentication'}
        username: {type: string, maxLength: 255, nullable: true}
        password: {type: string, maxLength: 1024, nullable: true}
      example:
        name: Billing and quota

    GrantType:
      type: string
      enum: [AUTHORIZATION_CODE, CLIENT_CREDENTIALS]
    WebClientAuthentication:
      type: string
      description: >-
        `CLIENT_SECRET_BASIC`, the default, takes the secret in the header or the form. `PKCE` and
        `PUBLIC` both mean a client with no secret, which can only use the code grant, with PKCE.
      enum: [CLIENT_SECRET_BASIC, PRIVATE_KEY_JWT, PKCE, PUBLIC]
    AccessTokenFormat:
      type: string
      description: The default is `OPAQUE` for a web client and `JWT` for an API client.
      enum: [OPAQUE, JWT]
    OpenIDConnect:
      type: object
      description: ID tokens and logout. A change merges these fields one by one.
      additionalProperties: false
      properties:
        expiration_time_seconds:
          description: The lifetime of an ID token. The default is 3,600.
          allOf: [{$ref: '#/components/schemas/Seconds'}]
        additional_audiences: {$ref: '#/components/schemas/Names'}
        delete_tokens_on_logout: {type: boolean, description: Signing out revokes the tokens of that session.}
        post_logout_redirect_url: {$ref: '#/components/schemas/Address'}
        additional_post_logout_redirect_urls: {$ref: '#/components/schemas/Addresses'}
        id_token_encryption_enabled:
          type: boolean
          description: Postern does not encrypt ID tokens.
          enum: [false]
          x-go-type: bool
        id_token_encryption_method: {$ref: '#/components/schemas/AlwaysEmpty'}
        id_token_jwks_uri: {$ref: '#/components/schemas/AlwaysEmpty'}
        front_channel_logout_url: {$ref: '#/components/schemas/AlwaysEmpty'}
    AlwaysEmpty:
      type: string
      description: Postern lacks what this would set, so only the empty text is accepted.
      maxLength: 0
    AlwaysNone:
      type: array
      description: Postern lacks what this would set, so only the empty list is accepted.
      maxItems: 0
      items: {type: string}
    AlwaysOn:
      type: boolean
      description: Postern always works this way, so only `true` is accepted.
      enum: [true]
      x-go-type: bool
    AlwaysOff:
      type: boolean
      description: Postern never works this way, so only `false` is accepted.
      enum: [false]
      x-go-type: bool
    WebClient:
      type: object
      required: [client_id, name, grant_types, client_authentication_method, access_token_format]
      properties:
        client_id: {$ref: '#/components/schemas/Name'}
        name: {$ref: '#/components/schemas/Name'}
        grant_types: {type: array, minItems: 1, maxItems: 10, items: {$ref: '#/components/schemas/GrantType'}}
        client_authentication_method: {$ref: '#/components/schemas/WebClientAuthentication'}
        public_jwk: {$ref: '#/components/schemas/PublicKey'}
        jwks_uri: {$ref: '#/components/schemas/Address'}
        access_token_format: {$ref: '#/components/schemas/AccessTokenFormat'}
        redirect_url: {$ref: '#/components/schemas/Address'}
        additional_redirect_urls: {$ref: '#/components/schemas/Addresses'}
        access_grant_expires_in: {type: integer, minimum: 1, maximum: 600}
        access_token_expires_in: {$ref: '#/components/schemas/Seconds'}
        refresh_token_enabled: {type: boolean}
        refresh_token_expires_in: {$ref: '#/components/schemas/Seconds'}
        max_refresh_token_validity: {type: integer, minimum: 1, maximum: 315360000}
        default_scopes: {$ref: '#/components/schemas/Names'}
        additional_scopes: {$ref: '#/components/schemas/Names'}
        resource_gateway_ids: {$ref: '#/components/schemas/Names'}
        additional_audiences: {$ref: '#/components/schemas/Names'}
        consent_disabled: {type: boolean}
        web_hook_ids: {$ref: '#/components/schemas/Names'}
        open_id_connect: {$ref: '#/components/schemas/OpenIDConnect'}
      example:
        client_id: shop
        name: Shop
        grant_types: [AUTHORIZATION_CODE]
        client_authentication_method: PKCE
        access_token_format: JWT
        redirect_url: https://shop.example.com/callback
        default_scopes: [openid, profile]
        web_hook_ids: [billing]
    WebClientList:
      type: object
      required: [result]
      properties:
        result: {type: array, items: {$ref: '#/components/schemas/WebClient'}}
    NewWebClient:
      type: object
      additionalProperties: false
      required: [client_id, name, grant_types]
      properties:
        client_id: {$ref: '#/components/schemas/Name'}
        name: {$ref: '#/components/schemas/Name'}
        grant_types: {type: array, minItems: 1, maxItems: 10, items: {$ref: '#/components/schemas/GrantType'}}
        client_authentication_method: {$ref: '#/components/schemas/WebClientAuthentication'}
        client_secret: {type: string, maxLength: 1024}
        public_jwk: {$ref: '#/components/schemas/PublicKey'}
        jwks_uri: {$ref: '#/components/schemas/Address'}
        access_token_format: {$ref: '#/components/schemas/AccessTokenFormat'}
        redirect_url:
          description: Required with the code grant. https, http on loopback, or an app's own scheme.
          allOf: [{$ref: '#/components/schemas/Address'}]
        additional_redirect_urls: {$ref: '#/components/schemas/Addresses'}
        access_grant_expires_in: {type: integer, minimum: 1, maximum: 600, description: The lifetime of a code. The default is 60.}
        access_token_expires_in:
          description: The default is 3,600.
          allOf: [{$ref: '#/components/schemas/Seconds'}]
        refresh_token_enabled: {type: boolean}
        refresh_token_expires_in:
          description: How long one refresh token lasts. The default is 30 days.
          allOf: [{$ref: '#/components/schemas/Seconds'}]
        max_refresh_token_validity:
          type: integer
          description: How long after the authorization refreshing ends. Absent or null means never.
          minimum: 1
          maximum: 315360000
          nullable: true
        default_scopes:
          description: Granted when a request names no scope.
          allOf: [{$ref: '#/components/schemas/Names'}]
        additional_scopes:
          description: Granted on request. With neither list, a client with the code grant gets `openid`, `profile` and `email`.
          allOf: [{$ref: '#/components/schemas/Names'}]
        resource_gateway_ids:
          description: Added to the `aud` of access tokens, as `additional_audiences` are.
          allOf: [{$ref: '#/components/schemas/Names'}]
        additional_audiences: {$ref: '#/components/schemas/Names'}
        consent_disabled: {type: boolean}
        web_hook_ids:
          description: Hooks of one type run in this order.
          allOf: [{$ref: '#/components/schemas/Names'}]
        open_id_connect: {$ref: '#/components/schemas/OpenIDConnect'}
        simultaneous_sessions_allowed: {$ref: '#/components/schemas/AlwaysOn'}
        session_based_silent_auth: {$ref: '#/components/schemas/AlwaysOn'}
        legacy_group_permissions_enabled: {$ref: '#/components/schemas/AlwaysOff'}
        max_simultaneous_sessions: {$ref: '#/components/schemas/AlwaysZero'}
        additional_identity_provider_ids: {$ref: '#/components/schemas/AlwaysNone'}
        identity_provider_id: {$ref: '#/components/schemas/AlwaysEmpty'}
        hashed_client_secret: {$ref: '#/components/schemas/AlwaysEmpty'}
        template_set: {$ref: '#/components/schemas/AlwaysEmpty'}
        device_verification_uri: {$ref: '#/components/schemas/AlwaysEmpty'}
        device_verification_uri_complete: {$ref: '#/components/schemas/AlwaysEmpty'}
      allOf:
        - anyOf:
            - required: [client_secret]
              properties: {client_authentication_method: {type: string, enum: [CLIENT_SECRET_BASIC]}, client_secret: {type: string}}
            - required: [client_authentication_method, public_jwk]
              properties: {client_authentication_method: {type: string, enum: [PRIVATE_KEY_JWT]}, public_jwk: {type: string}}
            - required: [client_authentication_method, jwks_uri]
              properties: {client_authentication_method: {type: string, enum: [PRIVATE_KEY_JWT]}, jwks_uri: {type: string}}
            - required: [client_authentication_method]
              properties: {client_authentication_method: {type: string, enum: [PKCE, PUBLIC]}}
        - anyOf:
            - {required: [grant_types], properties: {grant_types: {type: array, items: {type: string, enum: [CLIENT_CREDENTIALS]}}}}
            - {required: [redirect_url], properties: {redirect_url: {type: string}}}
      example:
        client_id: shop
        name: Shop
        grant_types: [AUTHORIZATION_CODE]
        client_authentication_method: PKCE
        redirect_url: https://shop.example.com/callback
    WebClientChange:
      type: object
      description: The fields of `NewWebClient`. `client_id` may be sent, but not changed.
      additionalProperties: false
      properties:
        client_id: {$ref: '#/components/schemas/Name'}
        name: {$ref: '#/components/schemas/Name'}
        grant_types: {type: array, minItems: 1, maxItems: 10, items: {$ref: '#/components/schemas/GrantType'}}
        client_authentication_method: {$ref: '#/components/schemas/WebClientAuthentication'}
        client_secret: {$ref: '#/components/schemas/Secret'}
        public_jwk: {$ref: '#/components/schemas/PublicKey'}
        jwks_uri: {$ref: '#/components/schemas/Address'}
        access_token_format: {$ref: '#/components/schemas/AccessTokenFormat'}
        redirect_url: {$ref: '#/components/schemas/Address'}
        additional_redirect_urls: {$ref: '#/components/schemas/Addresses'}
        access_grant_expires_in: {type: integer, minimum: 1, maximum: 600}
        access_token_expires_in: {$ref: '#/components/schemas/Seconds'}
        refresh_token_enabled: {type: boolean}
        refresh_token_expires_in: {$ref: '#/components/schemas/Seconds'}
        max_refresh_token_validity: {type: integer, minimum: 1, maximum: 315360000, nullable: true}
        default_scopes: {$ref: '#/components/schemas/Names'}
        additional_scopes: {$ref: '#/components/schemas/Names'}
        resource_gateway_ids: {$ref: '#/components/schemas/Names'}
        additional_audiences: {$ref: '#/components/schemas/Names'}
        consent_disabled: {type: boolean}
        web_hook_ids: {$ref: '#/components/schemas/Names'}
        open_id_connect: {$ref: '#/components/schemas/OpenIDConnect'}
        simultaneous_sessions_allowed: {$ref: '#/components/schemas/AlwaysOn'}
        session_based_silent_auth: {$ref: '#/components/schemas/AlwaysOn'}
        legacy_group_permissions_enabled: {$ref: '#/components/schemas/AlwaysOff'}
        max_simultaneous_sessions: {$ref: '#/components/schemas/AlwaysZero'}
        additional_identity_provider_ids: {$ref: '#/components/schemas/AlwaysNone'}
        identity_provider_id: {$ref: '#/components/schemas/AlwaysEmpty'}
        hashed_client_secret: {$ref: '#/components/schemas/AlwaysEmpty'}
        template_set: {$ref: '#/components/schemas/AlwaysEmpty'}
        device_verification_uri: {$ref: '#/components/schemas/AlwaysEmpty'}
        device_verification_uri_complete: {$ref: '#/components/schemas/AlwaysEmpty'}
      example:
        web_hook_ids: [billing]

    APIClientAuthentication:
      type: string
      description: The default is `client_secret_basic`.
      enum: [client_secret_basic, private_key_jwt]
    Action:
      type: string
      enum: [READ, CREATE, EDIT, DELETE, '*']
      x-enum-varnames: [Read, Create, Edit, Delete, All]
    Permission:
      type: object
      description: Rights in a namespace of secrets and events. `*` stands for all namespaces or all actions.
      additionalProperties: false
      required: [namespace, actions]
      properties:
        namespace: {$ref: '#/components/schemas/Name'}
        actions: {type: array, minItems: 1, maxItems: 10, items: {$ref: '#/components/schemas/Action'}}
    APIClient:
      type: object
      required: [client_id, name, scopes, authentication_method]
      properties:
        client_id: {$ref: '#/components/schemas/Name'}
        name: {$ref: '#/components/schemas/Name'}
        scopes: {$ref: '#/components/schemas/Names'}
        permissions: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Permission'}}
        authentication_method: {$ref: '#/components/schemas/APIClientAuthentication'}
        public_jwk: {$ref: '#/components/schemas/PublicKey'}
        jwks_uri: {$ref: '#/components/schemas/Address'}
        access_token_format: {$ref: '#/components/schemas/AccessTokenFormat'}
        access_token_expires_in: {$ref: '#/components/schemas/Seconds'}
      example:
        client_id: deploy
        name: Deployment pipeline
        scopes: [onegini_api_config]
        authentication_method: client_secret_basic
    APIClientList:
      type: object
      required: [result]
      properties:
        result: {type: array, items: {$ref: '#/components/schemas/APIClient'}}
    NewAPIClient:
      type: object
      description: A client needs `scopes`, `permissions` or both. Its access tokens last 3,600 seconds by default.
      additionalProperties: false
      required: [client_id, name]
      properties:
        client_id: {$ref: '#/components/schemas/Name'}
        name: {$ref: '#/components/schemas/Name'}
        scopes: {$ref: '#/components/schemas/Names'}
        permissions: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Permission'}}
        authentication_method: {$ref: '#/components/schemas/APIClientAuthentication'}
        client_secret: {type: string, maxLength: 1024}
        public_jwk: {$ref: '#/components/schemas/PublicKey'}
        jwks_uri: {$ref: '#/components/schemas/Address'}
        access_token_format: {$ref: '#/components/schemas/AccessTokenFormat'}
        access_token_expires_in: {$ref: '#/components/schemas/Seconds'}
        public_base_uri: {$ref: '#/components/schemas/AlwaysEmpty'}
      allOf:
        - anyOf:
            - required: [client_secret]
              properties: {authentication_method: {type: string, enum: [client_secret_basic]}, client_secret: {type: string}}
            - required: [authentication_method, public_jwk]
              properties: {authentication_method: {type: string, enum: [private_key_jwt]}, public_jwk: {type: string}}
            - required: [authentication_method, jwks_uri]
              properties: {authentication_method: {type: string, enum: [private_key_jwt]}, jwks_uri: {type: string}}
        - anyOf:
            - {required: [scopes], properties: {scopes: {$ref: '#/components/schemas/Names'}}}
            - {required: [permissions], properties: {permissions: {type: array, items: {$ref: '#/components/schemas/Permission'}}}}
      example:
        client_id: deploy
        name: Deployment pipeline
        scopes: [onegini_api_config]
        client_secret: a-long-random-text
    APIClientChange:
      type: object
      description: The fields of `NewAPIClient`. `client_id` may be sent, but not changed.
      additionalProperties: false
      properties:
        client_id: {$ref: '#/components/schemas/Name'}
        name: {$ref: '#/components/schemas/Name'}
        scopes: {$ref: '#/components/schemas/Names'}
        permissions: {type: array, maxItems: 100, items: {$ref: '#/components/schemas/Permission'}}
        authentication_method: {$ref: '#/components/schemas/APIClientAuthentication'}
        client_secret: {$ref: '#/components/schemas/Secret'}
        public_jwk: {$ref: '#/components/schemas/PublicKey'}
        jwks_uri: {$ref: '#/components/schemas/Address'}
        access_token_format: {$ref: '#/components/schemas/AccessTokenFormat'}
        access_token_expires_in: {$ref: '#/components/schemas/Seconds'}
        public_base_uri: {$ref: '#/components/schemas/AlwaysEmpty'}
      example:
        client_secret: another-long-random-text

    ScopeID: {type: string, pattern: '^[A-Za-z0-9_-]+$', x-pattern-means: 'letters, digits, _ and -', maxLength: 20}
    ScopeDescriptions:
      type: object
      description: What the consent page says about the scope, by language tag.
      maxProperties: 100
      additionalProperties: {type: string, maxLength: 1024}
    AlwaysZero:
      type: integer
      description: Postern lacks what this would set, so only 0 is accepted.
      minimum: 0
      maximum: 0
    Scope:
      type: object
      required: [scope_id, descriptions, persistent_consent, authentication_level, usage_limit]
      properties:
        scope_id: {type: string}
        descriptions: {$ref: '#/components/schemas/ScopeDescriptions'}
        persistent_consent: {type: boolean, description: A person is asked only once for each client.}
        authentication_level: {$ref: '#/components/schemas/AlwaysZero'}
        usage_limit: {$ref: '#/components/schemas/AlwaysZero'}
      example:
        scope_id: orders
        descriptions: {en: See your orders}
        persistent_consent: true
        authentication_level: 0
        usage_limit: 0
    ScopeList:
      type: object
      required: [result]
      properties:
        result: {type: array, items: {$ref: '#/components/schemas/Scope'}}
    NewScope:
      type: object
      additionalProperties: false
      required: [scope_id]
      properties:
        scope_id: {$ref: '#/components/schemas/ScopeID'}
        descriptions: {$ref: '#/components/schemas/ScopeDescriptions'}
        persistent_consent: {type: boolean, description: A person is asked only once for each client.}
        authentication_level: {$ref: '#/components/schemas/AlwaysZero'}
        usage_limit: {$ref: '#/components/schemas/AlwaysZero'}
        service_endpoint: {$ref: '#/components/schemas/AlwaysEmpty'}
        verification_failed_endpoint: {$ref: '#/components/schemas/AlwaysEmpty'}
      example:
        scope_id: orders
        descriptions: {en: See your orders}
        persistent_consent: true
    ScopeChange:
      type: object
      description: The fields of `NewScope`. `scope_id` may be sent, but not changed.
      additionalProperties: false
      properties:
        scope_id: {$ref: '#/components/schemas/Name'}
        descriptions: {$ref: '#/components/schemas/ScopeDescriptions'}
        persistent_consent: {type: boolean, description: A person is asked only once for each client.}
        authentication_level: {$ref: '#/components/schemas/AlwaysZero'}
        usage_limit: {$ref: '#/components/schemas/AlwaysZero'}
        service_endpoint: {$ref: '#/components/schemas/AlwaysEmpty'}
        verification_failed_endpoint: {$ref: '#/components/schemas/AlwaysEmpty'}
      example:
        descriptions: {en: See your orders}
        persistent_consent: true

    SigningKey:
      type: object
      required: [kid, alg, active, created_at]
      properties:
        kid: {type: string}
        alg: {type: string}
        active: {type: boolean, description: New tokens are signed with this key.}
        created_at: {type: string, format: date-time}
      example:
        kid: 5mQ0c1rjV0Y3pKx9
        alg: RS256
        active: true
        created_at: '2026-05-04T09:30:00Z'
    SigningKeyList:
      type: object
      required: [result]
      properties:
        result: {type: array, items: {$ref: '#/components/schemas/SigningKey'}}
