openapi: 3.0.3
info:
  title: Postern identity API
  version: 1.0.0
  description: |
    Accounts and sign-in, for teams that build their own pages. Compatible with the OpenSentry
    identity provider.

    Success is always 200, and so is a wrong password: read the flags. Bodies are JSON whatever their
    `Content-Type`. Unknown keys are ignored, and so is an optional field that is `null`. Ids are trimmed
    and compared without case.
servers:
  - url: /
  - url: /api

paths:
  /identities:
    post:
      operationId: createIdentity
      x-reference: [2XX]
      summary: Create an identity
      security:
        - machineToken: ['authenticate:identity']
        - machineToken: [idp.identities.post]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewIdentity'}
      responses:
        '200': {$ref: '#/components/responses/Identity'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    get:
      operationId: getIdentity
      x-reference: [2XX]
      summary: Read an identity
      description: A person's token reads only that person.
      security:
        - machineToken: ['read:identity']
        - personToken: ['read:identity']
        - clientSecret: []
        - clientAssertion: []
      parameters:
        - name: id
          in: query
          required: true
          schema: {$ref: '#/components/schemas/ID'}
      responses:
        '200': {$ref: '#/components/responses/Identity'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: updateIdentity
      x-reference: [2XX]
      summary: Change an identity's name or address
      description: >-
        Fields that are not sent keep their values, and no credential ever changes. An address is
        verified only if a machine with `authenticate:identity` or `onegini_api_admin` sets it.
        One that comes with a person's token is mailed a link, and takes effect when they confirm it
        there with their password.
      security:
        - machineToken: ['update:identity']
        - personToken: ['update:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/IdentityChange'}
      responses:
        '200': {$ref: '#/components/responses/Identity'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: startDeletion
      x-reference: [2XX]
      summary: Mail a code that deletes the identity
      security:
        - machineToken: ['delete:identity']
        - personToken: ['delete:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/IdentityReference'}
      responses:
        '200':
          description: The code is on its way. `redirect_to` is the page where it is entered.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/MailSent'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/deleteverification:
    post:
      operationId: confirmDeletion
      x-reference: [2XX]
      summary: Delete an identity with its mailed code
      security:
        - machineToken: ['delete:identity']
        - personToken: ['delete:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/DeletionRequest'}
      responses:
        '200':
          description: If `verified`, the identity is gone for good.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Verification'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/authenticate:
    post:
      operationId: authenticate
      x-reference: [2XX]
      summary: Finish a login with a password
      description: >-
        With only a `challenge`, this asks whether the browser is already signed in. When
        `authenticated` is true, send the browser to `redirect_to`. Only the browser that began the
        login can follow it.


        With TOTP on, a right password answers `totp_required` too, and `redirect_to` leads only to
        the second step. Verify its `otp_challenge`, then send that here with the same `challenge`.
      security:
        - machineToken: ['authenticate:identity']
        - machineToken: [idp.authenticate]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/AuthenticateRequest'}
      responses:
        '200':
          description: The outcome, good or bad.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/AuthenticateReply'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/otp:
    post:
      operationId: verifyOTP
      x-reference: [2XX]
      summary: Finish a login with a TOTP code
      description: It works only for a login in which this identity's password was right.
      security:
        - machineToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/OTPRequest'}
      responses:
        '200':
          description: If `verified`, send the browser to `redirect_to`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Verification'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/password:
    post:
      operationId: setPassword
      x-reference: [2XX]
      summary: Set a password
      security:
        - machineToken: ['authenticate:identity']
        - machineToken: [idp.authenticate]
        - personToken: ['authenticate:identity']
        - personToken: [idp.authenticate]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PasswordChange'}
      responses:
        '200':
          description: It is set. The identity's sessions, codes and tokens have ended, but for the authorization that asked.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/IdentityReference'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: putPassword
      summary: Set a password, by PUT
      security:
        - machineToken: ['authenticate:identity']
        - machineToken: [idp.authenticate]
        - personToken: ['authenticate:identity']
        - personToken: [idp.authenticate]
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/PasswordChange'}
      responses:
        '200':
          description: It is set. The identity's sessions, codes and tokens have ended, but for the authorization that asked.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/IdentityReference'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/totp:
    post:
      operationId: setTOTP
      x-reference: [2XX]
      summary: Turn TOTP on or off
      security:
        - machineToken: ['authenticate:identity']
        - personToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/TOTPChange'}
      responses:
        '200':
          description: It is as asked.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/IdentityReference'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: putTOTP
      summary: Turn TOTP on or off, by PUT
      security:
        - machineToken: ['authenticate:identity']
        - personToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/TOTPChange'}
      responses:
        '200':
          description: It is as asked.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/IdentityReference'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/recover:
    post:
      operationId: startRecovery
      x-reference: [2XX]
      summary: Mail a code that resets the password
      security:
        - machineToken: ['recover:identity']
        - personToken: ['recover:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/IdentityReference'}
      responses:
        '200':
          description: The code is on its way. `redirect_to` is the page where it is entered.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/MailSent'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/recoververification:
    post:
      operationId: confirmRecovery
      x-reference: [2XX]
      summary: Set a password with a mailed code
      security:
        - machineToken: ['authenticate:identity']
        - personToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/RecoveryRequest'}
      responses:
        '200':
          description: If `verified`, the password is set and all sessions and tokens have ended. TOTP stays on.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Verification'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /identities/logout:
    post:
      operationId: logout
      x-reference: [2XX]
      summary: Accept a logout
      security:
        - machineToken: ['logout:identity']
        - personToken: ['logout:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/LogoutRequest'}
      responses:
        '200':
          description: The session has ended. Send the browser to `redirect_to`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/LogoutReply'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /challenges:
    post:
      operationId: createChallenge
      x-reference: [2XX]
      summary: Create a challenge
      security:
        - machineToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/NewChallenge'}
      responses:
        '200':
          description: The challenge. No mail is sent.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Challenge'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    get:
      operationId: getChallenge
      x-reference: [2XX]
      summary: Read a challenge
      security:
        - machineToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      parameters:
        - name: otp_challenge
          in: query
          required: true
          schema: {$ref: '#/components/schemas/ID'}
      responses:
        '200':
          description: The challenge.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Challenge'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /challenges/verify:
    post:
      operationId: verifyChallenge
      x-reference: [2XX]
      summary: Try a code
      description: A challenge is verified once, and is dead after five wrong codes.
      security:
        - machineToken: ['authenticate:identity']
        - clientSecret: []
        - clientAssertion: []
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ChallengeAnswer'}
      responses:
        '200':
          description: The outcome, good or bad.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ChallengeVerification'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '413': {$ref: '#/components/responses/TooLarge'}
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
            'authenticate:identity': Handle passwords. For trusted services only.
            'read:identity': Read any identity.
            'update:identity': Change names and addresses.
            'delete:identity': Delete identities, with their mailed codes.
            'recover:identity': Start recoveries.
            'logout:identity': Accept logouts.
            idp.identities.post: Create identities.
            idp.authenticate: Check and set passwords.
    personToken:
      type: oauth2
      description: An access token that a person gave to a client. It acts only on that person.
      flows:
        authorizationCode:
          authorizationUrl: /oauth/v1/authorize
          tokenUrl: /oauth/v1/token
          scopes:
            'read:identity': Read one's own identity.
            'update:identity': Change one's own name and address.
            'delete:identity': Delete one's own identity.
            'recover:identity': Start one's own recovery.
            'logout:identity': Accept one's own logout.
            'authenticate:identity': Change one's own password and TOTP.
            idp.authenticate: Change one's own password.
    clientSecret:
      type: http
      scheme: basic
      description: An API client's id and secret. The client needs the scope that a token would.
    clientAssertion:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: A JWT that an API client signed itself. The client needs the scope that a token would.

  responses:
    Identity:
      description: The identity.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Identity'}
    InvalidRequest:
      description: The input is wrong, or the login or logout challenge is unknown, used or expired.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: 'id: is required'}
    Unauthorized:
      description: The credentials are missing or wrong.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: The access token is not valid., error_code: 2}
    Forbidden:
      description: The caller lacks the scope, or may not act on this identity.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: 'This operation needs the scope read:identity.', error_code: 2}
    NotFound:
      description: No identity or live challenge has this id.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: 'There is no identity with the id "maya".'}
    Conflict:
      description: >-
        The id is taken, or the identity has no verified address, signs in through a provider, or is
        the last member of `admins`.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: 'The id "maya" is taken.'}
    TooLarge:
      description: The body is over 1 MiB.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: The request body is over the limit of 1 MiB.}
    Throttled:
      description: A limit on wrong passwords, codes or client secrets, or on mails, is reached.
      headers:
        Retry-After: {required: true, description: Seconds to wait., schema: {type: integer}}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: The limit of 5 mails an hour is reached.}
    InternalError:
      description: Postern failed. Its log has the cause, under the `X-Request-Id` of the reply.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: Postern could not complete the request.}
    Unavailable:
      description: The database or Hydra does not answer, or too many passwords wait to be checked. Try again.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Error'}
          example: {error: The database is not available. Try again shortly.}

  schemas:
    Error:
      type: object
      required: [error]
      properties:
        error: {type: string}
        error_code: {type: integer, description: 2 when the caller is refused.}
    ID: {type: string, minLength: 1, maxLength: 255}
    Password:
      type: string
      description: Plain text of at most 1,024 bytes. It is never trimmed.
      maxLength: 1024

    NewIdentity:
      type: object
      description: Without a password, the identity cannot sign in with one.
      required: [id]
      x-reference: [id]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        password: {$ref: '#/components/schemas/Password'}
        name: {type: string, maxLength: 255}
        email: {type: string, maxLength: 255}
      example: {id: maya, password: a long walk by the river, name: Maya Okafor, email: maya@example.com}
    Identity:
      type: object
      required: [id, password, name, email, totp_required, totp_secret]
      x-reference: [id, password]
      properties:
        id: {type: string}
        password:
          type: string
          description: The hash, for a machine with `authenticate:identity`. Empty for everyone else.
        name: {type: string}
        email: {type: string}
        recovery_email: {type: string, description: 'The verified address that mailed codes go to, if that is not `email`.'}
        totp_required: {type: boolean}
        totp_secret: {type: string, description: Always empty.}
      example: {id: maya, password: '', name: Maya Okafor, email: maya@example.com, totp_required: false, totp_secret: ''}

    AuthenticateRequest:
      type: object
      required: [challenge]
      x-reference: [challenge]
      properties:
        challenge: {$ref: '#/components/schemas/PageChallenge'}
        id: {type: string, maxLength: 255}
        password: {$ref: '#/components/schemas/Password'}
        otp_challenge: {type: string, maxLength: 255, description: The verified second step of this login.}
      example: {challenge: K7Q2M4XWPLN6RTV3YB5ZHCDFGJ, id: maya, password: a long walk by the river}
    AuthenticateReply:
      type: object
      required: [id, not_found, authenticated, totp_required, redirect_to]
      x-reference: [id, not_found, authenticated, totp_required, redirect_to]
      properties:
        id: {type: string}
        not_found: {type: boolean}
        authenticated: {type: boolean}
        totp_required: {type: boolean}
        redirect_to: {type: string, description: Empty unless `authenticated`.}
      example:
        id: maya
        not_found: false
        authenticated: true
        totp_required: false
        redirect_to: https://id.example.com/login/finish?login_verifier=W2ZQ7LKD4NMXHR6TBY3VCFPJG5

    PageChallenge:
      type: string
      description: The `login_challenge` or `logout_challenge` that the page was given.
      minLength: 1
      maxLength: 16384
    Code: {type: string, minLength: 1, maxLength: 1024}
    Return: {type: string, minLength: 1, maxLength: 4096, description: A path or an allowed address. It is sent back on success.}
    IdentityReference:
      type: object
      required: [id]
      x-reference: [id]
      properties:
        id: {$ref: '#/components/schemas/ID'}
      example: {id: maya}
    IdentityChange:
      type: object
      required: [id]
      x-reference: [id]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        name: {type: string, maxLength: 255}
        email: {type: string, maxLength: 255}
      example: {id: maya, name: Maya O.}
    PasswordChange:
      type: object
      required: [id, password]
      x-reference: [id, password]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        password: {$ref: '#/components/schemas/Password'}
      example: {id: maya, password: a longer walk by the sea}
    TOTPChange:
      type: object
      required: [id, totp_required]
      x-reference: [id, totp_required]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        totp_required: {type: boolean}
        totp_secret: {type: string, maxLength: 512, description: Base32. Required to turn TOTP on.}
      allOf:
        - anyOf:
            - {required: [totp_required], properties: {totp_required: {type: boolean, enum: [false]}}}
            - {required: [totp_secret], properties: {totp_secret: {type: string}}}
      example: {id: maya, totp_required: true, totp_secret: MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U}
    OTPRequest:
      type: object
      required: [id, otp, challenge]
      x-reference: [id, otp, challenge]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        otp: {$ref: '#/components/schemas/Code'}
        challenge: {$ref: '#/components/schemas/PageChallenge'}
      example: {id: maya, otp: '492817', challenge: K7Q2M4XWPLN6RTV3YB5ZHCDFGJ}
    MailSent:
      type: object
      required: [id, redirect_to]
      x-reference: [id, redirect_to]
      properties:
        id: {type: string}
        redirect_to: {type: string}
      example: {id: maya, redirect_to: 'https://id.example.com/recover/code'}
    DeletionRequest:
      type: object
      required: [id, verification_code, redirect_to]
      x-reference: [id, verification_code, redirect_to]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        verification_code: {$ref: '#/components/schemas/Code'}
        redirect_to: {$ref: '#/components/schemas/Return'}
      example: {id: maya, verification_code: '305118', redirect_to: /}
    RecoveryRequest:
      type: object
      required: [id, verification_code, password, redirect_to]
      x-reference: [id, verification_code, password, redirect_to]
      properties:
        id: {$ref: '#/components/schemas/ID'}
        verification_code: {$ref: '#/components/schemas/Code'}
        password: {$ref: '#/components/schemas/Password'}
        redirect_to: {$ref: '#/components/schemas/Return'}
      example: {id: maya, verification_code: '305118', password: a new walk, redirect_to: /}
    Verification:
      type: object
      required: [id, verified, redirect_to]
      x-reference: [id, verified, redirect_to]
      properties:
        id: {type: string}
        verified: {type: boolean}
        redirect_to: {type: string, description: Empty unless `verified`.}
      example: {id: maya, verified: true, redirect_to: /}
    LogoutRequest:
      type: object
      required: [challenge]
      x-reference: [challenge]
      properties:
        challenge: {$ref: '#/components/schemas/PageChallenge'}
      example: {challenge: R3VT6YHN2KQ5XWPLM7BZCDFGJ4}
    LogoutReply:
      type: object
      required: [redirect_to]
      x-reference: [redirect_to]
      properties:
        redirect_to: {type: string}
      example: {redirect_to: 'https://shop.example.com/bye'}

    NewChallenge:
      type: object
      description: >-
        The `code` is plain text. With the `code_type` `TOTP` it is ignored, and the identity's
        authenticator counts.
      required: [sub, aud, ttl, redirect_to, code_type, code]
      properties:
        sub: {$ref: '#/components/schemas/ID'}
        aud: {$ref: '#/components/schemas/ID'}
        ttl: {type: integer, minimum: 1, maximum: 2592000, description: Seconds.}
        redirect_to: {$ref: '#/components/schemas/Return'}
        code_type: {$ref: '#/components/schemas/ID'}
        code: {$ref: '#/components/schemas/Code'}
      example: {sub: maya, aud: checkout, ttl: 300, redirect_to: /paid, code_type: SMS, code: '771204'}
    Challenge:
      type: object
      required: [otp_challenge, sub, aud, iat, exp, ttl, redirect_to, code_type, code]
      x-reference: []
      properties:
        otp_challenge: {type: string}
        sub: {type: string}
        aud: {type: string}
        iat: {type: integer, format: int64}
        exp: {type: integer, format: int64}
        ttl: {type: integer}
        redirect_to: {type: string}
        code_type: {type: string}
        code: {type: string, description: The hash of the code. Empty for `TOTP`.}
      example:
        otp_challenge: 6f1c2a9e-3b7d-4c58-8e21-9a0d5f7b3c44
        sub: maya
        aud: checkout
        iat: 1777887000
        exp: 1777887300
        ttl: 300
        redirect_to: /paid
        code_type: TOTP
        code: ''
    ChallengeAnswer:
      type: object
      required: [otp_challenge, code]
      x-reference: [otp_challenge, code]
      properties:
        otp_challenge: {$ref: '#/components/schemas/ID'}
        code: {$ref: '#/components/schemas/Code'}
      example: {otp_challenge: 6f1c2a9e-3b7d-4c58-8e21-9a0d5f7b3c44, code: '771204'}
    ChallengeVerification:
      type: object
      required: [otp_challenge, verified, redirect_to]
      x-reference: [otp_challenge, verified, redirect_to]
      properties:
        otp_challenge: {type: string}
        verified: {type: boolean}
        redirect_to: {type: string, description: Empty unless `verified`.}
      example: {otp_challenge: 6f1c2a9e-3b7d-4c58-8e21-9a0d5f7b3c44, verified: true, redirect_to: /paid}
