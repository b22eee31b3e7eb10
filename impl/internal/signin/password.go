package signin

import "context"

var byPassword = kind{name: "password", method: "pwd", meets: FirstFactor}

// Password is an id and a password, as typed.
type Password struct{ ID, Password string }

func (p Password) check(ctx context.Context, s *Service, _ Attempt) (Attempt, bool, error) {
	verdict, err := s.Accounts.CheckPassword(ctx, p.ID, p.Password)
	if err != nil || !verdict.Right {
		return Attempt{Identity: verdict.Identity}, false, err
	}
	return provedBy(verdict.Identity, byPassword.at(s.Now())), true, nil
}
