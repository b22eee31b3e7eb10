-- +goose Up

CREATE TABLE secrets (
    key          TEXT COLLATE "C" PRIMARY KEY,
    namespace    TEXT COLLATE "C" NOT NULL,
    name         TEXT COLLATE "C" NOT NULL,
    description  TEXT NOT NULL,
    version      INTEGER NOT NULL,
    created_at   BIGINT NOT NULL,
    updated_at   BIGINT NOT NULL,
    user_type    TEXT NOT NULL,
    created_by   TEXT NOT NULL,
    updated_by   TEXT NOT NULL,
    sealed_value BYTEA NOT NULL,
    UNIQUE (namespace, name)
);

-- label is what goes with the secret: a user name, an API key or a header's name.
CREATE TABLE authorizations (
    key         TEXT COLLATE "C" PRIMARY KEY,
    namespace   TEXT COLLATE "C" NOT NULL,
    name        TEXT COLLATE "C" NOT NULL,
    description TEXT NOT NULL,
    version     INTEGER NOT NULL,
    created_at  BIGINT NOT NULL,
    updated_at  BIGINT NOT NULL,
    type        TEXT NOT NULL,
    label       TEXT NOT NULL,
    secret_key  TEXT COLLATE "C" NOT NULL REFERENCES secrets,
    UNIQUE (namespace, name)
);
CREATE INDEX authorizations_secret ON authorizations (secret_key);

CREATE TABLE subscriptions (
    key               TEXT COLLATE "C" PRIMARY KEY,
    namespace         TEXT COLLATE "C" NOT NULL,
    name              TEXT COLLATE "C" NOT NULL,
    description       TEXT NOT NULL,
    version           INTEGER NOT NULL,
    created_at        BIGINT NOT NULL,
    updated_at        BIGINT NOT NULL,
    patterns          TEXT NOT NULL,
    url               TEXT NOT NULL,
    authorization_key TEXT COLLATE "C" REFERENCES authorizations,
    status            TEXT NOT NULL,
    disabled_reason   TEXT NOT NULL,
    failing_since     BIGINT,
    sealed_secret     BYTEA NOT NULL,
    sealed_old_secret BYTEA,
    old_secret_until  BIGINT,
    UNIQUE (namespace, name)
);
CREATE INDEX subscriptions_authorization ON subscriptions (authorization_key);

CREATE TABLE events (
    key              TEXT COLLATE "C" PRIMARY KEY,
    namespace        TEXT COLLATE "C" NOT NULL,
    type             TEXT COLLATE "C" NOT NULL,
    data             TEXT NOT NULL,
    idempotency_hash BYTEA,
    created_at       BIGINT NOT NULL,
    expires_at       BIGINT NOT NULL
);
CREATE INDEX events_namespace ON events (namespace, key);
CREATE INDEX events_type ON events (namespace, type, key);
CREATE UNIQUE INDEX events_idempotency ON events (idempotency_hash) WHERE idempotency_hash IS NOT NULL;
CREATE INDEX events_expiry ON events (expires_at);

-- due_at is NULL once a delivery has ended. A sender holds a delivery by a lease, which a crash lets run out.
CREATE TABLE deliveries (
    subscription_key TEXT COLLATE "C" NOT NULL REFERENCES subscriptions ON DELETE CASCADE,
    event_key        TEXT COLLATE "C" NOT NULL REFERENCES events ON DELETE CASCADE,
    attempts         INTEGER NOT NULL,
    failures         INTEGER NOT NULL,
    due_at           BIGINT,
    leased_until     BIGINT,
    PRIMARY KEY (subscription_key, event_key)
);
CREATE INDEX deliveries_event ON deliveries (event_key);
CREATE INDEX deliveries_due ON deliveries (subscription_key, due_at) WHERE due_at IS NOT NULL;
CREATE INDEX deliveries_leased ON deliveries (subscription_key, leased_until) WHERE leased_until IS NOT NULL;
CREATE INDEX deliveries_failing ON deliveries (subscription_key) WHERE failures > 0;

CREATE TABLE attempts (
    subscription_key TEXT COLLATE "C" NOT NULL REFERENCES subscriptions ON DELETE CASCADE,
    event_key        TEXT COLLATE "C" NOT NULL REFERENCES events ON DELETE CASCADE,
    number           INTEGER NOT NULL,
    status           INTEGER NOT NULL,
    error            TEXT NOT NULL,
    took_ms          INTEGER NOT NULL,
    began_at         BIGINT NOT NULL,
    next_at          BIGINT
);
CREATE INDEX attempts_subscription ON attempts (subscription_key, began_at);
CREATE INDEX attempts_event ON attempts (event_key);
