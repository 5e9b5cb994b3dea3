package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"strings"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/design"
)

func init() { register("", designCommand) }

// designFlags says which of the flags with a default the user set.
type designFlags struct {
	n, k, rate, weight, field, family, form, memory, lift, period bool
}

// A designJob is the command line of design, which every mode starts from.
type designJob struct {
	cmd     *cobra.Command
	request design.Request
	set     designFlags
}

// A designed is what a mode of design returns: a code, and what it has to say about its choice.
type designed struct {
	code   *code.Code
	memory *design.Result // if the mode looks for the least memory
	link   *linkOutput    // if it looks for the least loss
	noise  *noiseOutput   // if it looks for the least signal
	lines  []string
}

func designCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "design",
		GroupID: groupCodes,
		Short:   "Find a code for a rate, a weight and a field, and certify it",
		Long: `Find the code of least memory in a family of sets, for a rate, a column weight w
and a field, and print what it guarantees. With no flags: rate 3/4, weight 4, over
GF(256). 'tricode build' takes sets of your own.

A systematic code gets free distance w+1 and no failing 4-cycle. Its sets are
  dts      a difference triangle set
  compact  any sets without 4-cycles, which are shorter if n-k > 1
  weak     a weak DTS, whose 4-cycles the labels mend; shorter in a large field
  auto     the shorter of compact and weak
  dense    any sets at all; the least memory, if the field is large enough

--girth G looks for the least memory with no cycle shorter than G, or says why no
such code can exist. A girth of 8 needs w ≤ 2(n-k). --absorbing A,B also ranks
the labels and the shifts by the absorbing sets up to that size that they leave.

For a packet link give --deadline: the code then has the least residual loss that
a few seconds of simulation find, and its weight is chosen too unless given.
Describe the link by --p and --burst, or better by --trace, a record of its
losses such as 'tricode tunnel --record' makes.

For a noisy channel give --delay, in coded bits. The field, the weights, the sets,
the lift and the window are then chosen by a race through the decoder, which takes
100 seconds unless --time says otherwise. A smaller --field gives a cheaper decoder.
To choose by hand, take --form regular, in which all n columns get a set, and
--lift Z, which replaces each entry by a Z×Z circulant.

The same flags and seed give the same code on any machine, except with --delay, and
unless --time or Ctrl-C cuts the search short and leaves the best code so far.`,
		Example: `  tricode design -o code.json
  tricode design --rate 3/4 --deadline 31 --p 0.05 -o link.json
  tricode design --rate 2/3 --deadline 1023 --trace wifi.trace -o wifi.json
  tricode design --rate 1/2 --delay 8448 --modulation 64qam -o qam.json
  tricode design --rate 1/2 --weight 5 --field 2 --family dts -o binary.json
  tricode design --rate 3/6 --weight 3 --field 2 --form regular --girth 10 -o girth.json
  tricode design --rate 1/2 --weight 3 --field 2 --form regular --lift 512 -o radio.json`,
		Args: arguments(0, 0),
	}
	job := &designJob{cmd: cmd, request: design.Request{Family: design.Auto, Form: code.Systematic}}
	flags, req := cmd.Flags(), &job.request
	flags.IntVarP(&req.N, "n", "n", 4, "symbols in a block")
	flags.IntVarP(&req.K, "k", "k", 3, "information symbols in a block; n-1 if only -n is given")
	rate := flags.String("rate", "", "k/n, such as 3/4 or 0.75, instead of -n and -k")
	flags.IntVarP(&req.Weight, "weight", "w", 4, "nonzero entries in each column that takes a set")
	choiceFlag(cmd, &req.Family, "family", "the sets", design.Auto, design.Strict, design.Weak, design.Compact, design.Dense)
	positiveFlag(cmd, &req.Girth, "girth", "least girth of a code that is not lifted: 6, 8, 10 or 12")
	choiceFlag(cmd, &req.Form, "form", "which columns take a set", code.Systematic, code.Regular)
	flags.IntVar(&req.MaxMemory, "memory", 0, "fail unless the family has a code of at most this memory")
	flags.IntVar(&req.Lift, "lift", 1, "size Z of the circulants")
	flags.IntVar(&req.Period, "period", 0, periodUsage)
	absorbingFlag(cmd, &req.Absorbing, "choose labels and shifts that leave few absorbing sets up to this size, such as 8,2")
	name := flags.String("name", "", "a name to store with the code")
	output := flags.StringP("output", "o", "", "code file to write")
	field, seed, asJSON := fieldFlags(cmd, "256"), seedFlag(cmd), jsonFlag(cmd)
	useThreads, link := coresFlag(cmd), linkFlags(cmd)
	delay := delayFlags(cmd)
	limit := timeFlag(cmd, "stop after this time, with the best code so far; with --delay, the time to work (default 100s)")
	cmd.MarkFlagsMutuallyExclusive("rate", "n")
	cmd.MarkFlagsMutuallyExclusive("rate", "k")

	cmd.RunE = func(_ *cobra.Command, _ []string) (err error) {
		useThreads()
		ctx, cancel := withTime(cmd, *limit)
		defer cancel()
		cmd.SetContext(ctx)
		job.set = designFlags{
			n: flags.Changed("n"), k: flags.Changed("k"), rate: flags.Changed("rate"), weight: flags.Changed("weight"),
			field: flags.Changed("field"), family: flags.Changed("family"), form: flags.Changed("form"),
			memory: flags.Changed("memory"), lift: flags.Changed("lift"), period: flags.Changed("period"),
		}
		if err := job.readShape(*rate); err != nil {
			return err
		}
		if req.Field, err = field(); err != nil {
			return err
		}
		var status statusLine
		req.Seed, req.Progress = *seed, status.show
		var result designed
		switch {
		case flags.Changed("delay") || flags.Changed("modulation"):
			result, err = job.leastSignal(*delay, *limit)
		case link.given(cmd):
			result, err = job.leastLoss(link)
		default:
			result, err = job.leastMemory()
		}
		status.clear()
		switch {
		case errors.Is(err, design.ErrUnmet):
			return failure{err}
		case errors.Is(err, context.DeadlineExceeded):
			return failure{errors.New("no code was found in the time given; raise --time")}
		case err != nil:
			return err
		}
		return job.deliver(result, *output, *name, *asJSON)
	}
	return cmd
}

// readShape settles n and k, and refuses the zeros that a request would take for "the default".
func (j *designJob) readShape(rate string) (err error) {
	req := &j.request
	switch {
	case j.set.memory && req.MaxMemory < 1, j.set.lift && req.Lift < 1, j.set.period && req.Period < 1:
		return usageError(j.cmd, "--memory, --lift and --period must be at least 1")
	case j.set.rate:
		if req.K, req.N, err = parseRate(rate); req.N > 20 && !strings.Contains(rate, "/") {
			notice(j.cmd, fmt.Sprintf("the rate %s is %d/%d; a fraction with a smaller n, such as 2/3 for 0.67, gives a shorter block", rate, req.K, req.N))
		}
	case j.set.n && !j.set.k:
		req.K = req.N - 1
	case j.set.k && !j.set.n:
		req.N = req.K + 1
	}
	return err
}

// parseRate keeps a fraction as it is typed, since 2/4 is another code than 1/2.
func parseRate(text string) (k, n int, err error) {
	var rest string
	if count, _ := fmt.Sscanf(text, "%d/%d%s", &k, &n, &rest); count != 2 {
		k, n = 0, 0
		var digits uint32
		if count, _ := fmt.Sscanf("0"+text, "%d.%d%s", &k, &digits, &rest); count == 2 {
			if r, ok := new(big.Rat).SetString(text); ok && r.Denom().BitLen() < 16 && r.Num().BitLen() < 16 {
				k, n = int(r.Num().Int64()), int(r.Denom().Int64())
			}
		}
	}
	if k < 1 || n <= k || n > code.MaxColumns {
		return 0, 0, fmt.Errorf("the rate is %.40q; give k/n with 1 ≤ k < n ≤ %d, such as 3/4", text, code.MaxColumns)
	}
	return k, n, nil
}

func (j *designJob) leastMemory() (designed, error) {
	result, err := design.Design(j.cmd.Context(), j.request)
	return designed{code: result.Code, memory: &result}, err
}

// deliver saves the code and prints its certificate, on standard error if the code takes standard output.
func (j *designJob) deliver(result designed, output, name string, asJSON bool) error {
	if output == standard && asJSON {
		return usageError(j.cmd, "--json and -o - both want standard output")
	}
	if output != "" {
		if err := saveCode(j.cmd, output, name, result.code); err != nil {
			return err
		}
	}
	if hasIdleParity(result.code) {
		notice(j.cmd, fmt.Sprintf("some of the %d parity symbols are always zero, which wastes rate; raise --weight or the rate", result.code.Checks()))
	}
	out, err := j.certify(result)
	ended := j.cmd.Context().Err()
	switch {
	case err != nil:
		return err
	case errors.Is(ended, context.DeadlineExceeded) && result.noise == nil: // a race is meant to use all its time
		notice(j.cmd, "the time is up; this is the best code so far")
	case errors.Is(ended, context.Canceled):
		notice(j.cmd, "interrupted; this is the best code so far")
	case output == "":
		defer notice(j.cmd, "add -o FILE to keep the code")
	}
	switch {
	case asJSON:
		return printJSON(j.cmd, out)
	case output == standard:
		out.print(j.cmd.ErrOrStderr())
		return nil
	}
	return writeOutput(j.cmd, standard, func(w io.Writer) error {
		out.print(w)
		return nil
	})
}

// hasIdleParity reports whether some check holds one symbol alone.
func hasIdleParity(c *code.Code) bool {
	for row := range c.Checks() {
		if len(c.Row(nil, row)) == 1 {
			return true
		}
	}
	return false
}
