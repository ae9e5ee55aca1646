package check

import (
	"maps"
	"math/bits"
	"slices"
	"time"
)

// precision is how many leading bits of a duration pick its bucket: percentiles are within 0.4%.
const precision = 9

// Histogram summarises durations in bounded space. It is sparse, so that the many copies of a
// timeline and the many short runs of a search pay only for the few values that they see.
type Histogram struct {
	count    uint64
	sum      struct{ high, low uint64 }
	min, max time.Duration
	buckets  map[time.Duration]bucket
}

type bucket struct {
	count   uint64
	largest time.Duration // so that a percentile is a value that was seen
}

// Summary describes a histogram. Min, Mean and Max are exact.
type Summary struct {
	Samples                  uint64
	Min, Mean, P50, P99, Max time.Duration
}

func (h *Histogram) add(d time.Duration, count uint64) {
	if h.count == 0 {
		h.min, h.buckets = d, map[time.Duration]bucket{}
	}
	h.count, h.min, h.max = h.count+count, min(h.min, d), max(h.max, d)
	high, low := bits.Mul64(uint64(d), count)
	low, carry := bits.Add64(h.sum.low, low, 0)
	h.sum.high, h.sum.low = h.sum.high+high+carry, low

	shift := max(bits.Len64(uint64(d))-precision, 0)
	key := d >> shift << shift
	b := h.buckets[key]
	h.buckets[key] = bucket{b.count + count, max(b.largest, d)}
}

// Summary returns zeros if there is no sample.
func (h *Histogram) Summary() Summary {
	if h.count == 0 {
		return Summary{}
	}
	mean, _ := bits.Div64(h.sum.high, h.sum.low, h.count)
	s := Summary{Samples: h.count, Min: h.min, Mean: time.Duration(mean), Max: h.max}
	var below uint64
	for _, key := range slices.Sorted(maps.Keys(h.buckets)) {
		b := h.buckets[key]
		if 2*below < h.count {
			s.P50 = b.largest
		}
		if 100*below < 99*h.count {
			s.P99 = b.largest
		}
		below += b.count
	}
	return s
}
