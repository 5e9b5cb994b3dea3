package codec

import "github.com/tricode-fec/tricode/internal/datafile"

type (
	symbol = datafile.Symbol
	value  = datafile.Value
)

// A selection is some places of a frame, in order, as runs that can be copied whole.
type selection struct {
	runs []run
	size int
}

type run struct{ start, length int }

func (s *selection) add(place int) {
	s.size++
	if last := len(s.runs) - 1; last >= 0 && s.runs[last].start+s.runs[last].length == place {
		s.runs[last].length++
		return
	}
	s.runs = append(s.runs, run{start: place, length: 1})
}

func selectionOf(places []int) (s selection) {
	for _, place := range places {
		s.add(place)
	}
	return s
}

// everything selects a whole frame.
func everything(length int) selection {
	return selection{runs: []run{{start: 0, length: length}}, size: length}
}

func (s *selection) places() []int {
	places := make([]int, 0, s.size)
	for _, r := range s.runs {
		for i := range r.length {
			places = append(places, r.start+i)
		}
	}
	return places
}

// gather copies the selected symbols of a frame to dst.
func gather[S symbol](s *selection, dst, frame []S) {
	for _, r := range s.runs {
		dst = dst[copy(dst, frame[r.start:][:r.length]):]
	}
}

// scatter is the inverse of gather, for width values to a symbol. It leaves the other places as they are.
func scatter[V value](s *selection, frame, src []V, width int) {
	for _, r := range s.runs {
		src = src[copy(frame[r.start*width:][:r.length*width], src):]
	}
}
