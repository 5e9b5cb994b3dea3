package channel

import (
	"slices"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// A bitMapper is bit-interleaved coded modulation (Caire, Taricco and Biglieri, 1998)
// with the interleaver of 5G (3GPP TS 38.212, section 5.4.2.2). That cuts a span of
// bits into as many planes as a point has bits, and point j takes bit j of each
// plane. The planes go to the two axes in turn, from the best protected bit down.
type bitMapper struct {
	*modem
	span       int          // the bits that are interleaved together, or 0 for the whole frame
	hypotheses []hypothesis // that each bit of a part is 1

	queue  []stretch // the points that wait for the modem to fill
	queued int
	llr    []float32

	padded     []uint8 // a last span with its filler
	paddedLLRs []float32
}

// A stretch is some points whose bits are adjacent within each plane.
type stretch struct {
	first, points int
	plane         int // the distance between the planes
}

func newBitMapper(d *modem, span int) *bitMapper {
	m := &bitMapper{modem: d, span: span, llr: kernel.Aligned[float32](modemLanes)}
	for bit := range d.bits {
		m.hypotheses = append(m.hypotheses, d.hypothesis(bit, 1, 1))
	}
	return m
}

// transmit is [Channel.Transmit] for bits.
func (m *bitMapper) transmit(soft []float32, bits []uint8, lanes int, s *Source) {
	span := len(bits)
	if m.span > 0 {
		span = m.span * lanes
	}
	point := m.parts * m.bits * lanes
	if len(bits)%point == 0 {
		m.sendSpans(soft, bits, span, s)
		return
	}

	last := (len(bits) - 1) / span * span
	m.sendSpans(soft, bits[:last], span, s)
	rest := len(bits) - last
	size := kernel.RoundUp(rest, point)
	m.padded = slices.Grow(m.padded[:0], size)[:size]
	m.paddedLLRs = slices.Grow(m.paddedLLRs[:0], size)[:size]
	copy(m.padded, bits[last:])
	fillRandomly(m.padded[rest:], 1, s)
	m.sendSpans(m.paddedLLRs, m.padded, size, s)
	copy(soft[last:], m.paddedLLRs[:rest])
}

// sendSpans sends bits that fill whole points, in spans of which the last may be shorter.
func (m *bitMapper) sendSpans(soft []float32, bits []uint8, span int, s *Source) {
	for start := 0; start < len(bits); start += span {
		plane := min(span, len(bits)-start) / (m.parts * m.bits)
		for done := 0; done < plane; {
			points := min(plane-done, modemLanes-m.queued)
			m.queue = append(m.queue, stretch{first: start + done, points: points, plane: plane})
			m.queued += points
			done += points
			if m.queued == modemLanes {
				m.flush(soft, bits, s)
			}
		}
	}
	m.flush(soft, bits, s)
}

// flush sends the points in the queue.
func (m *bitMapper) flush(soft []float32, bits []uint8, s *Source) {
	m.begin(m.queued, s)
	for part := range m.parts {
		place := func(st stretch, bit int) int { return st.first + (bit*m.parts+part)*st.plane }
		for bit, labels := range m.labels {
			for _, st := range m.queue {
				copy(labels, bits[place(st, bit):][:st.points])
				labels = labels[st.points:]
			}
		}
		m.send(s)
		for bit, h := range m.hypotheses {
			m.llrs(m.llr, h)
			llrs := m.llr
			for _, st := range m.queue {
				copy(soft[place(st, bit):], llrs[:st.points])
				llrs = llrs[st.points:]
			}
		}
	}
	m.queue, m.queued = m.queue[:0], 0
}
