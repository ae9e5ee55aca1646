package canvas

// Plot draws slanted lines over an area, in braille dots where the theme allows them.
type Plot struct {
	area Area
	dots []uint8
}

// Plot returns an empty plot of the area.
func (a Area) Plot() Plot { return Plot{a, make([]uint8, a.W*a.H)} }

// Point is a place in an area, in cells. The middle of the first cell is {0.5, 0.5}.
type Point struct{ X, Y float64 }

// Towards returns the point that lies a share of the way to q.
func (p Point) Towards(q Point, share float64) Point {
	return Point{p.X + (q.X-p.X)*share, p.Y + (q.Y-p.Y)*share}
}

// brailleBits are the bits of a cell's dots, by column and row.
var brailleBits = [2][4]uint8{{0x01, 0x02, 0x04, 0x40}, {0x08, 0x10, 0x20, 0x80}}

// Line joins two points. A cell takes the style of its last line.
func (p Plot) Line(from, to Point, style Style) {
	if to.X < from.X {
		from, to = to, from
	}
	from, to, visible := p.clip(from, to)
	if !visible {
		return
	}
	dx, dy := to.X-from.X, max(to.Y-from.Y, from.Y-to.Y)
	steps, stroke := int(max(2*dx, 4*dy))+1, ""
	if p.area.ASCII() {
		steps, stroke = int(max(dx/2, dy))+1, strokeOf(dx, to.Y-from.Y)
	}
	if stroke == "." { // Every cell is visited and every other one is dotted, so that the dots are evenly spaced.
		steps = int(dx) + 1
	}
	for i := range steps + 1 {
		at := from.Towards(to, float64(i)/float64(steps))
		x, y := int(at.X), int(at.Y)
		switch {
		case x < 0 || x >= p.area.W || y < 0 || y >= p.area.H, stroke == "." && x%2 == 1:
		case stroke != "":
			p.area.Put(x, y, style, stroke)
		default:
			dots := &p.dots[y*p.area.W+x]
			*dots |= brailleBits[int(2*at.X)&1][int(4*at.Y)&3]
			p.area.canvas.set(p.area.x+x, p.area.y+y, cell{glyph: 0x2800 + rune(*dots), style: style})
		}
	}
}

func strokeOf(dx, dy float64) string {
	switch {
	case dx > 4*max(dy, -dy):
		return "."
	case 2*dx < max(dy, -dy):
		return "|"
	case dy > 0:
		return `\`
	}
	return "/"
}

// clip keeps the part of a line that is in the area, so that a long one costs no more than a short one.
func (p Plot) clip(from, to Point) (_, _ Point, visible bool) {
	enter, leave := 0.0, 1.0
	for _, axis := range [][3]float64{{from.X, to.X, float64(p.area.W)}, {from.Y, to.Y, float64(p.area.H)}} {
		start, length, size := axis[0], axis[1]-axis[0], axis[2]
		if length != 0 {
			a, b := -start/length, (size-start)/length
			enter, leave = max(enter, min(a, b)), min(leave, max(a, b))
		} else if start < 0 || start >= size {
			return from, to, false
		}
	}
	return from.Towards(to, enter), from.Towards(to, leave), enter <= leave
}
