package drive

import (
	"context"

	"simplexlab/cluster"
	"simplexlab/cluster/cause"
	"simplexlab/replica/va"
	"simplexlab/tui/internal/record"
)

// Causes returns a function that explains each violation so far, or else the last commit. It may
// replay the whole run, so it is meant for another goroutine, and does not touch this Run.
func (r *Run) Causes(protocols []va.Protocol) func(context.Context) ([]cause.Story, error) {
	var stories []cause.Story
	if r.live != nil {
		r.live.cluster.Read(func(s cluster.State) { stories = storiesOf(r.live.causes, len(s.Checker().Violations())) })
		return func(context.Context) ([]cause.Story, error) { return stories, nil }
	}
	script, until, broken := r.Scenario(), r.Now(), 0
	r.Read(func(s cluster.State, _ *record.Record) {
		if all := s.Checker().Violations(); len(all) > 0 {
			until, broken = all[len(all)-1].At, len(all)
		}
	})
	return func(ctx context.Context) ([]cause.Story, error) {
		plan, err := script.Resolve(protocols)
		if err != nil {
			return nil, err
		}
		recorder, err := cause.Rerun(ctx, plan, until)
		if err != nil {
			return nil, err
		}
		return storiesOf(recorder, broken), nil
	}
}

// storiesOf tells of so many violations at most. A replay ends with a whole instant, and so may have seen more.
func storiesOf(recorder *cause.Recorder, violations int) []cause.Story {
	stories := recorder.Violations()
	stories = stories[:min(violations, len(stories))]
	if commit, found := recorder.LastCommit(); found && len(stories) == 0 {
		return []cause.Story{commit}
	}
	return stories
}
