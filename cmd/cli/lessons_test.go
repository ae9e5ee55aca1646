package cli

import (
	"os"
	"strings"
	"testing"

	"simplexlab/cluster/scenario"
)

func TestLessonsAreListedAndPrintedAsFiles(t *testing.T) {
	list, _ := call{}.run(t.Context(), t, statusOK, "lessons")
	for _, lesson := range scenario.Lessons() {
		wantOnPage(t, list, lesson.Name+" "+lesson.Scenario.Title)
		file, _ := call{}.run(t.Context(), t, statusOK, "lessons", lesson.Name)
		byName, _ := call{}.run(t.Context(), t, statusOK, "run", lesson.Name)
		if fromFile, _ := (call{stdin: file}).run(t.Context(), t, statusOK, "run", "-"); fromFile != byName {
			t.Errorf("%s runs differently from its file:\n%s\n%s", lesson.Name, byName, fromFile)
		}
	}
}

func TestLessonYieldsToAFileButNotToADirectory(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "partition", "title: My own\nduration: 50ms\n")
	if err := os.Mkdir("good-case", 0o700); err != nil {
		t.Fatal(err)
	}
	for name, title := range map[string]string{"partition": "My own", "good-case": "The good case"} {
		if page, _ := (call{}).run(t.Context(), t, statusOK, "run", name); !strings.HasPrefix(page, title) {
			t.Errorf("run %s printed:\n%s", name, page)
		}
	}
}

func TestLessonOrCommandIsSuggested(t *testing.T) {
	for args, want := range map[string]string{
		"run partiton":   `"partiton" is neither a file nor a lesson: did you mean the lesson "partition"?`,
		"compar":         "did you mean the command 'simplexlab compare'?",
		"run other.yaml": "'simplexlab lessons' lists the lessons",
		"lessons silent": `did you mean the lesson "silent-leader"?`,
	} {
		if _, stderr := (call{}).run(t.Context(), t, statusBadInput, strings.Fields(args)...); !strings.Contains(stderr, want) {
			t.Errorf("%s printed %q, want %q", args, stderr, want)
		}
	}
}
