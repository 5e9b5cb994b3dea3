// Package decode decodes LDPC block and convolutional codes over fields of up
// to 256 elements.
//
// A [Decoder] takes whole frames of a finite matrix or of a terminated code. It
// fills the vector units with many frames at once or, if the matrix is made of
// circulants, with one. A [Stream] takes an endless code block by block, in memory
// that depends on its window alone. Package codec builds on both, and also knows
// about messages, puncturing, threads and files.
//
// The input is soft: for each symbol of GF(2^m), the LLRs of its m bits, least
// significant first, where positive means 0; or, see [Config.SymbolLLRs], an
// LLR for each of its nonzero values. A punctured or erased symbol has LLRs of 0.
package decode

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/kernel"
	"github.com/tricode-fec/tricode/sparse"
)

// A Status says how the decoding of a frame ended.
type Status struct {
	// Codeword is set if the output satisfies every check, and none of its symbols
	// was a tie between two values. It can still differ from what was sent.
	Codeword bool
	// Iterations is how often each check was updated, on average.
	Iterations int
}

// A Batch is a number of frames side by side, which is how vector units take
// them. Make one with [Decoder.NewBatch].
type Batch struct {
	// Soft is the input, which the decoder leaves as it is. Value v of symbol s
	// of frame f is at (s·Width + v)·Lanes + f. All are within ±[MaxLLR].
	Soft []float32
	// Hard is the output. Symbol s of frame f is at s·Lanes + f.
	Hard []uint8
	// Status has an entry for each frame. Shorten it to decode only the first few.
	Status []Status
	// Tag is for the caller.
	Tag int

	unfinished int
	priors     []int8 // in place of Soft, for a batch that is already quantised
}

// An engine is one way to decode batches.
type engine interface {
	run(ctx context.Context, next func() *Batch, done func(*Batch)) error
}

// A softOutput is an engine that keeps the posteriors of a lone frame.
type softOutput interface {
	posterior(dst []float32) []float32
}

// A Decoder decodes frames of one length. It is not safe for concurrent use.
type Decoder struct {
	config        Config
	field         *gf.Field
	length, lanes int
	values        int        // the soft values of a frame
	quantizer     *quantizer // nil for floats

	engine   *lazyEngine // for batches; nil if it would be too large
	alone    frameEngine // for one frame; nil unless the matrix is quasi-cyclic
	lastUsed softOutput
	serial   *serialBuffers
}

// A lazyEngine is made on first use, since a caller with one frame at a time never needs it.
type lazyEngine struct{ get func() engine }

func newDecoder(f *gf.Field, length, lanes int, config Config) (*Decoder, error) {
	width := config.Width(f)
	if err := checkMemory("a batch of frames", float64(length)*float64(lanes)*float64(4*width+1)); err != nil {
		return nil, err
	}
	return &Decoder{config: config, field: f, length: length, lanes: lanes, values: length * width, serial: new(serialBuffers)}, nil
}

func (d *Decoder) use(e engine) { d.engine = &lazyEngine{get: func() engine { return e }} }

// batchLanes is the frames in a batch: one row of int8, or four of float32.
const batchLanes = kernel.RowBytes

// New returns a decoder for the code whose parity-check matrix is h.
func New(h *sparse.Matrix, config Config) (*Decoder, error) {
	config, err := config.resolve(h.Field(), nil, false)
	if err != nil {
		return nil, err
	}
	return newForMatrix(h, config)
}

func newForMatrix(h *sparse.Matrix, config Config) (*Decoder, error) {
	d, err := newDecoder(h.Field(), h.Cols(), batchLanes, config)
	switch {
	case err != nil:
	case config.Algorithm == Threshold:
		var e engine
		e, err = newThreshold(h, config)
		d.use(e)
	case config.Algorithm == Erasure:
		d.use(newErasure(h, config))
	case config.Precision == Int8:
		d.quantizer = newQuantizer(config, weightsOfMatrix(h))
		err = useRule(d, h, newInt8Rule(d.quantizer))
	default:
		err = useRule(d, h, newFloatRule(h.Field(), config))
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

// useRule gives d the iterative engines that h allows. It is an error if there is none.
func useRule[T kernel.Lane](d *Decoder, h *sparse.Matrix, r rule[T]) error {
	q := findCirculants(h)
	errFrames := checkFrames(float64(len(h.Entries())), h.Cols(), h.Field())
	if errFrames == nil {
		d.engine = &lazyEngine{get: sync.OnceValue(func() engine { return newFrames(h, q, d.config, r) })}
	}
	if q == nil {
		return errFrames
	}
	var errAlone error
	d.alone, errAlone = newOneFrame(h, q, d.config, r)
	if errFrames != nil {
		return errAlone
	}
	return nil
}

// oneByOne reports whether that many frames should be decoded along the circulants.
func (d *Decoder) oneByOne(frames int) bool {
	return d.alone != nil && (d.engine == nil || d.alone.beatsLanes(frames))
}

// NewTerminated returns a decoder for frames of a convolutional code that have
// the given number of blocks, tail included.
func NewTerminated(c *code.Code, blocks int, config Config) (*Decoder, error) {
	config, err := config.resolve(c.Field(), c, false)
	if err != nil {
		return nil, err
	}
	if limit := MaxMemory / c.N(); blocks < 1 || blocks > limit {
		return nil, fmt.Errorf("a frame of this code can have from 1 to %d blocks, not %d", limit, blocks)
	}
	lanes := batchLanes
	if usesCirculants(c) && config.iterative() {
		lanes = 1
	}
	d, err := newDecoder(c.Field(), blocks*c.N(), lanes, config)
	if err != nil {
		return nil, err
	}
	if config.Algorithm == Viterbi {
		v, err := newViterbi(c, config, blocks)
		if err != nil {
			return nil, err
		}
		d.use(&windowed{slider: v, blocks: blocks, lanes: d.lanes})
		return d, nil
	}
	if config.Window == WholeFrame && d.lanes > 1 {
		edges := float64(len(c.Spec().Terms)*c.Lift()) / float64(c.Period()) * float64(blocks)
		if err := checkFrames(edges, d.length, c.Field()); err != nil && config.iterative() {
			return nil, err
		}
		h, err := c.Terminated(blocks)
		if err != nil {
			return nil, err
		}
		return newForMatrix(h, config)
	}
	w, q, err := newSlider(c, config, blocks)
	if err != nil {
		return nil, err
	}
	d.quantizer = q
	d.use(&windowed{slider: w, blocks: blocks, lanes: d.lanes})
	return d, nil
}

// Config returns the settings in use, defaults included.
func (d *Decoder) Config() Config { return d.config }

// Width returns the number of soft values for each symbol.
func (d *Decoder) Width() int { return d.config.Width(d.field) }

// Lanes returns the number of frames in a batch: 64, or 1 for a lifted code,
// whose circulants fill the vectors instead.
func (d *Decoder) Lanes() int { return d.lanes }

// NewBatch returns a batch for this decoder.
func (d *Decoder) NewBatch() *Batch {
	return &Batch{
		Soft:   kernel.Aligned[float32](d.values * d.lanes),
		Hard:   kernel.Aligned[uint8](d.length * d.lanes),
		Status: make([]Status, d.lanes),
	}
}

// Run decodes the batches that next returns, until that is nil, and calls done
// with each. A lane takes its next frame as soon as it is free, so the decoder
// may hold several batches, and finish them out of order. next must not wait for
// done. The context's error abandons the batches held.
//
// The result for a frame does not depend on the other frames, with one exception:
// a window that may iterate more than once stops early only when all its lanes can.
func (d *Decoder) Run(ctx context.Context, next func() *Batch, done func(*Batch)) error {
	var misfit error
	fitting := func() *Batch {
		b := next()
		if b != nil && (len(b.Soft) != d.values*d.lanes || len(b.Hard) != d.length*d.lanes || len(b.Status) > d.lanes) {
			b, misfit = nil, errors.New("the batch does not fit this decoder; make it with NewBatch")
		}
		return b
	}
	first := fitting()
	for ; first != nil && d.oneByOne(len(first.Status)); first = fitting() {
		if err := d.runAlone(ctx, first); err != nil {
			return err
		}
		done(first)
	}
	if first == nil {
		return cmp.Or(ctx.Err(), misfit)
	}
	err := d.engine.get().run(ctx, func() *Batch {
		if b := first; b != nil {
			first = nil
			return b
		}
		return fitting()
	}, done)
	return cmp.Or(err, misfit)
}

// Posterior appends to dst the soft output of the last call to Decode: the LLR of
// each bit of a binary code, or else the q probabilities of each symbol. It
// reports false for a decoder that keeps none: one with a window, one for a
// lifted code, or one that does not iterate.
func (d *Decoder) Posterior(dst []float32) ([]float32, bool) {
	if d.lastUsed == nil {
		return dst, false
	}
	return d.lastUsed.posterior(dst), true
}

// Misscaled reports whether, in some frame so far, int8 has clipped most LLRs or
// left them too few steps. That takes an Offset, which fixes the scale.
func (d *Decoder) Misscaled() bool { return d.quantizer.misscaled() }
