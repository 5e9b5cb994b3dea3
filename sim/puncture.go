package sim

import "github.com/tricode-fec/tricode/codec"

// Puncturing says which symbols of a frame are not sent. The zero value sends all.
// It is the stored form of [codec.Puncturing], and converts to and from that.
type Puncturing struct {
	// Pattern is a 1 for each symbol sent and a 0 for each left out, and repeats along the frame.
	Pattern string `json:"pattern,omitempty"`
	// Columns are further symbols left out, counted from 0, in increasing order.
	Columns []int `json:"columns,omitempty"`
}

// Validate reports whether the puncturing suits frames of the given length.
func (p Puncturing) Validate(length int) error { return codec.Puncturing(p).Validate(length) }

// Omits reports whether symbol i of a frame is left out.
func (p Puncturing) Omits(i int) bool { return codec.Puncturing(p).Omits(i) }

// Rate returns the true rate of frames that carry the given number of information symbols.
func (p Puncturing) Rate(information, length int) (float64, error) {
	return codec.Puncturing(p).Rate(information, length)
}
