// Package codec takes messages to codewords, and LLRs back to messages.
//
// A [Codec] serves frames of one length: those of a parity-check matrix, or of a
// terminated convolutional code. A [Stream] serves an endless convolutional code.
// Both know where the message lies, leave out punctured symbols, and add and strip
// tails. A Codec also batches its frames and uses threads by itself.
//
// Frames lie one after another in ordinary slices, with a byte for each symbol.
// A symbol of GF(2^m) has the LLRs of its m bits, least significant first, where
// positive means 0; see [decode.Config.SymbolLLRs] for other fields. Methods whose
// names end in File do the same on files and pipes of any length.
package codec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/matrixio"
	"github.com/tricode-fec/tricode/sparse"
)

// Options are the settings of a [Codec] or a [Stream]. The zero value suits most uses.
type Options struct {
	// Decoder chooses the decoder. It is checked when one is first needed.
	Decoder decode.Config
	// Puncture says which symbols Encode leaves out, and Decode does not expect.
	Puncture Puncturing
	// Information lists the columns of a matrix that hold the message, in its order,
	// counted from 0. If it is nil, they are chosen as by [sparse.NewEncoder].
	Information []int
	// Codewords makes Decode return every symbol, parity and tail too. That needs no
	// encoder, which for some matrices is slow or too large to make. So there is
	// none: Encode fails, and K and Rate are 0.
	Codewords bool
	// Threads is the most that one call uses. It is all cores if 0.
	Threads int
}

// A Codec encodes and decodes frames of one length. It is safe for concurrent use.
type Codec struct {
	field   *gf.Field
	length  int
	block   int // the n of a convolutional code, or 0
	options Options
	unit    string // what messages call a frame

	messageSize int
	information selection // empty if there is an inverse
	inverse     *inverse  // nil unless the code was made from a G(z) that is not systematic
	sent        selection
	rate        float64

	newEncoder func() (frameEncoder, error) // nil if there is none
	newDecoder func() (*decode.Decoder, error)
	sliceable  bool // whether to encode 64 frames at once
	encoders   pool[*encodeWorker]
	decoders   pool[*decodeWorker]
}

// ForFile is [ForMatrix] for a matrix that was read from a file, and keeps the file's puncturing.
func ForFile(ctx context.Context, file matrixio.File, opt Options) (*Codec, error) {
	opt.Puncture = opt.Puncture.With(file.Punctured)
	return ForMatrix(ctx, file.Matrix, opt)
}

// ForMatrix returns the codec whose frames are the codewords of a parity-check
// matrix. Preparing the encoder of a large one can take some seconds.
func ForMatrix(ctx context.Context, h *sparse.Matrix, opt Options) (*Codec, error) {
	if h == nil {
		return nil, errors.New("there is no matrix")
	}
	c := &Codec{field: h.Field(), length: h.Cols(), unit: "codeword", sliceable: h.Field().Size() == 2}
	c.newDecoder = func() (*decode.Decoder, error) { return decode.New(h, opt.Decoder) }
	if err := opt.check(c.length); err != nil {
		return nil, err
	}
	if !opt.Codewords {
		enc, err := matrixEncoder(ctx, h, opt.Information)
		if err != nil {
			return nil, err
		}
		c.information = selectionOf(enc.Information())
		c.messageSize = enc.K()
		c.newEncoder = func() (frameEncoder, error) { return enc, nil }
	}
	return c.complete(opt)
}

func matrixEncoder(ctx context.Context, h *sparse.Matrix, information []int) (enc *sparse.Encoder, err error) {
	if information != nil {
		enc, err = sparse.NewEncoderAt(ctx, h, information)
	} else {
		enc, err = sparse.NewEncoder(ctx, h)
	}
	if err == nil && enc.K() == 0 {
		err = errors.New("the matrix has full column rank, so its only codeword is zero")
	}
	return enc, err
}

// The most symbols in a frame of a convolutional code: what a decoder's batch
// holds, at five bytes each. That of a lifted code has one frame.
const (
	maxLiftedLength = decode.MaxMemory / 5
	maxLength       = maxLiftedLength / batchFrames
)

var errInformation = errors.New("information columns can be chosen for a finite matrix only")

// ForCode returns the codec whose frames are the given number of blocks of a
// convolutional code, tail included.
func ForCode(ctx context.Context, conv *code.Code, blocks int, opt Options) (*Codec, error) {
	limit := maxLength / conv.N()
	if conv.Lift() > 1 {
		limit = maxLiftedLength / conv.N()
	}
	if blocks < 1 || blocks > limit {
		return nil, fmt.Errorf("a frame of this code can have from 1 to %d blocks, not %d, since a decoder is limited to 2 GiB", limit, blocks)
	}
	if opt.Information != nil {
		return nil, errInformation
	}
	c := &Codec{field: conv.Field(), length: blocks * conv.N(), block: conv.N(), unit: "frame", sliceable: conv.Field().Size() == 2 && conv.Lift() == 1}
	c.newDecoder = func() (*decode.Decoder, error) { return decode.NewTerminated(conv, blocks, opt.Decoder) }
	if err := opt.check(c.length); err != nil {
		return nil, err
	}
	if opt.Codewords {
		return c.complete(opt)
	}

	enc, err := code.NewEncoderContext(ctx, conv)
	if err != nil {
		return nil, err
	}
	if blocks <= enc.TailBlocks() {
		return nil, fmt.Errorf("a frame of %d blocks has no room for information: the tail takes %d", blocks, enc.TailBlocks())
	}
	c.messageSize = (blocks - enc.TailBlocks()) * conv.K()
	places := enc.Information()
	if places == nil && conv.Field().Size() <= decode.MaxField {
		c.inverse, err = newInverse(ctx, conv)
		if err != nil {
			return nil, err
		}
	}
	for block := range blocks - enc.TailBlocks() {
		for _, place := range places {
			c.information.add(block*conv.N() + place)
		}
	}
	c.newEncoder = func() (frameEncoder, error) {
		enc, err := code.NewEncoder(conv)
		return terminating{enc}, err
	}
	return c.complete(opt)
}

func (opt Options) check(length int) error {
	if opt.Threads < 0 {
		return fmt.Errorf("%d threads; give a positive number, or 0 for all cores", opt.Threads)
	}
	return opt.Puncture.Validate(length)
}

// complete applies the options that do not depend on the kind of code.
func (c *Codec) complete(opt Options) (*Codec, error) {
	opt.Threads = cmp.Or(opt.Threads, runtime.GOMAXPROCS(0))
	c.options = opt
	c.sent = everything(c.length)
	if opt.Puncture.sent(int64(c.length)) < int64(c.length) {
		c.sent = selection{}
		for i := range c.length {
			if !opt.Puncture.Omits(i) {
				c.sent.add(i)
			}
		}
	}
	if opt.Codewords {
		if c.sent.size == 0 {
			return nil, errors.New("every symbol is punctured, so nothing would be sent")
		}
		return c, nil
	}
	var err error
	if c.rate, err = opt.Puncture.Rate(c.K(), c.length); err != nil {
		return nil, err
	}
	return c, nil
}

// Field returns the field of the symbols.
func (c *Codec) Field() *gf.Field { return c.field }

// K returns the number of symbols in a message.
func (c *Codec) K() int { return c.messageSize }

// N returns the number of symbols in a frame, punctured ones included.
func (c *Codec) N() int { return c.length }

// Sent returns the number of symbols in a frame that are not punctured.
func (c *Codec) Sent() int { return c.sent.size }

// Rate returns the true rate, which is K over Sent.
func (c *Codec) Rate() float64 { return c.rate }

// Information returns the places among the N that hold the message, in its order. There are
// none if the code was made from a G(z) that is not systematic; [Codec.Messages] serves every code.
func (c *Codec) Information() []int { return c.information.places() }

// outputSize returns the number of symbols that Decode returns for a frame.
func (c *Codec) outputSize() int {
	if c.options.Codewords {
		return c.length
	}
	return c.messageSize
}

// A pool keeps workers between calls, since they are dear to make.
type pool[W comparable] struct {
	mu   sync.Mutex
	idle []W
}

func (p *pool[W]) get(create func() (W, error)) (W, error) {
	p.mu.Lock()
	if last := len(p.idle) - 1; last >= 0 {
		defer p.mu.Unlock()
		w := p.idle[last]
		p.idle = p.idle[:last]
		return w, nil
	}
	p.mu.Unlock()
	return create()
}

func (p *pool[W]) put(w W) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, w)
}

const (
	// batchFrames is how many frames the vector units take at a time.
	batchFrames = 64
	// minShare is the fewest symbols that are worth waking a thread for.
	minShare = 1 << 15
)

// inParallel shares frames among threads. work returns how many of its frames it
// finished, and inParallel how many were finished before the first error.
func (c *Codec) inParallel(frames int, work func(first, count int) (int, error)) (int, error) {
	share := max((frames-1)/c.options.Threads, minShare/c.length) + 1
	if share > batchFrames {
		share += (batchFrames - share%batchFrames) % batchFrames
	}
	if share >= frames {
		return work(0, frames)
	}

	parts := (frames-1)/share + 1
	finished, errs := make([]int, parts), make([]error, parts)
	var group sync.WaitGroup
	for part := range parts {
		group.Go(func() { finished[part], errs[part] = work(part*share, min(share, frames-part*share)) })
	}
	group.Wait()
	if part := slices.IndexFunc(errs, func(err error) bool { return err != nil }); part >= 0 {
		return part*share + finished[part], errs[part]
	}
	return frames, nil
}

// resize returns a slice of length n, in the memory of s if that is large enough.
func resize[V value | decode.Status](s []V, n int) []V { return slices.Grow(s[:0], n)[:n] }

// convert appends symbols of one type to those of another, which must be able to hold them.
func convert[To, From symbol](dst []To, src []From) []To {
	dst = slices.Grow(dst, len(src))[:len(dst)+len(src)]
	added := dst[len(dst)-len(src):]
	for i := range added {
		added[i] = To(src[i])
	}
	return dst
}
