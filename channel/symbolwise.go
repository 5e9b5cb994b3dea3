package channel

import (
	"slices"

	"github.com/tricode-fec/tricode/internal/kernel"
)

// A symbolMapper is coded modulation over GF(2^m). The bits of the symbols fill the
// points in order: first one axis, from its best protected bit down, and then the other.
//
// A symbol's likelihood is the product of those of its pieces, one in each part of a
// point that it touches. Nothing is lost if no two symbols share a part.
type symbolMapper struct {
	*modem
	q int
	// A group is the fewest symbols that fill whole points.
	groupSymbols int
	pieces       [][]piece // for each part of a group

	places []int   // of each group's first symbol, for the groups in the modem
	padded []uint8 // the symbols and their filler
}

// A piece is the bits that one symbol has in one part of a point.
type piece struct {
	symbol             int // within its group
	symbolBit, partBit int // where the piece starts in each
	bits               int
	hypotheses         []hypothesis // by value, from 1
	llrs               [][]float32  // by value; those of 0 stay 0
}

func newSymbolMapper(d *modem, degree int) *symbolMapper {
	groupBits := leastMultiple(degree, d.parts*d.bits)
	m := &symbolMapper{modem: d, q: 1 << degree, groupSymbols: groupBits / degree, pieces: make([][]piece, groupBits/d.bits)}
	for at := 0; at < groupBits; {
		p := piece{symbol: at / degree, symbolBit: at % degree, partBit: at % d.bits}
		p.bits = min(degree-p.symbolBit, d.bits-p.partBit)
		for value := range 1 << p.bits {
			p.llrs = append(p.llrs, kernel.Aligned[float32](modemLanes))
			if value > 0 {
				p.hypotheses = append(p.hypotheses, d.hypothesis(p.partBit, p.bits, value))
			}
		}
		m.pieces[at/d.bits] = append(m.pieces[at/d.bits], p)
		at += p.bits
	}
	return m
}

// transmit is [Channel.Transmit] for symbols.
func (m *symbolMapper) transmit(soft []float32, symbols []uint8, lanes int, s *Source) {
	group := m.groupSymbols * lanes
	size := kernel.RoundUp(len(symbols), group)
	m.padded = slices.Grow(m.padded[:0], size)[:size]
	copy(m.padded, symbols)
	fillRandomly(m.padded[len(symbols):], uint8(m.q-1), s)

	soft = soft[:len(symbols)*(m.q-1)]
	clear(soft)
	groups := size / m.groupSymbols
	for first := 0; first < groups; first += modemLanes {
		m.places = m.places[:0]
		for i := first; i < min(first+modemLanes, groups); i++ {
			m.places = append(m.places, i/lanes*group+i%lanes)
		}
		m.sendGroups(soft, lanes, s)
	}
}

// sendGroups sends the groups at m.places, and adds their pieces' LLRs to soft.
func (m *symbolMapper) sendGroups(soft []float32, lanes int, s *Source) {
	for part, pieces := range m.pieces {
		if part%m.parts == 0 {
			m.begin(len(m.places), s)
		}
		for _, p := range pieces {
			for bit := range p.bits {
				labels := m.labels[p.partBit+bit]
				for i, place := range m.places {
					labels[i] = m.padded[place+p.symbol*lanes] >> (p.symbolBit + bit) & 1
				}
			}
		}
		m.send(s)
		for _, p := range pieces {
			for i, h := range p.hypotheses {
				m.llrs(p.llrs[i+1], h)
			}
			m.addPiece(soft, lanes, p)
		}
	}
}

// addPiece adds to each value of a symbol the LLR of the bits that it has in the piece.
func (m *symbolMapper) addPiece(soft []float32, lanes int, p piece) {
	mask := 1<<p.bits - 1
	for i, place := range m.places {
		lane := place % lanes
		first := (place-lane+p.symbol*lanes)*(m.q-1) + lane
		if first >= len(soft) {
			return // the rest is filler
		}
		for value := 1; value < m.q; value++ {
			soft[first+(value-1)*lanes] += p.llrs[value>>p.symbolBit&mask][i]
		}
	}
}
