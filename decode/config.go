package decode

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
)

// An Algorithm is a way to decode.
type Algorithm string

// The algorithms.
const (
	// SumProduct is belief propagation, which is exact on a graph without cycles.
	SumProduct Algorithm = "sum-product"
	// MinSum is its normalised or offset approximation, for binary codes.
	MinSum Algorithm = "min-sum"
	// Threshold is Massey's majority logic with feedback, on hard decisions.
	// The matrix must have no 4-cycle.
	Threshold Algorithm = "threshold"
	// Erasure finds every symbol that the others determine. A symbol is erased
	// if its soft values favour no one value, and is otherwise taken to be right. It
	// fails with sparse.ErrTooDense if what peeling leaves is too large.
	Erasure Algorithm = "erasure"
	// Viterbi finds the likeliest of the frames that a convolutional code's encoder can
	// make, tail included. The code's trellis must be within [MaxTrellis].
	Viterbi Algorithm = "viterbi"
)

// A Schedule is the order of the updates within an iteration.
type Schedule string

// The schedules.
const (
	// Layered lets each check see the updates of those before it, which about halves the iterations.
	Layered Schedule = "layered"
	// Flooding updates all checks from the posteriors of the last iteration.
	Flooding Schedule = "flooding"
)

// A Precision is the arithmetic of the messages.
type Precision string

// The precisions.
const (
	// Float is float32.
	Float Precision = "float"
	// Int8 is saturating fixed point, for min-sum. It is about four times as fast.
	Int8 Precision = "int8"
)

// Limits on a decoder.
const (
	// MaxField is the size of the largest field.
	MaxField = 256
	// MaxIterations bounds Config.Iterations.
	MaxIterations = 1 << 20
	// MaxMemory bounds the bytes of a decoder's messages and posteriors, and those of a batch.
	MaxMemory = 1<<31 - 1
	// MaxLLR stands for certainty. Larger LLRs, infinite ones too, count as this.
	MaxLLR = 1 << 16
)

// WholeFrame as Config.Window decodes all of a terminated code's frame at once.
const WholeFrame = -1

// A Config chooses a decoder. Zero fields take their defaults, which a
// decoder's Config method shows.
type Config struct {
	// Algorithm is SumProduct by default, or MinSum if Norm, Offset or Int8 asks for it. A code that
	// was made from a G(z) of at most 2^16 branches gets Viterbi, unless a field for iterative decoders is set.
	Algorithm Algorithm `json:"decoder,omitempty"`
	Schedule  Schedule  `json:"schedule,omitempty"`
	Precision Precision `json:"precision,omitempty"`
	// Iterations is the most for a frame, 50 by default. In a window it is the
	// most at each position, and a check is updated at Window positions.
	Iterations int `json:"iterations,omitempty"`
	// NoEarlyStop runs all iterations even when the checks are satisfied.
	NoEarlyStop bool `json:"no_early_stop,omitempty"`
	// A min-sum message is Norm times the least LLR, less Offset. Norm is
	// 0.8125 by default, or 1 if Offset is set.
	Norm   float64 `json:"norm,omitempty"`
	Offset float64 `json:"offset,omitempty"`
	// Window is how many blocks of a convolutional code are decoded at a time,
	// and so the delay; or WholeFrame. The default is the code's own window. For a
	// code without one it is 8(μ+1) in a [Stream] or if the code is lifted, and otherwise WholeFrame.
	// For Viterbi it is 20(m+1) in a Stream, where m is the higher memory of H(z) and G(z).
	Window int `json:"window,omitempty"`
	// SymbolLLRs makes the soft values of a symbol ln(P(0)/P(a)) for a from 1
	// to q-1, instead of the LLRs of its bits. It is always so in odd characteristic.
	SymbolLLRs bool `json:"-"`
}

func (c Config) iterative() bool { return c.Algorithm == SumProduct || c.Algorithm == MinSum }

// Width returns the number of soft values for each symbol of the field.
func (c Config) Width(f *gf.Field) int {
	if c.SymbolLLRs || f.Characteristic() != 2 {
		return int(f.Size()) - 1
	}
	return f.Degree()
}

// resolve fills in the defaults and checks the result. conv is nil for a finite matrix.
func (c Config) resolve(f *gf.Field, conv *code.Code, endless bool) (Config, error) {
	onlyAWindow := c == Config{Window: c.Window, SymbolLLRs: c.SymbolLLRs}
	if onlyAWindow && conv != nil && prefersViterbi(conv) {
		c.Algorithm = Viterbi
	}
	if c.Algorithm == "" {
		if c.Algorithm = SumProduct; c.Norm != 0 || c.Offset != 0 || c.Precision == Int8 {
			c.Algorithm = MinSum
		}
	}
	if c.Algorithm == MinSum && c.Norm == 0 {
		if c.Norm = 0.8125; c.Offset != 0 {
			c.Norm = 1
		}
	}
	if conv != nil && c.Window == 0 {
		c.Window = c.defaultWindow(conv, endless)
	}
	if c.iterative() {
		c.Schedule, c.Precision = cmp.Or(c.Schedule, Layered), cmp.Or(c.Precision, Float)
		c.Iterations = cmp.Or(c.Iterations, defaultIterations(conv, c.Window))
	}
	c.SymbolLLRs = c.SymbolLLRs || f.Characteristic() != 2
	return c, cmp.Or(c.checkAlgorithm(f), c.checkWindow(conv, endless))
}

func (c Config) defaultWindow(conv *code.Code, endless bool) int {
	switch {
	case c.Algorithm == Viterbi && endless:
		return viterbiWindow(conv)
	case !c.iterative():
		return WholeFrame
	case conv.Window() > 0:
		return conv.Window()
	case endless || conv.Lift() > 1:
		return 8 * (conv.Memory() + 1)
	}
	return WholeFrame
}

// defaultIterations is enough that more gain little. A systematic code settles
// within its stay in the window; a regular one near its threshold needs bursts of effort.
func defaultIterations(conv *code.Code, window int) int {
	switch {
	case conv == nil:
		return 50
	case window == WholeFrame && conv.IsSystematic():
		return 50
	case window == WholeFrame:
		return 500
	case conv.IsSystematic():
		return 1
	}
	return 16
}

func (c Config) checkAlgorithm(f *gf.Field) error {
	switch {
	case f.Size() > MaxField:
		return fmt.Errorf("the decoders serve fields of up to %d elements, not %v", MaxField, f)
	case c.Algorithm != MinSum && (c.Norm != 0 || c.Offset != 0 || c.Precision == Int8):
		return fmt.Errorf("norm, offset and int8 precision belong to min-sum, not to the %s decoder", c.Algorithm)
	case c.Algorithm == Threshold || c.Algorithm == Erasure || c.Algorithm == Viterbi:
		if c.Schedule != "" || c.Precision != "" || c.Iterations != 0 || c.NoEarlyStop {
			return fmt.Errorf("the %s decoder does not iterate, so it takes no schedule, precision, iterations or early stop", c.Algorithm)
		}
	case !c.iterative():
		return fmt.Errorf("unknown decoder %q; choose sum-product, min-sum, threshold, erasure or viterbi", c.Algorithm)
	case c.Algorithm == MinSum && f.Size() != 2:
		return fmt.Errorf("min-sum decodes binary codes only; use sum-product over %v", f)
	case c.Schedule != Layered && c.Schedule != Flooding:
		return fmt.Errorf("unknown schedule %q; choose layered or flooding", c.Schedule)
	case c.Precision != Float && c.Precision != Int8:
		return fmt.Errorf("unknown precision %q; choose float or int8", c.Precision)
	case c.Iterations < 1 || c.Iterations > MaxIterations:
		return fmt.Errorf("%d iterations; give from 1 to %d", c.Iterations, MaxIterations)
	case c.Algorithm == MinSum && !(c.Norm > 0 && c.Norm <= 1):
		return fmt.Errorf("the norm is %v; it must be above 0 and at most 1", c.Norm)
	case math.IsNaN(c.Offset) || c.Offset < 0 || c.Offset > 8:
		return fmt.Errorf("the offset is %v; it must be an LLR from 0 to 8", c.Offset)
	}
	return nil
}

func (c Config) checkWindow(conv *code.Code, endless bool) error {
	switch {
	case conv == nil && c.Algorithm == Viterbi:
		return errors.New("the viterbi decoder needs a convolutional code, not a finite matrix")
	case conv == nil && c.Window != 0:
		return errors.New("a window needs a convolutional code, not a finite matrix")
	case conv == nil || c.Window == WholeFrame && !endless:
	case !c.iterative() && c.Algorithm != Viterbi:
		return fmt.Errorf("the %s decoder works on whole frames, not in a window", c.Algorithm)
	case c.Window <= conv.Memory():
		return fmt.Errorf("the window is %d blocks; it must be at least μ+1 = %d, and %d is a good choice",
			c.Window, conv.Memory()+1, c.defaultWindow(conv, true))
	}
	return nil
}

// checkMemory refuses a size, which is a float so that it cannot have overflowed.
func checkMemory(what string, bytes float64) error {
	if bytes > MaxMemory {
		return fmt.Errorf("%s would take %.1f GiB, and the limit is 2; use fewer blocks or a shorter window", what, bytes/(1<<30))
	}
	return nil
}
