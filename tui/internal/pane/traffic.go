package pane

import (
	"fmt"
	"strings"

	"simplexlab/cluster/check"
	"simplexlab/wire"
)

// drawViewTraffic counts the messages of the pinned view, or else of the latest that has gone quiet.
func (s *Scene) drawViewTraffic(a area) {
	view := s.Pinned
	if view == 0 {
		view = max(s.Front(), 3) - 2
	}
	var traffic [wire.NumKinds]check.Traffic
	if v := s.record.View(view); v != nil {
		traffic = v.Traffic
	}
	drawTraffic(box(a, fmt.Sprintf("Sent in view %d", view), dim.Text("by correct parties")), &traffic, 1)
}

func (s *Scene) drawMeanTraffic(a area) {
	views := max(s.checker.Views(), 1)
	drawTraffic(box(a, "Sent per view", dim.Text("mean of "+counted(uint64(views), "view"))), &s.checker.Metrics().Traffic, float64(views))
}

func drawTraffic(a area, traffic *[wire.NumKinds]check.Traffic, views float64) {
	var total, rest check.Traffic
	for _, t := range traffic {
		total = check.Traffic{Messages: total.Messages + t.Messages, Bytes: total.Bytes + t.Bytes}
	}
	y := 0
	row := func(name line, messages, bytes string) {
		a.Write(0, y, name)
		a.WriteRight(16, y, plain.Text(messages))
		a.WriteRight(24, y, plain.Text(bytes))
		y++
	}
	count := func(name line, t check.Traffic) {
		messages := float64(t.Messages) / views
		text := decimal(messages)
		if messages >= 100 {
			text = fmt.Sprintf("%.0f", messages)
		}
		row(name, text, strings.ReplaceAll(size(float64(t.Bytes)/views), " ", ""))
	}
	a.Put(0, 0, dim, "kind    messages   bytes")
	y++
	for kind, t := range traffic {
		switch {
		case t.Messages == 0:
		case y >= a.H-2 && (rest.Messages > 0 || sumAfter(traffic, kind) > 0):
			rest = check.Traffic{Messages: rest.Messages + t.Messages, Bytes: rest.Bytes + t.Bytes}
		default:
			a.Sub(26, y, int(float64(a.W-26)*float64(t.Bytes)/float64(max(total.Bytes, 1))+0.5), 1).Fill(pending, "▇")
			count(plain.Text(wire.Kind(kind).String()), t)
		}
	}
	if rest.Messages > 0 {
		count(plain.Text("others"), rest)
	}
	count(strong.Text("total"), total)
}

func sumAfter(traffic *[wire.NumKinds]check.Traffic, kind int) (messages uint64) {
	for _, t := range traffic[kind+1:] {
		messages += t.Messages
	}
	return messages
}
