openapi: 3.0.3
info:
  title: Postern events API
  version: 1.0.0
  description: |
    Events, the webhooks that subscribe to them, and the authorizations and secrets that those use.
    Compatible with the authorizations of Twinit's notification service and the secrets of its passport service.

    Every object is in exactly one namespace. The caller is an API client, and its `permissions` say what
    it may do in which. A missing action is 403. An object in a namespace that it cannot read is 404.

    A field that a body's schema does not list is 400. A secret, authorization or subscription can be
    sent back as it was read.
servers:
  - url: /
tags:
  - {name: Secrets, description: Values that go in and never come out.}
  - {name: Authorizations, description: How Postern proves itself to a webhook.}
  - {name: Subscriptions, description: Which events go to which address.}
  - {name: Events, description: What has happened.}

paths:
  /passportsvc/api/v1/secrets:
    get:
      operationId: listSecrets
      tags: [Secrets]
      summary: List secrets
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/NSFilter'
        - $ref: '#/components/parameters/Name'
        - $ref: '#/components/parameters/NameUnderscore'
        - $ref: '#/components/parameters/Count'
        - $ref: '#/components/parameters/Offset'
      responses:
        '200':
          description: One page, by name.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SecretList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createSecrets
      x-reference: [2XX]
      tags: [Secrets]
      summary: Create secrets, all or none
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/NSFilter'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewSecrets'}
      responses:
        '201':
          description: The new secrets.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SecretList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /passportsvc/api/v1/secrets/{id}:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: getSecret
      tags: [Secrets]
      summary: Read a secret
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200':
          description: The secret.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Secret'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: updateSecret
      tags: [Secrets]
      summary: Change a secret
      description: >-
        Fields that are not sent keep their values. A new value counts from the next delivery attempt.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SecretChange'}
      responses:
        '200':
          description: The secret as it is now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Secret'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: patchSecret
      tags: [Secrets]
      summary: Change a secret, by PATCH
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SecretChange'}
      responses:
        '200':
          description: The secret as it is now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Secret'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteSecret
      tags: [Secrets]
      summary: Delete a secret
      description: A secret that an authorization uses cannot be deleted.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204':
          description: Deleted.
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/authorization:
    get:
      operationId: listAuthorizations
      x-reference: [2XX]
      tags: [Authorizations]
      summary: List authorizations
      description: >-
        `namespaces`, in one of its spellings, is required.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Namespaces'
        - $ref: '#/components/parameters/NamespacesUnderscore'
        - $ref: '#/components/parameters/Namespace'
        - $ref: '#/components/parameters/NSFilterUnderscore'
        - $ref: '#/components/parameters/Name'
        - $ref: '#/components/parameters/NameUnderscore'
        - $ref: '#/components/parameters/Type'
        - $ref: '#/components/parameters/TypeUnderscore'
        - $ref: '#/components/parameters/Count'
        - $ref: '#/components/parameters/Offset'
      responses:
        '200':
          description: One page, by name.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AuthorizationList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createAuthorization
      x-reference: [2XX]
      tags: [Authorizations]
      summary: Create an authorization
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewAuthorization'}
      responses:
        '200':
          description: The new authorization.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Authorization'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/authorization/{id}:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: getAuthorization
      tags: [Authorizations]
      summary: Read an authorization
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200':
          description: The authorization.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Authorization'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: updateAuthorization
      x-reference: [2XX]
      tags: [Authorizations]
      summary: Change an authorization
      description: >-
        Fields that are not sent keep their values, inside the block too. A change of `_type` drops
        the old block.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Version'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/AuthorizationChange'}
      responses:
        '200':
          description: The authorization as it is now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Authorization'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: patchAuthorization
      tags: [Authorizations]
      summary: Change an authorization, by PATCH
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Version'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/AuthorizationChange'}
      responses:
        '200':
          description: The authorization as it is now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Authorization'}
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
      operationId: deleteAuthorization
      x-reference: [2XX]
      tags: [Authorizations]
      summary: Delete an authorization
      description: An authorization that a subscription uses cannot be deleted.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204':
          description: Deleted.
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription:
    get:
      operationId: listSubscriptions
      tags: [Subscriptions]
      summary: List subscriptions
      description: With no namespace named, all that the caller can read are listed.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Namespaces'
        - $ref: '#/components/parameters/NamespacesUnderscore'
        - $ref: '#/components/parameters/Namespace'
        - $ref: '#/components/parameters/NSFilterUnderscore'
        - $ref: '#/components/parameters/Name'
        - $ref: '#/components/parameters/NameUnderscore'
        - $ref: '#/components/parameters/Count'
        - $ref: '#/components/parameters/Offset'
      responses:
        '200':
          description: One page, by name.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/SubscriptionList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createSubscription
      tags: [Subscriptions]
      summary: Create a subscription
      description: >-
        It gets the events of its own namespace only, so the caller needs READ there as well as
        CREATE.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewSubscription'}
      responses:
        '200':
          description: The new subscription, with its `_signingSecret`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Subscription'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: getSubscription
      tags: [Subscriptions]
      summary: Read a subscription
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200':
          description: The subscription.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Subscription'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: updateSubscription
      tags: [Subscriptions]
      summary: Change a subscription
      description: Fields that are not sent keep their values. `_status` pauses and resumes it.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Version'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SubscriptionChange'}
      responses:
        '200':
          description: The subscription as it is now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Subscription'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    patch:
      operationId: patchSubscription
      tags: [Subscriptions]
      summary: Change a subscription, by PATCH
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Version'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/SubscriptionChange'}
      responses:
        '200':
          description: The subscription as it is now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Subscription'}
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
      operationId: deleteSubscription
      tags: [Subscriptions]
      summary: Delete a subscription
      description: Its waiting deliveries are dropped.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204':
          description: Deleted.
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/rotate:
    parameters:
      - $ref: '#/components/parameters/ID'
    post:
      operationId: rotateSigningSecret
      tags: [Subscriptions]
      summary: Make a new signing secret
      description: >-
        Each delivery is also signed with every secret that was replaced in the last day. If those
        are 32 already, it is 409. To give a secret of your own, change `_signingSecret` instead.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200':
          description: The subscription, with its new `_signingSecret`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Subscription'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/test:
    parameters:
      - $ref: '#/components/parameters/ID'
    post:
      operationId: testSubscription
      tags: [Subscriptions]
      summary: Send a test event
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '202':
          description: The event, of the type `subscription.test`. Only this subscription gets it.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Event'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/delivery:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: listAttempts
      tags: [Subscriptions]
      summary: List delivery attempts
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Count'
        - $ref: '#/components/parameters/Offset'
        - {name: _eventId, in: query, description: Only the attempts at this event., schema: {type: string, maxLength: 255}}
        - {name: _succeeded, in: query, description: 'Only those that succeeded, or only those that failed.', schema: {type: boolean}}
        - name: _status
          in: query
          description: Only those with this HTTP status. 0 stands for no answer.
          schema: {type: integer, minimum: 0, maximum: 999}
        - {name: _since, in: query, description: Only those begun at this time or later., schema: {type: string, format: date-time}}
        - {name: _until, in: query, description: Only those begun before this time., schema: {type: string, format: date-time}}
      responses:
        '200':
          description: One page, newest first.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AttemptList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/delivery/{eventId}/replay:
    parameters:
      - $ref: '#/components/parameters/ID'
      - $ref: '#/components/parameters/EventID'
    post:
      operationId: replayDelivery
      tags: [Subscriptions]
      summary: Send one event again
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '202':
          description: The delivery is due now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Replayed'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/replay:
    parameters:
      - $ref: '#/components/parameters/ID'
    post:
      operationId: replayFailed
      tags: [Subscriptions]
      summary: Send again every event whose last attempt failed
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '202':
          description: The deliveries are due now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Replayed'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/replay/range:
    parameters:
      - $ref: '#/components/parameters/ID'
    post:
      operationId: replayRange
      tags: [Subscriptions]
      summary: Send again the events of a span of time
      description: Only events that were queued for this subscription count, and only while they are kept.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ReplayRange'}
      responses:
        '202':
          description: The deliveries are due now.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Replayed'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/backlog:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: listBacklog
      tags: [Subscriptions]
      summary: List the events that wait for a subscription
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Count'
        - $ref: '#/components/parameters/Offset'
      responses:
        '200':
          description: One page, in the order that they are due.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/WaitingEventList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/subscription/{id}/backlog/count:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: countBacklog
      tags: [Subscriptions]
      summary: Count the events that wait for a subscription
      description: Unlike a list's `_total`, this count does not stop.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200':
          description: The count.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/BacklogCount'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/event:
    get:
      operationId: listEvents
      tags: [Events]
      summary: List events
      description: >-
        The namespace `postern` is the audit log. With no namespace named, all that the caller can
        read are listed. `type` may end in `*`.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/Namespaces'
        - $ref: '#/components/parameters/NamespacesUnderscore'
        - $ref: '#/components/parameters/Namespace'
        - $ref: '#/components/parameters/NSFilterUnderscore'
        - $ref: '#/components/parameters/Type'
        - $ref: '#/components/parameters/TypeUnderscore'
        - $ref: '#/components/parameters/Count'
        - $ref: '#/components/parameters/Offset'
      responses:
        '200':
          description: One page, newest first.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/EventList'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: publishEvent
      tags: [Events]
      summary: Publish an event
      description: Nobody can publish in the namespace `postern`.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      parameters:
        - $ref: '#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewEvent'}
      responses:
        '202':
          description: The event is stored, and will be delivered.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Event'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /notificationsvc/api/v1/event/{id}:
    parameters:
      - $ref: '#/components/parameters/ID'
    get:
      operationId: getEvent
      tags: [Events]
      summary: Read an event
      description: Its id is the `webhook-id` of its deliveries.
      security: [{machineToken: []}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200':
          description: The event.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Event'}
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
      description: An access token that an API client got for itself. It needs no scope.
      flows:
        clientCredentials: {tokenUrl: /oauth/v1/token, scopes: {}}
    clientSecret: {type: http, scheme: basic, description: An API client's id and secret.}
    clientAssertion: {type: http, scheme: bearer, bearerFormat: JWT, description: A JWT that an API client signed itself.}

  parameters:
    ID: {name: id, in: path, required: true, schema: {type: string, maxLength: 255}}
    EventID: {name: eventId, in: path, required: true, schema: {type: string, maxLength: 255}}
    NSFilter:
      name: nsfilter
      in: query
      required: true
      description: The namespaces, repeated or with commas.
      schema: {$ref: '#/components/schemas/NamespaceFilter'}
    Namespaces:
      name: namespaces
      in: query
      description: The namespaces, repeated or with commas. `_namespaces`, `_namespace` and `_nsFilter` mean the same.
      schema: {$ref: '#/components/schemas/NamespaceFilter'}
    NamespacesUnderscore: {name: _namespaces, in: query, x-go-name: AltNamespaces, schema: {$ref: '#/components/schemas/NamespaceFilter'}}
    Namespace: {name: _namespace, in: query, x-go-name: AltNamespace, schema: {$ref: '#/components/schemas/NamespaceFilter'}}
    NSFilterUnderscore: {name: _nsFilter, in: query, x-go-name: AltNSFilter, schema: {$ref: '#/components/schemas/NamespaceFilter'}}
    Name: {name: name, in: query, description: Only this name. `_name` means the same., schema: {type: string, maxLength: 255}}
    NameUnderscore: {name: _name, in: query, x-go-name: AltName, schema: {type: string, maxLength: 255}}
    Type: {name: type, in: query, description: Only this type. `_type` means the same., schema: {type: string, maxLength: 255}}
    TypeUnderscore: {name: _type, in: query, x-go-name: AltType, schema: {type: string, maxLength: 255}}
    Count: {name: _count, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 10}}
    Offset: {name: _offset, in: query, schema: {type: integer, minimum: 0, maximum: 100000000, default: 0}}
    Version:
      name: _version
      in: query
      description: Change the object only if this is still its version. The body may say it instead.
      schema: {$ref: '#/components/schemas/VersionNumber'}
    IdempotencyKey:
      name: Idempotency-Key
      in: header
      description: >-
        Sending the same key again returns the first event and publishes nothing. With another
        event it is 409. A key counts for one caller and namespace, as long as its event is kept.
      schema: {type: string, maxLength: 255}

  responses:
    InvalidRequest:
      description: The input is wrong. `details` has one entry for each wrong field.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: invalid_request, message: The request has wrong or missing fields., details: ['_hmac: is required with HMAC']}
    Unauthorized:
      description: The credentials are missing or wrong.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: unauthorized, message: This operation needs credentials., details: []}
    Forbidden:
      description: The caller lacks the action in that namespace.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: forbidden, message: 'The caller lacks the permission EDIT in the namespace "team-a".', details: []}
    NotFound:
      description: Nothing that the caller can read has this id.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: not_found, message: There is no secret with this id., details: []}
    Conflict:
      description: The name or idempotency key is taken, the version is stale, the object is in use, or a limit is reached.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {code: conflict, message: 'The secret is used by the authorization "crm".', details: []}
    TooLarge:
      description: The body is over 1 MiB, or an event's data over 256 KiB.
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
      properties:
        code: {type: string}
        message: {type: string}
        details:
          type: array
          description: 'Each entry reads `<field>: <what is wrong>`.'
          items: {type: string}
    Text: {type: string, minLength: 1, maxLength: 255}
    Description: {type: string, maxLength: 4096}
    Ignored: {type: string, nullable: true, description: Taken so that what was read can be sent back. It changes nothing.}
    VersionNumber: {type: integer, minimum: 0, maximum: 2000000000}
    Total: {type: integer, description: 'How many match. Counting stops 10,000 past `_offset`.'}
    NamespaceFilter: {type: array, maxItems: 100, items: {type: string, maxLength: 4096}}
    OneNamespace:
      type: array
      description: The one namespace that owns the object. It never changes.
      minItems: 1
      maxItems: 1
      items: {$ref: '#/components/schemas/Text'}

    SecretValue: {type: string, minLength: 1, maxLength: 16384}
    Secret:
      type: object
      required: [_id, _namespaces, _name, _value, _description, _userType, _metadata]
      properties:
        _id: {type: string}
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _value: {type: string, description: Always the text `ENCRYPTED_SECRET_VALUE`.}
        _userType: {type: string}
        _metadata: {$ref: '#/components/schemas/SecretMetadata'}
      example:
        _id: 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e410
        _namespaces: [team-a]
        _name: crm-key
        _value: ENCRYPTED_SECRET_VALUE
        _description: ''
        _userType: ''
        _metadata: {_createdAt: 1777887000000, _updatedAt: 1777887000000, _createdById: 'client:deploy', _updatedById: 'client:deploy'}
    SecretMetadata:
      type: object
      additionalProperties: false
      description: Times are milliseconds since 1970. In a request it changes nothing.
      required: [_createdAt, _updatedAt, _createdById, _updatedById]
      properties:
        _createdAt: {type: integer, format: int64}
        _updatedAt: {type: integer, format: int64}
        _createdById: {type: string}
        _updatedById: {type: string}
    SecretList:
      type: object
      required: [_offset, _pageSize, _total, _list]
      properties:
        _offset: {type: integer}
        _pageSize: {type: integer}
        _total: {$ref: '#/components/schemas/Total'}
        _list: {type: array, items: {$ref: '#/components/schemas/Secret'}}
    NewSecrets: {type: array, minItems: 1, maxItems: 100, items: {$ref: '#/components/schemas/NewSecret'}}
    NewSecret:
      type: object
      additionalProperties: false
      description: "`_namespaces` must be among `nsfilter`, and may be left out if that names only one."
      required: [_name, _value]
      x-reference: [_name, _value]
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _value: {$ref: '#/components/schemas/SecretValue'}
        _userType: {type: string, maxLength: 255, description: A label of your own.}
        _id: {$ref: '#/components/schemas/Ignored'}
        _metadata: {$ref: '#/components/schemas/SecretMetadata'}
      example: {_namespaces: [team-a], _name: crm-key, _value: a-long-random-text}
    SecretChange:
      type: object
      additionalProperties: false
      description: The name cannot change. Sending `ENCRYPTED_SECRET_VALUE` back keeps the value.
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _value: {$ref: '#/components/schemas/SecretValue'}
        _userType: {type: string, maxLength: 255}
        _id: {$ref: '#/components/schemas/Ignored'}
        _metadata: {$ref: '#/components/schemas/SecretMetadata'}
      example: {_value: another-long-random-text}

    AuthorizationType: {type: string, enum: [BASIC, HMAC, API_KEY]}
    SecretName:
      type: object
      additionalProperties: false
      description: A secret in the same namespace.
      required: [_name]
      x-reference: [_name]
      properties:
        _name: {$ref: '#/components/schemas/Text'}
    BasicBlock:
      type: object
      additionalProperties: false
      description: For `BASIC`. Sent as HTTP Basic authentication.
      properties:
        _username: {$ref: '#/components/schemas/Text'}
        _password: {$ref: '#/components/schemas/SecretName'}
    HMACBlock:
      type: object
      additionalProperties: false
      description: >-
        For `HMAC`. Sent as `Authorization: HMAC <apiKey>:<signature>` and `X-Timestamp: <Unix seconds>`.
        The signature is base64(HMAC-SHA256(secret, `<timestamp>.<body>`)).
      properties:
        _apiKey: {$ref: '#/components/schemas/Text'}
        _secretKey: {$ref: '#/components/schemas/SecretName'}
    APIKeyBlock:
      type: object
      additionalProperties: false
      description: For `API_KEY`. The secret is sent as the value of the header.
      properties:
        _header: {$ref: '#/components/schemas/Text'}
        _value: {$ref: '#/components/schemas/SecretName'}
    Authorization:
      type: object
      required: [_id, _namespaces, _createdAt, _updatedAt, _version, _name, _description, _type]
      x-reference: [_id, _namespaces, _name, _type]
      properties:
        _id: {type: string}
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _createdAt: {type: string, format: date-time}
        _updatedAt: {type: string, format: date-time}
        _version: {type: integer}
        _name: {type: string}
        _description: {type: string}
        _type: {$ref: '#/components/schemas/AuthorizationType'}
        _basic: {$ref: '#/components/schemas/BasicBlock'}
        _hmac: {$ref: '#/components/schemas/HMACBlock'}
        _apiKey: {$ref: '#/components/schemas/APIKeyBlock'}
      example:
        _id: 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e411
        _namespaces: [team-a]
        _createdAt: '2026-05-04T09:30:00Z'
        _updatedAt: '2026-05-04T09:30:00Z'
        _version: 1
        _name: crm
        _description: ''
        _type: HMAC
        _hmac: {_apiKey: postern, _secretKey: {_name: crm-key}}
    AuthorizationList:
      type: object
      required: [_offset, _pageSize, _total, _list]
      properties:
        _offset: {type: integer}
        _pageSize: {type: integer}
        _total: {$ref: '#/components/schemas/Total'}
        _list: {type: array, items: {$ref: '#/components/schemas/Authorization'}}
    NewAuthorization:
      type: object
      additionalProperties: false
      description: It has the one block that goes with its type, with both fields.
      required: [_namespaces, _name, _type]
      x-reference: [_namespaces, _name, _type]
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _type: {$ref: '#/components/schemas/AuthorizationType'}
        _basic: {$ref: '#/components/schemas/BasicBlock'}
        _hmac: {$ref: '#/components/schemas/HMACBlock'}
        _apiKey: {$ref: '#/components/schemas/APIKeyBlock'}
        _id: {$ref: '#/components/schemas/Ignored'}
        _createdAt: {$ref: '#/components/schemas/Ignored'}
        _updatedAt: {$ref: '#/components/schemas/Ignored'}
        _version: {type: integer, description: A new object ignores it.}
      allOf:
        - anyOf:
            - required: [_type, _basic]
              properties:
                _type: {type: string, enum: [BASIC]}
                _basic:
                  required: [_username, _password]
                  properties: {_username: {type: string}, _password: {$ref: '#/components/schemas/SecretName'}}
            - required: [_type, _hmac]
              properties:
                _type: {type: string, enum: [HMAC]}
                _hmac:
                  required: [_apiKey, _secretKey]
                  properties: {_apiKey: {type: string}, _secretKey: {$ref: '#/components/schemas/SecretName'}}
            - required: [_type, _apiKey]
              properties:
                _type: {type: string, enum: [API_KEY]}
                _apiKey:
                  required: [_header, _value]
                  properties: {_header: {type: string}, _value: {$ref: '#/components/schemas/SecretName'}}
      example: {_namespaces: [team-a], _name: crm, _type: HMAC, _hmac: {_apiKey: postern, _secretKey: {_name: crm-key}}}
    AuthorizationChange:
      type: object
      additionalProperties: false
      description: The name cannot change.
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _version: {$ref: '#/components/schemas/VersionNumber'}
        _type: {$ref: '#/components/schemas/AuthorizationType'}
        _basic: {$ref: '#/components/schemas/BasicBlock'}
        _hmac: {$ref: '#/components/schemas/HMACBlock'}
        _apiKey: {$ref: '#/components/schemas/APIKeyBlock'}
        _id: {$ref: '#/components/schemas/Ignored'}
        _createdAt: {$ref: '#/components/schemas/Ignored'}
        _updatedAt: {$ref: '#/components/schemas/Ignored'}
      example: {_hmac: {_secretKey: {_name: new-crm-key}}}

    SubscriptionStatus:
      type: string
      description: >-
        Events wait while it is not `ACTIVE`. Postern sets `DISABLED` after a 410, or five days of
        nothing but failures.
      enum: [ACTIVE, PAUSED, DISABLED]
    EventPatterns:
      type: array
      description: Types of event. `*` stands for any text, as in `identity.*`.
      minItems: 1
      maxItems: 100
      items: {type: string, maxLength: 255, pattern: '^[A-Za-z0-9_*]+(\.[A-Za-z0-9_*]+)*$', x-pattern-means: 'parts of letters, digits, _ and *, joined by dots'}
    Reference:
      type: object
      additionalProperties: false
      required: [_id]
      properties:
        _id: {$ref: '#/components/schemas/Text'}
    IgnoredReference:
      type: object
      additionalProperties: false
      description: Twinit's subscriptions have it. Postern has no groups or devices to notify, so it changes nothing.
      properties:
        _id: {type: string}
    SigningSecret:
      type: string
      description: >-
        A Standard Webhooks secret of your own: `whsec_` and the base64 of 16 to 128 bytes. In a change, one that
        differs from the present secret replaces it as a rotation does. An empty one asks for nothing.
      nullable: true
      maxLength: 255
    Pace:
      type: object
      additionalProperties: false
      description: There while a 429, 502, 503 or 504 has slowed the subscription. In a request it changes nothing.
      required: [_perSecond]
      properties:
        _perSecond: {type: number, format: double, description: The most requests that it gets in a second.}
        _heldUntil: {type: string, format: date-time, description: 'Nothing is sent before then, as `Retry-After` asked.'}
    Webhook:
      type: object
      additionalProperties: false
      properties:
        _url: {type: string, maxLength: 4096}
        _authorization:
          description: An authorization in the same namespace. `null` removes it.
          type: object
          nullable: true
          allOf: [{$ref: '#/components/schemas/Reference'}]
    Subscription:
      type: object
      required: [_id, _namespaces, _createdAt, _updatedAt, _version, _name, _description, _events, _webhook, _status]
      properties:
        _id: {type: string}
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _createdAt: {type: string, format: date-time}
        _updatedAt: {type: string, format: date-time}
        _version: {type: integer}
        _name: {type: string}
        _description: {type: string}
        _events: {$ref: '#/components/schemas/EventPatterns'}
        _webhook: {$ref: '#/components/schemas/Webhook'}
        _status: {$ref: '#/components/schemas/SubscriptionStatus'}
        _disabledReason: {type: string}
        _failingSince: {type: string, format: date-time, description: Every attempt since then has failed.}
        _signingSecret: {type: string, description: 'For Standard Webhooks. Shown once, when it is made.'}
        _pace: {$ref: '#/components/schemas/Pace'}
      example:
        _id: 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e411
        _namespaces: [team-a]
        _createdAt: '2026-05-04T09:30:00Z'
        _updatedAt: '2026-05-04T09:30:00Z'
        _version: 1
        _name: crm
        _description: ''
        _events: [order.*]
        _webhook: {_url: 'https://crm.example.com/events'}
        _status: ACTIVE
    SubscriptionList:
      type: object
      required: [_offset, _pageSize, _total, _list]
      properties:
        _offset: {type: integer}
        _pageSize: {type: integer}
        _total: {$ref: '#/components/schemas/Total'}
        _list: {type: array, items: {$ref: '#/components/schemas/Subscription'}}
    NewSubscription:
      type: object
      additionalProperties: false
      required: [_namespaces, _name, _events, _webhook]
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _events: {$ref: '#/components/schemas/EventPatterns'}
        _webhook: {$ref: '#/components/schemas/Webhook'}
        _status: {$ref: '#/components/schemas/SubscriptionStatus'}
        _signingSecret: {$ref: '#/components/schemas/SigningSecret'}
        _id: {$ref: '#/components/schemas/Ignored'}
        _createdAt: {$ref: '#/components/schemas/Ignored'}
        _updatedAt: {$ref: '#/components/schemas/Ignored'}
        _disabledReason: {$ref: '#/components/schemas/Ignored'}
        _failingSince: {$ref: '#/components/schemas/Ignored'}
        _pace: {$ref: '#/components/schemas/Pace'}
        _requestedAt: {$ref: '#/components/schemas/Ignored'}
        _acceptedAt: {$ref: '#/components/schemas/Ignored'}
        _cancelledAt: {$ref: '#/components/schemas/Ignored'}
        _group: {$ref: '#/components/schemas/IgnoredReference'}
        _device: {$ref: '#/components/schemas/IgnoredReference'}
        _version: {type: integer, description: A new object ignores it.}
      allOf:
        - required: [_webhook]
          properties: {_webhook: {required: [_url], properties: {_url: {type: string}}}}
      example: {_namespaces: [team-a], _name: crm, _events: [order.*], _webhook: {_url: 'https://crm.example.com/events'}}
    SubscriptionChange:
      type: object
      additionalProperties: false
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _name: {$ref: '#/components/schemas/Text'}
        _description: {$ref: '#/components/schemas/Description'}
        _version: {$ref: '#/components/schemas/VersionNumber'}
        _events: {$ref: '#/components/schemas/EventPatterns'}
        _webhook: {$ref: '#/components/schemas/Webhook'}
        _status: {$ref: '#/components/schemas/SubscriptionStatus'}
        _signingSecret: {$ref: '#/components/schemas/SigningSecret'}
        _id: {$ref: '#/components/schemas/Ignored'}
        _createdAt: {$ref: '#/components/schemas/Ignored'}
        _updatedAt: {$ref: '#/components/schemas/Ignored'}
        _disabledReason: {$ref: '#/components/schemas/Ignored'}
        _failingSince: {$ref: '#/components/schemas/Ignored'}
        _pace: {$ref: '#/components/schemas/Pace'}
        _requestedAt: {$ref: '#/components/schemas/Ignored'}
        _acceptedAt: {$ref: '#/components/schemas/Ignored'}
        _cancelledAt: {$ref: '#/components/schemas/Ignored'}
        _group: {$ref: '#/components/schemas/IgnoredReference'}
        _device: {$ref: '#/components/schemas/IgnoredReference'}
      example: {_status: PAUSED}
    Attempt:
      type: object
      required: [_id, _type, _attempt, _createdAt, _succeeded, _durationMs, _state]
      properties:
        _id: {type: string, description: 'The id of the event, which is also the `webhook-id`.'}
        _type: {type: string}
        _attempt: {type: integer, description: 'Counted from 1, for each event.'}
        _createdAt: {type: string, format: date-time}
        _succeeded: {type: boolean}
        _status: {type: integer, description: 'The HTTP status, if there was an answer.'}
        _error: {type: string, description: Why there was no answer.}
        _durationMs: {type: integer}
        _nextAttemptAt: {type: string, format: date-time, description: When this attempt set the next one to be due.}
        _state:
          type: string
          description: Where the delivery of the event stands now.
          enum: [PENDING, SUCCEEDED, FAILED]
        _reply:
          type: string
          description: >-
            The first KiB of the reply's body. A NUL, or bytes that are not UTF-8, show as U+FFFD, and a
            secret of the request as `[hidden]`. It is the receiver's text: escape it before showing it.
      example:
        _id: 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e412
        _type: order.paid
        _attempt: 1
        _createdAt: '2026-05-04T09:30:00Z'
        _succeeded: false
        _status: 503
        _durationMs: 12
        _nextAttemptAt: '2026-05-04T09:30:05Z'
        _state: PENDING
        _reply: Down for maintenance
    AttemptList:
      type: object
      required: [_offset, _pageSize, _total, _list]
      properties:
        _offset: {type: integer}
        _pageSize: {type: integer}
        _total: {$ref: '#/components/schemas/Total'}
        _list: {type: array, items: {$ref: '#/components/schemas/Attempt'}}
    Replayed:
      type: object
      required: [_count]
      properties:
        _count: {type: integer}
      example: {_count: 1}
    ReplayRange:
      type: object
      additionalProperties: false
      required: [_since]
      properties:
        _since: {type: string, format: date-time, description: Events that happened at this time or later.}
        _until: {type: string, format: date-time, description: And before this time.}
        _failedOnly: {type: boolean, description: Only those whose last attempt failed.}
      example: {_since: '2026-05-04T09:00:00Z', _until: '2026-05-04T10:00:00Z'}
    WaitingEvent:
      type: object
      required: [_id, _type, _createdAt, _attempts, _dueAt]
      properties:
        _id: {type: string, description: The id of the event.}
        _type: {type: string}
        _createdAt: {type: string, format: date-time}
        _attempts: {type: integer, description: How many have been made.}
        _dueAt: {type: string, format: date-time, description: The next is not made before then. A pause or a slowed pace makes it later.}
      example:
        _id: 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e412
        _type: order.paid
        _createdAt: '2026-05-04T09:30:00Z'
        _attempts: 1
        _dueAt: '2026-05-04T09:30:05Z'
    WaitingEventList:
      type: object
      required: [_offset, _pageSize, _total, _list]
      properties:
        _offset: {type: integer}
        _pageSize: {type: integer}
        _total: {$ref: '#/components/schemas/Total'}
        _list: {type: array, items: {$ref: '#/components/schemas/WaitingEvent'}}
    BacklogCount:
      type: object
      required: [_count]
      properties:
        _count: {type: integer}
      example: {_count: 60}

    EventData:
      type: object
      additionalProperties: true
      description: Any JSON object of up to 256 KiB. Numbers keep their digits.
      x-go-type: json.RawMessage
      x-go-type-skip-optional-pointer: true
    Event:
      type: object
      required: [_id, _namespaces, _createdAt, _updatedAt, _version, _type, _data]
      properties:
        _id: {type: string}
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _createdAt: {type: string, format: date-time}
        _updatedAt: {type: string, format: date-time}
        _version: {type: integer}
        _type: {type: string}
        _data: {$ref: '#/components/schemas/EventData'}
      example:
        _id: 019a4c2e-7d51-7b3a-9c1e-52f0a8d6e411
        _namespaces: [team-a]
        _createdAt: '2026-05-04T09:30:00Z'
        _updatedAt: '2026-05-04T09:30:00Z'
        _version: 1
        _type: order.paid
        _data: {order: 1042}
    EventList:
      type: object
      required: [_offset, _pageSize, _total, _list]
      properties:
        _offset: {type: integer}
        _pageSize: {type: integer}
        _total: {$ref: '#/components/schemas/Total'}
        _list: {type: array, items: {$ref: '#/components/schemas/Event'}}
    NewEvent:
      type: object
      additionalProperties: false
      required: [_namespaces, _type]
      properties:
        _namespaces: {$ref: '#/components/schemas/OneNamespace'}
        _type: {type: string, maxLength: 255, pattern: '^[A-Za-z0-9_]+(\.[A-Za-z0-9_]+)*$', x-pattern-means: 'parts of letters, digits and _, joined by dots'}
        _data: {$ref: '#/components/schemas/EventData'}
      example: {_namespaces: [team-a], _type: order.paid, _data: {order: 1042}}
