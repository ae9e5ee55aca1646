package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"simplexlab/cluster/scenario"
)

func (a *app) lessonsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "lessons [NAME]",
		Short: "List the built-in lessons, or print one as a scenario file",
		Long: `List the built-in lessons, in the order in which to take them.

A lesson's name works wherever a scenario file does. With NAME, this prints
that lesson as a file, to start a scenario of your own from.`,
		Example: `  simplexlab lessons
  simplexlab lessons two-prepared`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("one lesson at a time: leave out %q", args[1])
			}
			return nil
		},
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
			if len(args) == 0 {
				for _, lesson := range scenario.Lessons() {
					names = append(names, lesson.Name)
				}
			}
			return names, cobra.ShellCompDirectiveNoFileComp
		},
	}
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			a.listLessons()
			return nil
		}
		s, ok := lessonNamed(args[0])
		if !ok {
			return fmt.Errorf("there is no lesson %q: %s", args[0], lessonAdvice(args[0]))
		}
		a.out.Printf("%s", s.Marshal())
		return nil
	}
	return cmd
}

func (a *app) listLessons() {
	var rows [][]string
	for _, lesson := range scenario.Lessons() {
		rows = append(rows, []string{lesson.Name, lesson.Scenario.Title})
	}
	a.out.Table(rows)
	a.out.Printf("\n'simplexlab NAME' opens a lesson, and 'simplexlab lessons NAME' prints its file.\n")
}

func lessonNamed(name string) (scenario.Scenario, bool) {
	lessons := scenario.Lessons()
	i := slices.IndexFunc(lessons, func(l scenario.Lesson) bool { return l.Name == name })
	if i < 0 {
		return scenario.Scenario{}, false
	}
	return lessons[i].Scenario, true
}

func lessonAdvice(name string, commands ...string) string {
	switch guess := scenario.NearestLesson(name, commands...); {
	case guess == "":
		return "'simplexlab lessons' lists the lessons"
	case slices.Contains(commands, guess):
		return fmt.Sprintf("did you mean the command 'simplexlab %s'?", guess)
	default:
		return fmt.Sprintf("did you mean the lesson %q?", guess)
	}
}
