-- +goose Up

-- What the console charts. Each replica adds its own counts.
CREATE TABLE hourly_counts (
    hour       BIGINT NOT NULL,
    kind       TEXT NOT NULL,
    total      BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    PRIMARY KEY (hour, kind)
);
CREATE INDEX hourly_counts_expiry ON hourly_counts (expires_at);

CREATE TABLE hook_failures (
    key        TEXT COLLATE "C" PRIMARY KEY,
    hook_id    TEXT COLLATE "C" NOT NULL REFERENCES web_hooks ON DELETE CASCADE,
    status     INTEGER NOT NULL,
    cause      TEXT NOT NULL,
    took_ms    INTEGER NOT NULL,
    failed_at  BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX hook_failures_hook ON hook_failures (hook_id, key);
CREATE INDEX hook_failures_expiry ON hook_failures (expires_at);

-- For the console's search.
CREATE INDEX identities_email ON identities (lower(email) COLLATE "C");
CREATE INDEX identities_name ON identities (lower(name) COLLATE "C");
