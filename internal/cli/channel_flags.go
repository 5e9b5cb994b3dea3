package cli

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/decode"
	"github.com/tricode-fec/tricode/sim"
)

// This file has the flags that sim shares with channel and decode.

// decoderFlags adds the flags that choose a decoder, which fill in config.
func decoderFlags(cmd *cobra.Command, config *decode.Config) {
	flags := cmd.Flags()
	choiceFlag(cmd, &config.Algorithm, "decoder", "algorithm", decode.SumProduct, decode.MinSum, decode.Threshold, decode.Erasure, decode.Viterbi)
	choiceFlag(cmd, &config.Schedule, "schedule", "order of updates", decode.Layered, decode.Flooding)
	choiceFlag(cmd, &config.Precision, "precision", "arithmetic of min-sum", decode.Float, decode.Int8)
	positiveFlag(cmd, &config.Iterations, "iterations", "most iterations for a frame, or at each position of a window")
	flags.BoolVar(&config.NoEarlyStop, "no-early-stop", false, "run every iteration, even once the checks are satisfied")
	flags.Var(&parsedValue[float64]{value: &config.Norm, kind: "float", parse: func(text string) (float64, error) {
		if norm, err := strconv.ParseFloat(text, 64); err == nil && norm > 0 && norm <= 1 {
			return norm, nil
		}
		return 0, errors.New("give a factor above 0 and at most 1")
	}}, "norm", "factor of normalised min-sum (default 0.8125)")
	flags.Float64Var(&config.Offset, "offset", 0, "offset of min-sum, as an LLR")
	flags.Var(&parsedValue[int]{value: &config.Window, kind: "int", parse: func(text string) (int, error) {
		blocks, err := strconv.ParseUint(text, 10, 31)
		switch {
		case err != nil:
			return 0, errors.New("give a number of blocks, or 0 for the whole frame")
		case blocks == 0:
			return decode.WholeFrame, nil
		}
		return int(blocks), nil
	}}, "window", "decoding window of a convolutional code, in blocks; 0 is the whole frame (default the code file's, if it has one)")
}

// positiveFlag adds a flag whose zero value stands for its default, so that 0 cannot be typed.
func positiveFlag(cmd *cobra.Command, value *int, name, usage string) {
	cmd.Flags().Var(&parsedValue[int]{value: value, kind: "int", parse: func(text string) (int, error) {
		n, err := parseCount(text)
		if err != nil || n < 1 || n > math.MaxInt32 {
			return 0, errors.New("give a whole number from 1 up")
		}
		return int(n), nil
	}}, name, usage)
}

// parseCount reads a whole number, which may be written 1e6.
func parseCount(text string) (int64, error) {
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || v < 0 || v > 1<<53 || v != math.Trunc(v) {
		return 0, errors.New("give a whole number, such as 1000 or 1e6")
	}
	return int64(v), nil
}

// levelFlags adds --channel, --modulation, --ebn0, --esn0 and --p. The function that it
// returns checks that they go together, and fills in the settings.
func levelFlags(cmd *cobra.Command, s *sim.Settings, kinds ...channel.Kind) func() error {
	s.Channel = channel.AWGN
	choiceFlag(cmd, &s.Channel, "channel", "channel", kinds...)
	modulationFlag(cmd, &s.Modulation, "constellation")
	for name, usage := range map[string]string{
		"ebn0": "Eb/N0 in dB, at the true rate",
		"esn0": "Es/N0 in dB, per point of the constellation",
		"p":    "probability of a flip, an erasure or a loss",
	} {
		cmd.Flags().Var(&parsedValue[[]float64]{value: &s.Levels, kind: "values", parse: parseLevels}, name, usage)
	}
	cmd.MarkFlagsMutuallyExclusive("ebn0", "esn0", "p")
	return func() error {
		switch gaussian, byP := s.Channel.HasSNR(), cmd.Flags().Changed("p"); {
		case gaussian && (byP || s.Levels == nil):
			return usageError(cmd, fmt.Sprintf("the %s channel needs --ebn0 or --esn0; --p goes with another --channel", s.Channel))
		case !gaussian && s.Modulation.Bits() > 1:
			return usageError(cmd, "--modulation goes with the awgn or the rayleigh channel")
		case !gaussian && !byP:
			return usageError(cmd, fmt.Sprintf("the %s channel needs --p", s.Channel))
		}
		s.EsN0 = cmd.Flags().Changed("esn0")
		return nil
	}
}

func modulationFlag(cmd *cobra.Command, m *channel.Modulation, usage string) {
	*m = channel.BPSK
	choiceFlag(cmd, m, "modulation", usage, channel.BPSK, channel.QPSK, channel.PSK8, channel.QAM16, channel.QAM64, channel.QAM256)
}

// parseLevels reads a list of values and of ranges from:step:to.
func parseLevels(text string) ([]float64, error) {
	var levels []float64
	for item := range strings.SplitSeq(text, ",") {
		var parts []float64
		for part := range strings.SplitSeq(item, ":") {
			v, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
			if err != nil || !(math.Abs(v) <= 1000) {
				return nil, fmt.Errorf("cannot read %.20q; give a value, a list such as 1,2,3, or from:step:to", part)
			}
			parts = append(parts, v+0) // adding 0 turns -0 into 0
		}
		if len(parts) == 1 {
			parts = []float64{parts[0], 1, parts[0]}
		}
		if len(parts) != 3 || parts[1] == 0 || (parts[2]-parts[0])/parts[1] < 0 {
			return nil, fmt.Errorf("%.30q is no range; write from:step:to, such as 1:0.5:3", item)
		}
		steps := (parts[2]-parts[0])/parts[1] + 1e-9
		if float64(len(levels))+steps >= sim.MaxPoints {
			return nil, fmt.Errorf("that is more than %d points", sim.MaxPoints)
		}
		for i := range int(steps) + 1 {
			// Rounding makes the 0.3 of a range the 0.3 that one types.
			level := parts[0] + float64(float64(i)*parts[1])
			if math.Abs(level) < 1e-9*math.Abs(parts[1]) && i > 0 {
				level = 0
			}
			level, _ = strconv.ParseFloat(strconv.FormatFloat(level, 'g', 12, 64), 64)
			levels = append(levels, level)
		}
	}
	return levels, nil
}

// punctureFlags adds --puncture and --puncture-columns, and returns the function
// that joins them with what a matrix's file says.
func punctureFlags(cmd *cobra.Command) func(source) (codec.Puncturing, error) {
	pattern := cmd.Flags().String("puncture", "", "symbols to send, as a pattern that repeats along the frame: 1110 leaves out every fourth")
	columns := cmd.Flags().String("puncture-columns", "", "columns of a matrix to leave out, from 1, such as 1-48,97")
	return func(src source) (codec.Puncturing, error) {
		p := codec.Puncturing{Pattern: strings.ReplaceAll(*pattern, ",", ""), Columns: src.punctured}
		if *columns != "" {
			if src.matrix == nil {
				return p, errors.New("--puncture-columns is for a finite matrix; give a convolutional code a --puncture pattern")
			}
			listed, err := parseColumns("puncture-columns", *columns, src.matrix)
			if err != nil {
				return p, err
			}
			p = p.With(listed)
		}
		return p, p.Validate(math.MaxInt)
	}
}

// describeDecoder says in one line which decoder runs.
func describeDecoder(c decode.Config) string {
	text := string(c.Algorithm)
	if c.Algorithm == decode.Viterbi && c.Window > 0 {
		text += fmt.Sprintf(", in a window of %d blocks", c.Window)
	}
	if c.Iterations > 0 {
		if c.Algorithm == decode.MinSum {
			text += fmt.Sprintf(" (norm %g, offset %g)", c.Norm, c.Offset)
		}
		text += fmt.Sprintf(", %s, %s, iterations %d", c.Schedule, c.Precision, c.Iterations)
		if c.Window > 0 {
			text += fmt.Sprintf(" at each position of a window of %d blocks", c.Window)
		}
		if c.NoEarlyStop {
			return text + ", no early stop"
		}
		text += ", early stop"
	}
	return text
}
