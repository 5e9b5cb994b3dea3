// Package analysis certifies a code: its degree, distances, spectrum, cycles, absorbing
// sets, minors and decoding thresholds, and what the paper promises of it.
//
// The paper is Alfarano, Lieb and Rosenthal, "Construction of LDPC convolutional
// codes via difference triangle sets". Several of its statements do not hold as
// printed, so every number here is computed, and comes with a witness where
// there can be one. Work that is cut short gives bounds, and says so.
//
// [Certify] does all of it in one call, and [Certificate.Summary] gives its JSON.
// [EstimateErrorFloor] turns the minimum-weight codewords into error rates. Rows, columns and blocks count from 0.
package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/tanner"
	"github.com/tricode-fec/tricode/sparse"
)

// Limits and defaults of [Options].
const (
	// MaxCycleLength is the length of the longest cycles that are counted.
	MaxCycleLength = 64
	// DefaultSteps is the work allowed to each part of an analysis: a few seconds.
	DefaultSteps = 1 << 30
	// Unlimited, as Options.Steps, leaves it to the context to end the work.
	Unlimited = math.MaxInt64
)

// Options says how far an analysis goes. The zero value is a good default.
type Options struct {
	// Cycles is the length of the longest cycles to count. 0 means 8, and 2 none.
	Cycles int
	// Minors is the size of the largest minors to test, at most 3. 0 means 3, and 1 none.
	Minors int
	// Truncated asks for the cycles inside H_μ^c as well.
	Truncated bool
	// Columns is the number of column distances, from d_0 on. The default is μ+1, or
	// one more than the memory of the G(z) that the code was made from, if that is higher.
	Columns int
	// Spectrum is the number of terms of the distance spectrum, up to [MaxSpectrum]. The default is none.
	Spectrum int
	// Absorbing, unless it is zero, asks for the absorbing sets up to that size.
	Absorbing AbsorbingSize
	// Distance asks for the minimum distance of a finite matrix.
	Distance bool
	// NoThresholds leaves out the decoding thresholds, which take the longest on a small code.
	NoThresholds bool
	// Information, for a finite matrix, is the columns that are to hold the message.
	// If it is nil, they are those that [sparse.NewEncoder] chooses.
	Information []int
	// NoInformation leaves out those columns, which can take longer than the rank.
	NoInformation bool
	// Iterations is the most that the decoder gets at a threshold. 0 means 32768, which is all but endless.
	Iterations int
	// Steps bounds each part of the work by a count, not by the clock, so that
	// the result is the same on any machine. 0 means [DefaultSteps], or an
	// eighth of that for the distances of a lifted code, which are seldom in reach,
	// or three times that for absorbing sets.
	Steps int64
	// Progress, if not nil, is told in a few words what is being worked on.
	// Calls do not overlap.
	Progress func(string)
}

// A job is one analysis, with its options filled in.
type job struct {
	Options
	ctx            context.Context
	code           *code.Code // nil for a finite matrix
	graph          *tanner.Graph
	distanceSteps  int64
	absorbingSteps int64
	mu             sync.Mutex // guards Progress

	// These are found on first use, and shared by the parts of the work. Each is nil if it is out of reach.
	minimalGenerator func() code.Generator
	minimalDiagram   func() *stateDiagram
}

func newJob(ctx context.Context, c *code.Code, opt Options) (*job, error) {
	j := &job{Options: opt, ctx: ctx, code: c}
	j.Cycles, j.Minors, j.Steps = cmp.Or(opt.Cycles, 8), cmp.Or(opt.Minors, 3), cmp.Or(opt.Steps, DefaultSteps)
	j.Iterations, j.distanceSteps = cmp.Or(opt.Iterations, 1<<15), j.Steps
	j.absorbingSteps = cmp.Or(opt.Steps, absorbingEffort*DefaultSteps)
	if err := j.Absorbing.Validate(); err != nil && j.Absorbing != (AbsorbingSize{}) {
		return nil, err
	}
	switch {
	case j.Cycles < 2 || j.Cycles > MaxCycleLength || j.Cycles%2 == 1:
		return nil, fmt.Errorf("the cycle length is %d; it must be even and at most %d", j.Cycles, MaxCycleLength)
	case j.Minors < 1 || j.Minors > 3:
		return nil, fmt.Errorf("the size of minors is %d; only 2×2 and 3×3 minors are tested", j.Minors)
	case j.Steps < 0 || j.Iterations < 0:
		return nil, fmt.Errorf("there are %d steps and %d iterations; neither may be negative", j.Steps, j.Iterations)
	case c == nil:
		return j, nil
	case j.Columns < 0 || j.Columns > code.MaxSize/c.N():
		return nil, fmt.Errorf("the column distances are to run up to j = %d; for this code, j can be from 0 to %d", j.Columns-1, code.MaxSize/c.N()-1)
	case c.Lift() > 1 && opt.Steps == 0:
		j.distanceSteps /= 8
	}
	if err := j.checkSpectrum(); err != nil {
		return nil, err
	}
	j.Columns = cmp.Or(opt.Columns, max(c.Memory(), c.Generator().Memory())+1)
	j.minimalGenerator = sync.OnceValue(j.findMinimalGenerator)
	j.minimalDiagram = sync.OnceValue(func() *stateDiagram {
		if ctx.Err() != nil {
			return nil
		}
		j.report("state diagram")
		return newStateDiagram(c.Field(), j.minimalGenerator(), j.budget())
	})
	var err error
	j.graph, err = tanner.OfCode(c)
	return j, err
}

func (j *job) budget() *tanner.Budget { return tanner.NewBudget(j.ctx, j.Steps) }

func (j *job) report(doing string) {
	if j.Progress != nil {
		j.mu.Lock()
		defer j.mu.Unlock()
		j.Progress(doing)
	}
}

// truncation returns the number of rows of H_μ^c.
func (j *job) truncation() int { return (j.code.Memory() + 1) * j.code.Checks() }

// A Certificate is all that is known about a convolutional code.
type Certificate struct {
	Structure Structure
	// ColumnDistances holds d_j^c for j from 0 to μ, or as the options ask: the least
	// weight of j+1 blocks, the first not zero, that H_j^c maps to zero.
	ColumnDistances []Distance
	FreeDistance    FreeDistance
	// Optimality says whether the code is MDS, MDP and strongly MDS.
	Optimality Optimality
	// Spectrum holds the terms that the options ask for, from the free distance up,
	// or as many of them as were in reach. It is nil only if none are asked for.
	Spectrum []SpectrumTerm
	// Graph counts the cycles of the endless Tanner graph, once per period.
	Graph Census
	// Truncated counts those inside H_μ^c, if the options ask for it.
	Truncated *Census
	// AbsorbingSets is as [AbsorbingSets] returns it. It is nil unless the options ask for it.
	AbsorbingSets []AbsorbingCount
	// Minors counts the vanishing minors of H_μ^c, by size from 2.
	Minors []Minors
	// Thresholds are the limits for an endless lift of the graph, not those of this code.
	Thresholds Thresholds
	// Paper holds the paper's statements, if the code is built from sets in its systematic form.
	Paper []Statement
	// DeficientH0 says that H₀ lacks full rank in some phase, or that this could not be ruled
	// out. Only a code that [code.New] does not reduce can be so. H_j^c then maps words to zero
	// that start no codeword, and gives only lower bounds on the column distances.
	DeficientH0 bool
}

// Certify analyzes a code. If ctx ends or the steps run out, it returns what it
// has proved so far and no error. The parts of the work run side by side, so
// that a hard one does not starve the others.
func Certify(ctx context.Context, c *code.Code, opt Options) (*Certificate, error) {
	j, err := newJob(ctx, c, opt)
	if err != nil {
		return nil, err
	}
	cert := &Certificate{}
	known := knownWords(ctx, c)
	var hypotheses hypotheses
	var parts sync.WaitGroup
	parts.Go(func() { cert.Structure = j.structure() })
	// The paper's statements need the column distances up to μ, even if fewer are asked for.
	parts.Go(func() {
		cert.ColumnDistances, cert.DeficientH0 = j.columnDistances(known, max(j.Columns, c.Memory()+1))
	})
	parts.Go(func() { cert.Spectrum = j.spectrum() })
	// The search for a light word ends as soon as it is known that there is no lighter one.
	guessing, stopGuessing := context.WithCancel(ctx)
	defer stopGuessing()
	parts.Go(func() {
		cert.FreeDistance = j.freeDistance(known)
		if cert.FreeDistance.Exact() {
			stopGuessing()
		}
	})
	var light Word
	if c.Lift() > 1 && !c.IsSystematic() {
		parts.Go(func() { light = j.lightWord(guessing) })
	}
	parts.Go(func() { cert.AbsorbingSets = j.absorbingSets(j.graph) })
	parts.Go(func() { cert.Graph = j.census(tanner.Endless) })
	parts.Go(func() { cert.Minors = j.minors() })
	parts.Go(func() { hypotheses = j.hypotheses() })
	if !opt.NoThresholds {
		parts.Go(func() { cert.Thresholds = j.thresholds() })
	}
	if opt.Truncated {
		parts.Go(func() { cert.Truncated = new(j.census(j.truncation())) })
	}
	parts.Wait()
	cert.Thresholds.Gaussian.correctRate(c.K(), c.N()-cert.Structure.Rank)
	cert.FreeDistance.offer(light)
	reconcile(c, cert.ColumnDistances, &cert.FreeDistance)
	cert.Optimality = j.optimality(cert, known)
	cert.Paper = j.statements(cert, hypotheses)
	cert.ColumnDistances = cert.ColumnDistances[:j.Columns]
	return cert, nil
}

// A MatrixCertificate is all that is known about a finite parity-check matrix.
type MatrixCertificate struct {
	// Rank is -1 if elimination was out of reach.
	Rank                      int
	ColumnWeights, RowWeights []WeightCount
	Graph                     Census
	// AbsorbingSets and MinimumDistance are as [MatrixAbsorbingSets] and [MinimumDistance]
	// return them. Each is nil unless the options ask for it.
	AbsorbingSets   []AbsorbingCount
	MinimumDistance *Distance
	// Information lists the columns that hold the message, in its order. It is nil
	// if an encoder was out of reach, or if the options leave it out.
	Information []int
}

// CertifyMatrix analyzes a finite matrix. If ctx ends or the steps run out, it
// returns what it has proved so far and no error. It refuses an opt.Information that is no information set.
func CertifyMatrix(ctx context.Context, m *sparse.Matrix, opt Options) (*MatrixCertificate, error) {
	j, err := newJob(ctx, nil, opt)
	if err != nil {
		return nil, err
	}
	j.graph = tanner.OfMatrix(m)
	cert := &MatrixCertificate{ColumnWeights: weights(m.Cols(), j.graph.Column), RowWeights: weights(m.Rows(), j.graph.Row)}
	var parts sync.WaitGroup
	parts.Go(func() { cert.Graph = j.census(tanner.Endless) })
	if opt.Absorbing != (AbsorbingSize{}) {
		parts.Go(func() { cert.AbsorbingSets = j.absorbingSets(j.graph.WithCirculants()) })
	}
	if opt.Distance {
		parts.Go(func() { cert.MinimumDistance = new(j.minimumDistance(m, j.graph.WithCirculants())) })
	}
	cert.Rank = j.rank(m)
	// An encoder takes at least the elimination that the rank takes.
	if cert.Rank >= 0 && !opt.NoInformation {
		cert.Information, err = j.information(m)
	}
	parts.Wait()
	if err != nil {
		return nil, err
	}
	return cert, nil
}

// information returns the columns that hold the message, or nil if an encoder is out of reach.
func (j *job) information(m *sparse.Matrix) ([]int, error) {
	ctx, cancel := tanner.WithGrace(j.ctx)
	defer cancel()
	var encoder *sparse.Encoder
	var err error
	if j.Information == nil {
		encoder, err = sparse.NewEncoder(ctx, m)
	} else {
		encoder, err = sparse.NewEncoderAt(ctx, m, j.Information)
	}
	switch {
	case errors.Is(err, sparse.ErrTooDense), errors.Is(err, context.Canceled):
		return nil, nil
	case err != nil:
		return nil, err
	}
	// A code of dimension 0 has an empty list, not a missing one.
	return append([]int{}, encoder.Information()...), nil
}
