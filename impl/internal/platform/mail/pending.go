package mail

import (
	"context"

	"github.com/postern-id/postern/db"
)

// Pending counts the mails that have been neither sent nor given up on.
func Pending(ctx context.Context, q db.Querier) (count int, err error) {
	err = q.Get(ctx, &count, `SELECT COUNT(*) FROM river_job WHERE kind = $1 AND finalized_at IS NULL`,
		sendMail{}.Kind())
	return count, err
}
