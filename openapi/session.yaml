openapi: 3.0.3
info:
  title: Postern session API
  version: 1.0.0
  description: |
    Who is signed in and which groups they hold, by cookie. Compatible with the REST API of USC ISI's
    "webauthn" service, as DERIVA's clients use it.

    Parameters come from the form if it has any field, and otherwise from the query. An error is one line
    of text, or a page if `Accept` lists `text/html`. A list in a path is split at commas, and each item
    is then decoded once. A request is one transaction.
servers:
  - url: /authn
  - url: /
  - url: /ermrest/authn
tags:
  - {name: Session, description: Signing in and out.}
  - {name: Users, description: Identities and their passwords.}
  - {name: Groups, description: 'Groups, which this API calls attributes.'}

paths:
  /preauth:
    get:
      operationId: preauth
      x-reference: [2XX]
      tags: [Session]
      summary: Say how to sign in
      security: []
      parameters:
        - {name: referrer, in: query, description: 'Where the sign-in ends: a path or an allowed address. Without it, a browser ends at `/session`.', schema: {type: string, maxLength: 4096}}
        - {name: do_redirect, in: query, description: 'With `true`, go to `redirect_url` instead of returning it.', schema: {type: string}}
      responses:
        '200':
          description: The way to sign in. A browser that wants HTML and not JSON gets the sign-in page, or is sent there.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Preauth'}
            text/html:
              schema: {type: string}
        '303': {$ref: '#/components/responses/SeeOther'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /session:
    x-aliases: [/Session]
    post:
      operationId: signIn
      x-reference: [200, 303, 401, 409]
      tags: [Session]
      summary: Sign in with a password
      description: >-
        It ends with a redirect if `/preauth` was given a `referrer`. A password in the URL is
        refused, and so is a POST from another site's page, but for the custom form's.
      security: [{sessionCookie: []}, {}]
      requestBody:
        required: true
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/Credentials'}
      responses:
        '200': {$ref: '#/components/responses/Session'}
        '303': {$ref: '#/components/responses/SeeOther'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    get:
      operationId: getSession
      x-reference: [200, 404]
      tags: [Session]
      summary: Say who is signed in
      description: >-
        It does not extend the session. With the `oauth2` provider, this is also where the upstream
        sign-in returns to.
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      parameters:
        - {name: code, in: query, description: 'From the upstream provider.', schema: {type: string}}
        - {name: state, in: query, description: 'From the upstream provider.', schema: {type: string}}
      responses:
        '200': {$ref: '#/components/responses/Session'}
        '303': {$ref: '#/components/responses/SeeOther'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '409': {$ref: '#/components/responses/Conflict'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: extendSession
      tags: [Session]
      summary: Extend the session
      description: The idle time starts again, within the limit on a whole session.
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      responses:
        '200': {$ref: '#/components/responses/Session'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: signOut
      x-reference: [200, 204, 404]
      tags: [Session]
      summary: Sign out
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      parameters:
        - {name: logout_url, in: query, description: 'Where to go afterwards. An address that is not allowed is ignored.', schema: {type: string}}
        - {name: redirect_path, in: query, description: 'The same, as a path.', schema: {type: string}}
        - {name: redirect_uri, in: query, description: 'The same, as an address.', schema: {type: string}}
        - {name: redirect_name, in: query, description: 'A name for that place, for the upstream provider.', schema: {type: string}}
      responses:
        '200':
          description: The session has ended. Send the person to the address.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Logout'}
        '204':
          description: The session has ended, and every logout target is `none`.
        '404':
          description: There was no session. The reply is text if every logout target is `none`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Logout'}
            text/plain:
              schema: {type: string}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /session/{keys}:
    parameters:
      - {name: keys, in: path, required: true, schema: {$ref: '#/components/schemas/PathList'}}
    get:
      operationId: getNamedSession
      tags: [Session]
      summary: Read a session by its key
      description: The only key that may be named is the caller's own cookie.
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      responses:
        '200': {$ref: '#/components/responses/Session'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: extendNamedSession
      tags: [Session]
      summary: Extend a session by its key
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      responses:
        '200': {$ref: '#/components/responses/Session'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: signOutNamed
      tags: [Session]
      summary: End a session by its key
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      responses:
        '200':
          description: The session has ended. Send the person to the address.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Logout'}
        '204':
          description: The session has ended, and every logout target is `none`.
        '404':
          description: There was no session. The reply is text if every logout target is `none`.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Logout'}
            text/plain:
              schema: {type: string}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /discovery:
    get:
      operationId: discover
      tags: [Session]
      summary: List extras for clients
      security: []
      responses:
        '200':
          description: There are none.
          content:
            application/json:
              schema: {type: object, additionalProperties: true}
              example: {}

  /verify:
    servers:
      - url: /authn
    get:
      operationId: verify
      tags: [Session]
      summary: Answer a reverse proxy
      description: >-
        For nginx's `auth_request`, Traefik and Caddy. Without a session, `Location` is the sign-in
        page, which returns to `X-Original-URL`, or to `X-Forwarded-Proto`, `-Host` and `-Uri`.
        An empty `group` is 400, and so is a near miss of a parameter's name, such as `groups`.
        Other parameters are ignored.
      security: [{sessionCookie: []}, {personToken: [session]}, {}]
      parameters:
        - {name: group, in: query, description: 'Each must be held.', schema: {type: array, items: {type: string}}}
        - {name: redirect, in: query, description: 'With `true`, a person who is not signed in gets 302 instead of 401.', schema: {type: string}}
      responses:
        '200':
          description: Let the request through. It extends the session, at most once a minute.
          headers:
            Remote-User: {description: The id., required: true, schema: {type: string}}
            Remote-Name: {description: The name., required: false, schema: {type: string}}
            Remote-Email: {description: The address if it is verified., required: false, schema: {type: string}}
            Remote-Groups: {description: 'The groups, with commas. A comma or % in a name is percent-encoded.', required: false, schema: {type: string}}
        '302': {$ref: '#/components/responses/SeeOther'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /user:
    get:
      operationId: listUsers
      tags: [Users]
      summary: List all ids
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addNoUsers
      tags: [Users]
      summary: Add an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeNoUsers
      tags: [Users]
      summary: Remove an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /user/{ids}:
    parameters:
      - {name: ids, in: path, required: true, schema: {$ref: '#/components/schemas/PathList'}}
    get:
      operationId: findUsers
      tags: [Users]
      summary: Check that identities exist; a person may name only themselves
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addUsers
      tags: [Users]
      summary: Create identities with no password, unless they exist
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeUsers
      tags: [Users]
      summary: Delete identities
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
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

  /password:
    put:
      operationId: setOwnPassword
      tags: [Users]
      summary: Set one's own password
      description: >-
        A person who is not an administrator changes only their own, with `old_password`. The
        identity's codes, tokens and other sessions end.
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/PasswordChange'}
      responses:
        '200':
          description: For each id, `true`, or the password that Postern made.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PasswordsSet'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '413': {$ref: '#/components/responses/TooLarge'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeOwnPassword
      tags: [Users]
      summary: Remove one's own password
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/OldPassword'}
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

  /password/{ids}:
    parameters:
      - {name: ids, in: path, required: true, schema: {$ref: '#/components/schemas/PathList'}}
    put:
      operationId: setPasswords
      tags: [Users]
      summary: Set passwords
      description: >-
        A person who is not an administrator changes only their own, with `old_password`. The
        identity's codes, tokens and other sessions end.
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/PasswordChange'}
      responses:
        '200':
          description: For each id, `true`, or the password that Postern made.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/PasswordsSet'}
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
      operationId: removePasswords
      tags: [Users]
      summary: Remove passwords
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema: {$ref: '#/components/schemas/OldPassword'}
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

  /attribute:
    get:
      operationId: listGroups
      tags: [Groups]
      summary: List all groups
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addNoGroups
      tags: [Groups]
      summary: Add an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeNoGroups
      tags: [Groups]
      summary: Remove an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /attribute/{names}:
    parameters:
      - {name: names, in: path, required: true, schema: {$ref: '#/components/schemas/PathList'}}
    get:
      operationId: findGroups
      tags: [Groups]
      summary: Check that groups exist
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addGroups
      tags: [Groups]
      summary: Create groups, unless they exist
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '409': {$ref: '#/components/responses/Conflict'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeGroups
      tags: [Groups]
      summary: Delete groups
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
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

  /user/{id}/attribute:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string, maxLength: 16384}}
    get:
      operationId: listMemberships
      tags: [Groups]
      summary: List an identity's direct groups; a person may name only themselves
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addNoMemberships
      tags: [Groups]
      summary: Add an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeNoMemberships
      tags: [Groups]
      summary: Remove an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /user/{id}/attribute/{names}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string, maxLength: 16384}}
      - {name: names, in: path, required: true, schema: {$ref: '#/components/schemas/PathList'}}
    get:
      operationId: findMemberships
      tags: [Groups]
      summary: Check that an identity is directly in groups
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addMemberships
      tags: [Groups]
      summary: Put an identity in groups
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeMemberships
      tags: [Groups]
      summary: Take an identity out of groups
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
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

  /attribute/{child}/implies:
    parameters:
      - {name: child, in: path, required: true, schema: {type: string, maxLength: 16384}}
    get:
      operationId: listParents
      tags: [Groups]
      summary: List the groups that a group directly implies; a person must hold it
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addNoParents
      tags: [Groups]
      summary: Add an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeNoParents
      tags: [Groups]
      summary: Remove an empty list, which changes nothing
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '204': {$ref: '#/components/responses/Done'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /attribute/{child}/implies/{parents}:
    parameters:
      - {name: child, in: path, required: true, schema: {type: string, maxLength: 16384}}
      - {name: parents, in: path, required: true, schema: {$ref: '#/components/schemas/PathList'}}
    get:
      operationId: findParents
      tags: [Groups]
      summary: Check that a group directly implies others
      security: [{sessionCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: addParents
      tags: [Groups]
      summary: Let a group imply others; cycles do no harm
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
      responses:
        '200': {$ref: '#/components/responses/Names'}
        '400': {$ref: '#/components/responses/InvalidRequest'}
        '401': {$ref: '#/components/responses/Unauthorized'}
        '403': {$ref: '#/components/responses/Forbidden'}
        '404': {$ref: '#/components/responses/NotFound'}
        '429': {$ref: '#/components/responses/Throttled'}
        '500': {$ref: '#/components/responses/InternalError'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: removeParents
      tags: [Groups]
      summary: Stop a group from implying others
      security: [{adminCookie: []}, {machineToken: [onegini_api_admin]}, {clientSecret: []}, {clientAssertion: []}]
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

components:
  securitySchemes:
    sessionCookie: {type: apiKey, in: cookie, name: webauthn, description: Anyone who is signed in.}
    adminCookie: {type: apiKey, in: cookie, name: webauthn, description: A member of `admins` who is signed in.}
    personToken:
      type: oauth2
      description: A person's access token, in place of the cookie.
      flows:
        authorizationCode:
          authorizationUrl: /oauth/v1/authorize
          tokenUrl: /oauth/v1/token
          scopes: {session: Stand in for the cookie.}
    machineToken:
      type: oauth2
      description: An access token that a client got for itself.
      flows:
        clientCredentials:
          tokenUrl: /oauth/v1/token
          scopes: {onegini_api_admin: Manage users and groups.}
    clientSecret: {type: http, scheme: basic, description: An API client's id and secret. It needs the scope that a token would.}
    clientAssertion: {type: http, scheme: bearer, bearerFormat: JWT, description: A JWT that an API client signed itself.}

  responses:
    Session:
      description: The session.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Session'}
    SeeOther:
      description: Go on to this address.
      headers:
        Location: {required: true, schema: {type: string, example: '/chaise/login/?referrerid=17'}}
    Names:
      description: The ids or names, without repeats.
      content:
        application/json:
          schema: {type: array, items: {type: string}}
          example: [maya, staff]
    Done:
      description: Done.
    InvalidRequest:
      description: The input is wrong.
      content:
        text/plain:
          schema: {type: string}
          example: missing required parameter "password"
        text/html:
          schema: {type: string}
    Unauthorized:
      description: There is no session, or the credentials are wrong.
      content:
        text/plain:
          schema: {type: string}
          example: Session establishment failed.
        text/html:
          schema: {type: string}
    Forbidden:
      description: The caller lacks the right or the group, the old password is wrong, or the request comes from another site's page.
      content:
        text/plain:
          schema: {type: string}
          example: The current password is wrong.
        text/html:
          schema: {type: string}
    NotFound:
      description: There is no session, or one of the named things does not exist.
      content:
        text/plain:
          schema: {type: string}
          example: No existing login session found.
        text/html:
          schema: {type: string}
    Conflict:
      description: Someone is signed in already, a name is taken, the person has a provider, or `admins` would be left empty.
      content:
        text/plain:
          schema: {type: string}
          example: The last member of admins cannot be removed.
        text/html:
          schema: {type: string}
    TooLarge:
      description: The body is over 1 MiB.
      content:
        text/plain:
          schema: {type: string}
          example: The request body is over the limit of 1 MiB.
        text/html:
          schema: {type: string}
    Throttled:
      description: A limit on wrong passwords, wrong client secrets or unfinished logins is reached.
      headers:
        Retry-After: {required: true, description: Seconds to wait., schema: {type: integer}}
      content:
        text/plain:
          schema: {type: string}
          example: The limit of 10 wrong passwords in a row is reached.
        text/html:
          schema: {type: string}
    InternalError:
      description: Postern failed. Its log has the cause, under the `X-Request-Id` of the reply.
      content:
        text/plain:
          schema: {type: string}
          example: Postern could not complete the request.
        text/html:
          schema: {type: string}
    Unavailable:
      description: The database or the upstream provider does not answer. Try again.
      content:
        text/plain:
          schema: {type: string}
          example: The database is not available. Try again shortly.
        text/html:
          schema: {type: string}

  schemas:
    PathList:
      description: One item, or several with commas between them. A comma in an item is `%2C`.
      anyOf: [{type: string}, {type: array, minItems: 1, items: {type: string}}]
      maxLength: 16384
      x-go-type: string
    Preauth:
      type: object
      description: It has either `redirect_url` or `login_form`.
      required: [authentication-type, authentication_type]
      x-reference: []
      properties:
        authentication-type: {type: string, x-go-name: AuthenticationTypeHyphenated, description: The same as `authentication_type`.}
        authentication_type: {type: string, description: '`database` or `oauth2`.'}
        cookie: {type: string, description: A cookie that this reply set and that the sign-in needs.}
        redirect_url: {type: string}
        login_form: {$ref: '#/components/schemas/LoginForm'}
      example: {authentication-type: database, authentication_type: database, redirect_url: 'https://id.example.com/login'}
    LoginForm:
      type: object
      required: [method, action, input_fields]
      x-reference: [method, action, input_fields]
      properties:
        method: {type: string}
        action: {type: string}
        input_fields: {type: array, items: {$ref: '#/components/schemas/InputField'}}
    InputField:
      type: object
      required: [name, type]
      x-reference: [name, type]
      properties:
        name: {type: string}
        type: {type: string}
    Credentials:
      type: object
      required: [username, password]
      properties:
        username: {type: string, maxLength: 255}
        password: {type: string, maxLength: 1024}
        otp: {type: string, maxLength: 255, description: 'A TOTP or backup code, for an identity with TOTP.'}
    Attribute:
      type: object
      description: The person, or one of their groups. Decide by `id`.
      required: [id, display_name]
      x-reference: [id]
      properties:
        id: {type: string}
        display_name: {type: string}
        full_name: {type: string}
        email: {type: string, description: Only if it is verified.}
        identities: {type: array, items: {type: string}, description: Always there for the person.}
    Time: {type: string, pattern: '^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}[+-]\d\d:\d\d$'}
    Session:
      type: object
      required: [client, attributes, since, expires, seconds_remaining, vary_headers, tracking]
      x-reference: [client, attributes, since, expires, seconds_remaining]
      properties:
        client: {$ref: '#/components/schemas/Attribute'}
        attributes:
          type: array
          description: The person, and each group that they hold now, directly or through nesting.
          items: {$ref: '#/components/schemas/Attribute'}
        since: {$ref: '#/components/schemas/Time'}
        expires: {$ref: '#/components/schemas/Time'}
        seconds_remaining: {type: integer}
        vary_headers: {type: array, items: {type: string}}
        tracking: {type: string, nullable: true, description: The cookie `webauthn_track`.}
      example:
        client: {id: maya, display_name: maya, full_name: Maya Okafor, identities: [maya]}
        attributes: [{id: maya, display_name: maya, identities: [maya]}, {id: staff, display_name: staff}]
        since: '2026-05-04 09:30:00.000000+00:00'
        expires: '2026-05-04 10:00:00.000000+00:00'
        seconds_remaining: 1799
        vary_headers: [cookie]
        tracking: null
    Logout:
      type: object
      description: Both fields hold the same address.
      required: [logout_url, redirect_url]
      x-reference: []
      properties:
        logout_url: {type: string}
        redirect_url: {type: string}
      example: {logout_url: 'https://id.example.com/login', redirect_url: 'https://id.example.com/login'}
    OldPassword:
      type: object
      properties:
        old_password: {type: string, maxLength: 1024}
    PasswordChange:
      type: object
      properties:
        password: {type: string, maxLength: 1024, description: 'If it is absent or empty, Postern makes one.'}
        old_password: {type: string, maxLength: 1024, description: Checked whenever it is sent.}
    PasswordsSet:
      type: object
      additionalProperties:
        oneOf: [{type: boolean}, {type: string}]
        x-go-type: json.RawMessage
      example: {maya: true, jonas: x7Kq2mPw9T}
