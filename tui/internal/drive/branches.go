package drive

import (
	"errors"

	"simplexlab/cluster"
	"simplexlab/cluster/scenario"
	"simplexlab/tui/internal/record"
)

// Taken returns the actions that the user has added to the scenario, those of the future included.
func (r *Run) Taken() []scenario.Action {
	if r.live != nil {
		return r.live.taken
	}
	return r.timeline.Taken()
}

// Branches returns the futures that were given up by acting in the past, oldest first.
func (r *Run) Branches() []cluster.Branch {
	if r.live != nil {
		return nil
	}
	return r.timeline.Branches()
}

// Switch goes to the end of one of the branches, and keeps the run as it was as another.
func (r *Run) Switch(branch int) error {
	return r.changeCourse("Going to the branch", "there is no such branch", func() (cluster.Position, bool) { return r.timeline.Switch(branch) })
}

// Undo takes back the last action or switch of branches, and goes to where the run was just before it.
func (r *Run) Undo() error {
	return r.changeCourse("Undoing", "there is nothing to undo", func() (cluster.Position, bool) { return r.timeline.Undo() })
}

// Redo takes back the last Undo.
func (r *Run) Redo() error {
	return r.changeCourse("Redoing", "there is nothing to redo", func() (cluster.Position, bool) { return r.timeline.Redo() })
}

func (r *Run) changeCourse(name, refusal string, change func() (cluster.Position, bool)) error {
	return r.travel(func(cluster.Position) (*goal, error) {
		to, ok := change()
		if !ok {
			return nil, errors.New(refusal)
		}
		r.sketch()
		return towards(name, to), nil
	})
}

func towards(name string, to cluster.Position) *goal {
	there := func(s cluster.State, _ *record.Record) bool { return !s.Position().Before(to) }
	return &goal{name: name, until: to.Time, reached: there, awaited: true, certain: true}
}
