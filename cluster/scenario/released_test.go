package scenario_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"simplexlab/cluster"
	"simplexlab/cluster/check"
	"simplexlab/cluster/scenario"
	"simplexlab/replica/va"
)

// The first release wrote these files, from its dashboard, from explore and from its lessons. They must
// never be edited or written again.
func TestFilesOfTheFirstReleaseOpenWhole(t *testing.T) {
	t.Chdir("testdata/released")
	paths, _ := filepath.Glob("*.yaml")
	if len(paths) == 0 {
		t.Fatal("there are no files")
	}
	for _, path := range paths {
		t.Run(path, func(t *testing.T) {
			s, err := scenario.Load(path)
			if err != nil {
				t.Fatal(err)
			}
			if saved, _ := os.ReadFile(path); string(s.Marshal()) != string(saved) {
				t.Errorf("it is read as\n%s", s.Marshal())
			}
			plan, err := s.Resolve(va.Builtin())
			if err != nil {
				t.Fatal(err)
			}
			c, err := cluster.New(plan, cluster.Options{})
			if err != nil {
				t.Fatal(err)
			}
			defer c.Close()
			if err := c.Run(t.Context(), plan.Duration); err != nil {
				t.Fatal(err)
			}
			// A file from explore is named for the property that it breaks.
			r, fromExplore := c.Report(), strings.HasPrefix(path, plan.Spec.Name+"-")
			breaksIt := slices.ContainsFunc(r.Violations, func(v check.Violation) bool { return strings.Contains(path, "-"+string(v.Property)+"-") })
			if fromExplore && !breaksIt || !fromExplore && !r.OK || len(r.Skipped) > 0 {
				t.Errorf("outcomes %+v, violations %+v, skipped %q", r.Outcomes, r.Violations, r.Skipped)
			}
		})
	}
}
