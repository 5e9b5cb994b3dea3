package sim

import (
	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/codec"
)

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

// send passes a batch through the channel, and erases the symbols that are punctured.
//
// If each bit is sent alone, noise is drawn for every symbol, so that puncturing changes
// no other symbol's noise. Otherwise the symbols that remain close up to fill the points.
func (c *chain) send(f *flight, noise *channel.Channel) {
	values := noise.Width() * c.lanes // of one symbol
	if c.modulated && len(c.punctured) > 0 {
		c.sendClosedUp(f, noise, values)
	} else {
		noise.Transmit(f.Soft, f.sent, c.lanes, &c.source)
	}
	for _, s := range c.punctured {
		clear(f.Soft[int(s)*values:][:values])
	}
}

func (c *chain) sendClosedUp(f *flight, noise *channel.Channel, values int) {
	// Stretch i is the symbols between punctured symbols i-1 and i.
	stretch := func(i int) (first, end int) {
		end = c.length
		if i > 0 {
			first = int(c.punctured[i-1]) + 1
		}
		if i < len(c.punctured) {
			end = int(c.punctured[i])
		}
		return first, end
	}
	c.unpunctured = c.unpunctured[:0]
	for i := range len(c.punctured) + 1 {
		first, end := stretch(i)
		c.unpunctured = append(c.unpunctured, f.sent[first*c.lanes:end*c.lanes]...)
	}
	noise.Transmit(f.Soft, c.unpunctured, c.lanes, &c.source)
	for i := len(c.punctured); i > 0; i-- {
		first, end := stretch(i)
		copy(f.Soft[first*values:end*values], f.Soft[(first-i)*values:])
	}
}
