package pane

import (
	"fmt"
	"slices"

	"simplexlab/tui/internal/record"
	"simplexlab/wire"
)

// key collects the legend of a picture of the network, so that it explains just what is in sight.
type key struct {
	split line // for a row of the matrix whose parties are on different sides
	harms [numHarms]line
	kinds [wire.NumKinds]line
}

func (k *key) harm(h harm) line {
	look := harms[h]
	if h != unharmed && k.harms[h] == nil {
		k.harms[h] = legend(look.style, look.glyph, look.word)
	}
	return look.style.Text(look.glyph)
}

func (k *key) message(m *record.Message) line {
	style, letter := styleOf(m), letters[m.Kind:m.Kind+1]
	if k.kinds[m.Kind] == nil {
		k.kinds[m.Kind] = legend(style, letter, m.Kind.String())
	}
	return style.Text(letter)
}

func (k *key) notes() []line {
	slices.Reverse(k.harms[:])
	return slices.Concat(k.harms[:], []line{k.split}, k.kinds[:])
}

// drawNetwork draws the parties in a ring if they fit, and otherwise their links as a matrix.
func (s *Scene) drawNetwork(a area) {
	const title = "Network"
	var k key
	var scope line
	inside := box(a, title)
	if r := s.newRing(inside, &k); r != nil && !s.Matrix {
		r.draw()
		aside(a, title, s.headline(a, a.W-len(title)-8))
		if !r.mesh {
			scope = dim.Text(fmt.Sprintf("proposals, and %v's links", s.Party))
		}
	} else {
		s.drawMatrix(inside, &k)
		aside(a, title, dim.Text("each row sends to each column"))
	}
	a.Footnote(append(k.notes(), scope, legend(warn, "★", "leader"), legend(warn, "━", "timer"))...)
}
