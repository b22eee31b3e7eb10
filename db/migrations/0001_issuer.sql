-- +goose Up

-- A key is internal and never reused; an id is what people and clients see.
-- Times are microseconds since 1970. COLLATE "C" makes both engines sort alike.

CREATE TABLE vault (
    name   TEXT PRIMARY KEY,
    sealed BYTEA NOT NULL
);

CREATE TABLE identities (
    key            TEXT COLLATE "C" PRIMARY KEY,
    id             TEXT NOT NULL,
    folded_id      TEXT COLLATE "C" NOT NULL UNIQUE,
    name           TEXT NOT NULL,
    email          TEXT NOT NULL,
    verified_email TEXT NOT NULL,
    password_hash  TEXT NOT NULL,
    created_at     BIGINT NOT NULL
);

CREATE TABLE groups (
    name        TEXT COLLATE "C" PRIMARY KEY,
    folded_name TEXT COLLATE "C" NOT NULL UNIQUE
);

CREATE TABLE memberships (
    identity_key TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    group_name   TEXT COLLATE "C" NOT NULL REFERENCES groups ON DELETE CASCADE,
    PRIMARY KEY (identity_key, group_name)
);
CREATE INDEX memberships_group ON memberships (group_name);

INSERT INTO groups (name, folded_name) VALUES ('admins', 'admins');

CREATE TABLE sessions (
    key              TEXT COLLATE "C" PRIMARY KEY,
    cookie_hash      BYTEA NOT NULL UNIQUE,
    identity_key     TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    methods          TEXT NOT NULL,
    address          TEXT NOT NULL,
    user_agent       TEXT NOT NULL,
    authenticated_at BIGINT NOT NULL,
    extended_at      BIGINT NOT NULL,
    expires_at       BIGINT NOT NULL
);
CREATE INDEX sessions_identity ON sessions (identity_key);
CREATE INDEX sessions_expiry ON sessions (expires_at);

CREATE TABLE logins (
    challenge_hash BYTEA PRIMARY KEY,
    browser_hash   BYTEA NOT NULL,
    address        TEXT NOT NULL,
    purpose        TEXT NOT NULL,
    details        TEXT NOT NULL,
    session_key    TEXT COLLATE "C",
    identity_key   TEXT COLLATE "C" REFERENCES identities ON DELETE CASCADE,
    methods        TEXT NOT NULL,
    verifier_hash  BYTEA UNIQUE,
    expires_at     BIGINT NOT NULL
);
CREATE INDEX logins_unfinished ON logins (purpose, address, expires_at);
CREATE INDEX logins_identity ON logins (identity_key);
CREATE INDEX logins_expiry ON logins (expires_at);

CREATE TABLE web_hooks (
    id              TEXT COLLATE "C" PRIMARY KEY,
    type            TEXT NOT NULL,
    name            TEXT NOT NULL,
    base_uri        TEXT NOT NULL,
    authentication  TEXT NOT NULL,
    username        TEXT NOT NULL,
    sealed_password BYTEA,
    revision        TEXT NOT NULL
);

CREATE TABLE scopes (
    id                 TEXT COLLATE "C" PRIMARY KEY,
    built_in           BOOLEAN NOT NULL,
    persistent_consent BOOLEAN NOT NULL,
    descriptions       TEXT NOT NULL
);

INSERT INTO scopes (id, built_in, persistent_consent, descriptions) VALUES
    ('openid', TRUE, TRUE, '{"en":"Know who you are"}'),
    ('profile', TRUE, TRUE, '{"en":"See your name"}'),
    ('email', TRUE, TRUE, '{"en":"See your e-mail address"}'),
    ('groups', TRUE, TRUE, '{"en":"See your groups"}'),
    ('offline_access', TRUE, TRUE, '{"en":"Keep this access while you are away"}'),
    ('session', TRUE, TRUE, '{"en":"Act as you in applications that use this sign-in"}'),
    ('read:identity', TRUE, TRUE, '{"en":"See your account"}'),
    ('update:identity', TRUE, TRUE, '{"en":"Change your name and e-mail address"}'),
    ('delete:identity', TRUE, TRUE, '{"en":"Ask for the deletion of your account"}'),
    ('recover:identity', TRUE, TRUE, '{"en":"Start the recovery of your account"}'),
    ('logout:identity', TRUE, TRUE, '{"en":"Sign you out"}'),
    ('authenticate:identity', TRUE, TRUE, '{"en":"Change your password and second factor"}'),
    ('idp.authenticate', TRUE, TRUE, '{"en":"Change your password"}'),
    ('idp.identities.post', TRUE, FALSE, '{}'),
    ('onegini_api_admin', TRUE, FALSE, '{}'),
    ('onegini_api_config', TRUE, FALSE, '{}'),
    ('onegini_api_end_user', TRUE, FALSE, '{}'),
    ('onegini_api_events', TRUE, FALSE, '{}'),
    ('onegini_api_insights', TRUE, FALSE, '{}'),
    ('onegini_api_mobile_authentication', TRUE, FALSE, '{}'),
    ('onegini_api_payload_encryption_policy', TRUE, FALSE, '{}'),
    ('onegini_api_token_introspection', TRUE, FALSE, '{}'),
    ('onegini_api_user_registration', TRUE, FALSE, '{}');

CREATE TABLE clients (
    key         TEXT COLLATE "C" PRIMARY KEY,
    id          TEXT COLLATE "C" NOT NULL UNIQUE,
    kind        TEXT NOT NULL,
    name        TEXT NOT NULL,
    secret_hash BYTEA,
    options     TEXT NOT NULL
);
CREATE INDEX clients_kind ON clients (kind, id);

CREATE TABLE client_scopes (
    client_key TEXT COLLATE "C" NOT NULL REFERENCES clients ON DELETE CASCADE,
    scope_id   TEXT COLLATE "C" NOT NULL REFERENCES scopes ON DELETE CASCADE,
    is_default BOOLEAN NOT NULL,
    position   INTEGER NOT NULL,
    PRIMARY KEY (client_key, scope_id, is_default)
);
CREATE INDEX client_scopes_scope ON client_scopes (scope_id);

CREATE TABLE client_hooks (
    client_key TEXT COLLATE "C" NOT NULL REFERENCES clients ON DELETE CASCADE,
    hook_id    TEXT COLLATE "C" NOT NULL REFERENCES web_hooks ON DELETE CASCADE,
    position   INTEGER NOT NULL,
    PRIMARY KEY (client_key, hook_id)
);
CREATE INDEX client_hooks_hook ON client_hooks (hook_id);

CREATE TABLE used_assertions (
    hash       BYTEA PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX used_assertions_expiry ON used_assertions (expires_at);

-- A key stays published until expires_at, which is NULL while it is active.
CREATE TABLE signing_keys (
    id           TEXT COLLATE "C" PRIMARY KEY,
    algorithm    TEXT NOT NULL,
    public_key   BYTEA NOT NULL,
    sealed_key   BYTEA NOT NULL,
    created_at   BIGINT NOT NULL,
    needed_until BIGINT NOT NULL,
    expires_at   BIGINT
);
CREATE INDEX signing_keys_expiry ON signing_keys (expires_at);

-- A question that waits for a signed-in person's answer: consent or logout.
CREATE TABLE prompts (
    challenge_hash BYTEA PRIMARY KEY,
    kind           TEXT NOT NULL,
    session_key    TEXT COLLATE "C" NOT NULL REFERENCES sessions ON DELETE CASCADE,
    details        TEXT NOT NULL,
    expires_at     BIGINT NOT NULL
);
CREATE INDEX prompts_session ON prompts (session_key, expires_at);
CREATE INDEX prompts_expiry ON prompts (expires_at);

CREATE TABLE consents (
    identity_key TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    client_key   TEXT COLLATE "C" NOT NULL REFERENCES clients ON DELETE CASCADE,
    scope_id     TEXT COLLATE "C" NOT NULL REFERENCES scopes ON DELETE CASCADE,
    PRIMARY KEY (identity_key, client_key, scope_id)
);
CREATE INDEX consents_client ON consents (client_key);
CREATE INDEX consents_scope ON consents (scope_id);

-- One authorization of a client by a person: its code, and the family of tokens from it.
CREATE TABLE grants (
    key              TEXT COLLATE "C" PRIMARY KEY,
    client_key       TEXT COLLATE "C" NOT NULL REFERENCES clients ON DELETE CASCADE,
    identity_key     TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    session_key      TEXT COLLATE "C" NOT NULL,
    ends_at_logout   BOOLEAN NOT NULL,
    scopes           TEXT NOT NULL,
    methods          TEXT NOT NULL,
    request          TEXT NOT NULL,
    code_hash        BYTEA NOT NULL UNIQUE,
    code_used        BOOLEAN NOT NULL,
    authenticated_at BIGINT NOT NULL,
    created_at       BIGINT NOT NULL,
    expires_at       BIGINT NOT NULL
);
CREATE INDEX grants_client ON grants (client_key);
CREATE INDEX grants_identity ON grants (identity_key);
CREATE INDEX grants_session ON grants (session_key);
CREATE INDEX grants_expiry ON grants (expires_at);

-- Every access token but a machine's JWT, which needs no row. A machine's token names its
-- client without a foreign key, so that issuing one locks nothing; it is checked on use.
CREATE TABLE access_tokens (
    hash       BYTEA PRIMARY KEY,
    client_key TEXT COLLATE "C" NOT NULL,
    grant_key  TEXT COLLATE "C" REFERENCES grants ON DELETE CASCADE,
    claims     TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX access_tokens_grant ON access_tokens (grant_key) WHERE grant_key IS NOT NULL;
CREATE INDEX access_tokens_expiry ON access_tokens (expires_at);

CREATE TABLE revoked_tokens (
    jti        TEXT COLLATE "C" PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX revoked_tokens_expiry ON revoked_tokens (expires_at);

-- A used refresh token stays until it expires, so that a replay is recognised.
CREATE TABLE refresh_tokens (
    hash       BYTEA PRIMARY KEY,
    grant_key  TEXT COLLATE "C" NOT NULL REFERENCES grants ON DELETE CASCADE,
    used_at    BIGINT,
    expires_at BIGINT NOT NULL
);
CREATE INDEX refresh_tokens_grant ON refresh_tokens (grant_key);
CREATE INDEX refresh_tokens_expiry ON refresh_tokens (expires_at);
