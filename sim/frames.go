package sim

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/tanner"
)

// A frame is what all workers know of the code.
type frame struct {
	// codec does not puncture: see chain.send.
	codec       *codec.Codec
	length      int
	information []int32 // the places of the message
	punctured   []int32
	byBits      bool // whether a symbol is made of bits
	modulated   bool // whether a point carries several bits
	// scrambled says that the message is no part of the codeword, since G(z) is not systematic.
	// The places of the message are then those in the output of [codec.Codec.Messages].
	scrambled bool

	graph *tanner.Graph // nil unless the settings ask for error patterns
}

func (j Job) field() *gf.Field {
	if j.Code != nil {
		return j.Code.Field()
	}
	return j.Matrix.Field()
}

func (s *Simulation) prepareFrames(ctx context.Context) error {
	settings, field := &s.job.Settings, s.job.field()
	if err := settings.suitChannel(field); err != nil {
		return err
	}
	f, decoder, err := s.job.newFrame(ctx)
	if err != nil {
		return err
	}
	settings.Config = decoder.Config()
	if f.graph, err = s.job.patternGraph(); err != nil {
		return err
	}

	r := s.result
	if r.Rate, err = settings.Puncture.Rate(len(f.information), f.length); err != nil {
		return err
	}
	r.FrameBits = int64(len(f.information))
	if f.byBits {
		r.FrameBits *= int64(field.Degree())
	}
	r.CodedBits = float64(f.length) * math.Log2(float64(field.Size()))
	block := s.result.Code.N
	newChannel := func(level float64) (*channel.Channel, error) {
		if settings.Channel.HasSNR() && !settings.EsN0 {
			level = settings.Modulation.EsN0(level, r.Rate)
		}
		return channel.NewModulated(settings.Channel, settings.Modulation, field, level, block)
	}
	for _, level := range settings.Levels {
		if _, err := newChannel(level); err != nil {
			return err
		}
	}

	s.workers = []worker{newChain(f, decoder, newChannel)}
	s.newWorker = func() (worker, error) {
		decoder, err := f.codec.NewDecoder()
		if err != nil {
			return nil, err
		}
		return newChain(f, decoder, newChannel), nil
	}
	return nil
}

// suitChannel makes the decoder's settings fit the channel.
func (s *Settings) suitChannel(f *gf.Field) error {
	probe, err := channel.NewModulated(s.Channel, s.Modulation, f, 0, 0)
	if err != nil {
		return err
	}
	if s.Channel == channel.BEC && s.Config == (decode.Config{}) {
		s.Algorithm = decode.Erasure
	}
	if s.Algorithm == decode.Erasure && s.Channel != channel.BEC {
		return fmt.Errorf("the erasure decoder corrects no errors, so it needs the bec channel, not %s", s.Channel)
	}
	s.SymbolLLRs = probe.SymbolLLRs()
	return nil
}

// newFrame returns the job's frame and a first decoder.
func (j *Job) newFrame(ctx context.Context) (*frame, *decode.Decoder, error) {
	// The decoder comes first, since it refuses at once what the encoder would work on for long.
	opt := codec.Options{Decoder: j.Settings.Config, Information: j.Settings.Information, Threads: 1, Codewords: true}
	c, err := j.newCodec(ctx, opt)
	if err != nil {
		return nil, nil, err
	}
	decoder, err := c.NewDecoder()
	if err != nil {
		return nil, nil, err
	}
	if err := j.Settings.Puncture.Validate(c.N()); err != nil {
		return nil, nil, err
	}
	opt.Codewords = false
	if c, err = j.newCodec(ctx, opt); err != nil {
		return nil, nil, err
	}

	f := &frame{codec: c, length: c.N(), byBits: c.Field().Characteristic() == 2}
	f.modulated = j.Settings.Modulation.Bits() > 1
	for _, place := range c.Information() {
		f.information = append(f.information, int32(place))
	}
	f.scrambled = len(f.information) == 0
	for i := 0; f.scrambled && i < c.K(); i++ {
		f.information = append(f.information, int32(i))
	}
	for i := range f.length {
		if j.Settings.Puncture.Omits(i) {
			f.punctured = append(f.punctured, int32(i))
		}
	}
	return f, decoder, nil
}

// newCodec also fills in the default number of blocks.
func (j *Job) newCodec(ctx context.Context, opt codec.Options) (*codec.Codec, error) {
	blocks := &j.Settings.Blocks
	if j.Code == nil {
		if *blocks != 0 {
			return nil, errors.New("blocks belong to a convolutional code; a frame of a finite matrix is one codeword")
		}
		return codec.ForMatrix(ctx, j.Matrix, opt)
	}
	if *blocks == 0 {
		*blocks = defaultBlocks(j.Code)
	}
	return codec.ForCode(ctx, j.Code, *blocks, opt)
}

// defaultBlocks returns the length of a frame for a user who gives none.
func defaultBlocks(c *code.Code) int {
	// A code that was designed for a window is measured to hundredths of a dB, so its
	// tail must cost little. The limit on the soft values keeps a frame within memory.
	const windows, softValues = 100, 1 << 25
	blocks := 1000
	switch {
	case c.Window() > 0:
		fitting := softValues / uint64(c.N()) / c.Field().Size()
		blocks = min(windows*c.Window(), int(fitting))
	case c.Lift() > 1:
		blocks = 200
	}
	return max(blocks, 20*(c.Memory()+1))
}
