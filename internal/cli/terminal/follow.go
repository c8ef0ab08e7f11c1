package terminal

// Follower is told how a command advances, as the keeper of a job's record is.
type Follower interface {
	// SetProgress takes a share from 0 to 1, or a negative one if the size is not known. The step is empty for the whole command.
	SetProgress(step string, share float64)
	// SetProblem takes the reason why the command is not advancing, or an empty text.
	SetProblem(problem string)
}

// Follow passes the command's progress on from now on.
func (t *Terminal) Follow(follower Follower) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.follower = follower
}

// IsFollowed reports whether Follow has been called.
func (t *Terminal) IsFollowed() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.follower != nil
}

// StepProgress tells the follower how far one step of the command is, unless the command reports its whole Progress.
func (t *Terminal) StepProgress(step string, share float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.follower != nil && !t.hasWholeProgress {
		t.follower.SetProgress(step, share)
	}
}

// Problem tells the follower why the command is not advancing, or with an empty text that it is.
func (t *Terminal) Problem(problem string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.follower != nil {
		t.follower.SetProblem(problem)
	}
}

// withFollower returns a function that calls draw, which may be nil, and passes the same progress to the follower.
func (t *Terminal) withFollower(total int64, draw func(done, made int64)) func(done, made int64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	follower := t.follower
	if follower == nil || total == 0 {
		return draw
	}
	t.hasWholeProgress = true
	follower.SetProgress("", 0)
	return func(done, made int64) {
		follower.SetProgress("", float64(done)/float64(total))
		if draw != nil {
			draw(done, made)
		}
	}
}
