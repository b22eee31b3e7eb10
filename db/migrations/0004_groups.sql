-- +goose Up

-- Whoever holds child also holds parent. Cycles are allowed.
CREATE TABLE group_parents (
    child  TEXT COLLATE "C" NOT NULL REFERENCES groups ON DELETE CASCADE,
    parent TEXT COLLATE "C" NOT NULL REFERENCES groups ON DELETE CASCADE,
    PRIMARY KEY (child, parent)
);
CREATE INDEX group_parents_parent ON group_parents (parent);
