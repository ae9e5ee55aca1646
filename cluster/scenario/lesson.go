package scenario

import (
	"bytes"
	"embed"
	"strings"

	"simplexlab/cluster/scenario/internal/prose"
)

// lessonFiles are named NN-name.yaml, so that they sort in teaching order.
//
//go:embed lessons/*.yaml
var lessonFiles embed.FS

// Lesson is a built-in scenario, with captions that explain it as it runs.
type Lesson struct {
	Name     string
	Scenario Scenario
}

// Lessons returns the built-in lessons in teaching order. The caller may change them.
func Lessons() []Lesson {
	files := must(lessonFiles.ReadDir("lessons"))
	lessons := make([]Lesson, len(files))
	for i, file := range files {
		_, name, _ := strings.Cut(strings.TrimSuffix(file.Name(), ".yaml"), "-")
		text := must(lessonFiles.ReadFile("lessons/" + file.Name()))
		lessons[i] = Lesson{Name: name, Scenario: must(Read(name, bytes.NewReader(text)))}
	}
	return lessons
}

// NearestLesson returns the lesson's name, or the one of the other words, that a word is a slip or a
// short form of. It returns "" if none is near.
func NearestLesson(word string, others ...string) string {
	var choices []string
	for _, lesson := range Lessons() {
		choices = append(choices, lesson.Name)
	}
	return prose.Nearest(prose.Fold(word), append(choices, others...))
}

// must is for the embedded files alone: an error in one is a bug, which the tests of the lessons catch.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
