package db_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
)

func TestAFailedPreconditionStopsEveryKindOfWrite(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		const insert = `INSERT INTO groups (name, folded_name) VALUES ('staff', 'staff')`
		d, refused := dbtest.Open(t, engine), errors.New("refused")
		ctx := db.WithPrecondition(t.Context(), func(context.Context, db.Querier) error { return refused })

		_, err := d.Exec(ctx, insert)
		require.ErrorIs(t, err, refused)
		require.ErrorIs(t, d.Tx(ctx, func(tx *db.Tx) error {
			_, err := tx.Exec(ctx, insert)
			return err
		}), refused)
		require.NoError(t, d.Ping(ctx), "reads go on")

		added, err := d.Exec(db.WithPrecondition(ctx, nil), insert)
		require.NoError(t, err)
		assert.EqualValues(t, 1, added)
	})
}
