package analysis

import (
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/dts"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/sparse"
)

// DefaultDensityBlocks is the length of the stream for which the command gives the density.
const DefaultDensityBlocks = 100

// A Summary is a [Certificate] for other programs: its JSON is what "tricode analyze --json"
// prints. Unlike the rest of the package it counts rows and columns from 1, as the paper
// does. A nil pointer stands for a figure that is not known exactly.
type Summary struct {
	N      int         `json:"n"`
	K      int         `json:"k"`
	Q      uint64      `json:"q"`
	Lift   int         `json:"lift"`
	Period int         `json:"period"`
	Sets   dts.Family  `json:"sets,omitempty"`
	Kind   dts.Kind    `json:"kind,omitempty"`
	Form   code.Form   `json:"form,omitempty"`
	Labels code.Labels `json:"labels,omitempty"`

	Memory        int           `json:"memory"`
	Degree        *int          `json:"degree"`
	DegreeUpper   int           `json:"degree_upper"`
	Basic         *bool         `json:"basic"`
	Reduced       *bool         `json:"reduced"`
	LastRank      *int          `json:"rank_h_mu"`
	DeficientH0   bool          `json:"deficient_h_0,omitempty"`
	Density       float64       `json:"density"`
	DensityBlocks int           `json:"density_blocks"`
	ColumnWeights []WeightCount `json:"column_weights"`
	RowWeights    []WeightCount `json:"row_weights"`

	ForneyIndices []int             `json:"forney_indices"`
	Generator     *GeneratorSummary `json:"generator,omitempty"`

	ColumnDistances []*int              `json:"column_distances"`
	ColumnRuns      []DistanceRun       `json:"column_distance_bounds"`
	FreeDistance    FreeDistanceSummary `json:"free_distance"`
	SingletonBound  *int                `json:"singleton_bound"`
	MDS             *bool               `json:"mds"`
	MDP             *bool               `json:"mdp"`
	StronglyMDS     *bool               `json:"strongly_mds"`
	// Spectrum is nil unless it was asked for.
	Spectrum []SpectrumTermSummary `json:"spectrum,omitzero"`
	// Truncated says that the cycles are those inside H_μ^c.
	Truncated bool `json:"truncated"`
	CensusSummary
	// AbsorbingSets is nil unless it was asked for.
	AbsorbingSets []AbsorbingCount `json:"absorbing_sets,omitzero"`

	Minors     []Minors           `json:"minors"`
	Thresholds ThresholdsSummary  `json:"thresholds"`
	Paper      []StatementSummary `json:"paper,omitempty"`
}

// A GeneratorSummary is the [GeneratorStructure] in a [Summary].
type GeneratorSummary struct {
	RowDegrees   []int `json:"row_degrees"`
	Catastrophic *bool `json:"catastrophic"`
	Basic        *bool `json:"basic"`
	Reduced      *bool `json:"reduced"`
}

// A SpectrumTermSummary is a [SpectrumTerm] in a [Summary].
type SpectrumTermSummary struct {
	Weight            int    `json:"weight"`
	Count             int64  `json:"count"`
	InformationWeight *int64 `json:"information_weight"`
}

// A DistanceSummary is a [Distance] with its witness written out in blocks.
type DistanceSummary struct {
	Lower   int         `json:"lower"`
	Upper   *int        `json:"upper"`
	Witness [][]gf.Elem `json:"witness"`
}

// A DistanceRun holds the column distances from one j to another, which have the same bounds.
type DistanceRun struct {
	From int `json:"from"`
	To   int `json:"to"`
	DistanceSummary
}

// A FreeDistanceSummary is the [FreeDistance] in a [Summary].
type FreeDistanceSummary struct {
	Count *int64 `json:"count"`
	DistanceSummary
}

// A CensusSummary is a [Census] that counts from 1. Girth is nil if it is proved that there is no cycle.
type CensusSummary struct {
	Girth      *int         `json:"girth"`
	GirthExact bool         `json:"girth_exact"`
	Shortest   *Cycle       `json:"girth_witness,omitempty"`
	Cycles     []CycleCount `json:"cycles"`
}

// A ThresholdsSummary holds the [Thresholds] and the Shannon limits at the code's rate.
type ThresholdsSummary struct {
	Thresholds
	ShannonErasure  float64 `json:"shannon_erasure"`
	ShannonGaussian float64 `json:"shannon_gaussian"`
	// HoldFor reminds a reader of the JSON that the thresholds are not those of the code itself.
	HoldFor string `json:"hold_for"`
}

// A StatementSummary is a [Statement] in a [Summary].
type StatementSummary struct {
	Name       string `json:"name"`
	Hypothesis string `json:"hypothesis"`
	Met        Answer `json:"met"`
	Unmet      string `json:"unmet,omitempty"`
	BoundSummary
	Claim      string `json:"claim"`
	Computed   string `json:"computed"`
	Holds      Answer `json:"holds"`
	Guaranteed bool   `json:"guaranteed"`
	Flaw       string `json:"flaw,omitempty"`
}

// A BoundSummary is a [Bound] with its integer in a string, which no reader of JSON rounds.
type BoundSummary struct {
	Above   string `json:"q_above,omitempty"`
	Formula string `json:"q_above_formula,omitempty"`
}

// A MatrixSummary is to a [MatrixCertificate] what a [Summary] is to a [Certificate].
type MatrixSummary struct {
	Rows          int           `json:"rows"`
	Columns       int           `json:"columns"`
	Punctured     int           `json:"punctured,omitempty"`
	Rank          *int          `json:"rank"`
	Q             uint64        `json:"q"`
	ColumnWeights []WeightCount `json:"column_weights"`
	RowWeights    []WeightCount `json:"row_weights"`
	CensusSummary
	Information []int `json:"information_columns"`
	// AbsorbingSets and MinimumDistance are nil unless they were asked for.
	AbsorbingSets   []AbsorbingCount        `json:"absorbing_sets,omitzero"`
	MinimumDistance *MinimumDistanceSummary `json:"minimum_distance,omitempty"`
}

// Summary returns the summary of the certificate of c. Its density is that of
// a stream of so many blocks, such as [DefaultDensityBlocks].
func (cert *Certificate) Summary(c *code.Code, blocks int) Summary {
	s, free := cert.Structure, cert.FreeDistance
	k := s.N - s.Rank
	rate := float64(k) / float64(s.N)
	density, _ := s.Density(blocks).Float64()
	out := Summary{
		N: s.N, K: k, Q: c.Field().Size(), Lift: c.Lift(), Period: c.Period(),

		Memory:        s.Memory,
		Degree:        ifKnown(s.Degree, s.Exact),
		DegreeUpper:   s.Degree,
		Basic:         ifKnown(s.Basic, s.Exact),
		Reduced:       ifKnown(s.Reduced, s.Exact),
		LastRank:      ifKnown(s.LastRank, s.LastRank >= 0),
		DeficientH0:   cert.DeficientH0,
		Density:       density,
		DensityBlocks: max(blocks, 1),
		ColumnWeights: s.ColumnWeights,
		RowWeights:    s.RowWeights,
		ForneyIndices: s.ForneyIndices,
		Generator:     s.Generator.summary(),

		SingletonBound: ifKnown(cert.Optimality.SingletonBound, s.Exact),
		MDS:            cert.Optimality.MDS.summary(),
		MDP:            cert.Optimality.MDP.summary(),
		StronglyMDS:    cert.Optimality.StronglyMDS.summary(),
		Spectrum:       spectrumSummary(cert.Spectrum),

		ColumnRuns:    distanceRuns(cert.ColumnDistances, s.N),
		FreeDistance:  FreeDistanceSummary{Count: ifKnown(free.Count, free.Count > 0), DistanceSummary: free.summary(s.N)},
		CensusSummary: cert.Graph.summary(),
		AbsorbingSets: absorbingSummary(cert.AbsorbingSets),
		Minors:        slices.Clone(cert.Minors),
		Thresholds: ThresholdsSummary{
			Thresholds:      cert.Thresholds,
			ShannonErasure:  1 - rate,
			ShannonGaussian: channel.ShannonLimit(rate),
			HoldFor:         "an endless lift",
		},
	}
	if recipe := c.Recipe(); recipe.Sets != nil {
		out.Sets = recipe.Sets.Shift(1)
		out.Form, out.Labels = recipe.Form, recipe.Labels
		out.Kind, _ = recipe.Sets.Check()
	}
	if cert.Truncated != nil {
		out.Truncated = true
		out.CensusSummary = cert.Truncated.summary()
	}
	for _, d := range cert.ColumnDistances {
		out.ColumnDistances = append(out.ColumnDistances, ifKnown(d.Lower, d.Exact()))
	}
	for i, m := range out.Minors {
		out.Minors[i].Rows, out.Minors[i].Columns = fromOne(m.Rows), fromOne(m.Columns)
	}
	for _, statement := range cert.Paper {
		out.Paper = append(out.Paper, statement.summary())
	}
	return out
}

// Summary returns the summary of the certificate of m, of which so many columns are punctured.
func (cert *MatrixCertificate) Summary(m *sparse.Matrix, punctured int) MatrixSummary {
	return MatrixSummary{
		Rows:          m.Rows(),
		Columns:       m.Cols(),
		Punctured:     punctured,
		Rank:          ifKnown(cert.Rank, cert.Rank >= 0),
		Q:             m.Field().Size(),
		ColumnWeights: cert.ColumnWeights,
		RowWeights:    cert.RowWeights,
		CensusSummary: cert.Graph.summary(),
		Information:   fromOne(cert.Information),

		AbsorbingSets:   absorbingSummary(cert.AbsorbingSets),
		MinimumDistance: minimumDistanceSummary(cert.MinimumDistance, m.Cols()),
	}
}

// Summary returns the bound as a [Summary] holds it.
func (b Bound) Summary() BoundSummary {
	out := BoundSummary{Formula: b.Formula}
	if b.Value != nil {
		out.Above = b.Value.String()
	}
	return out
}

// FromOne returns the cycle with its rows and columns counted from 1, or nil if c is nil.
func (c *Cycle) FromOne() *Cycle {
	if c == nil {
		return nil
	}
	return &Cycle{Rows: fromOne(c.Rows), Columns: fromOne(c.Columns)}
}

func (s Statement) summary() StatementSummary {
	out := StatementSummary{
		Name: s.Name, Hypothesis: s.Hypothesis, Met: s.Met, Unmet: s.Unmet, Claim: s.Claim,
		Computed: s.Computed, Holds: s.Holds, Guaranteed: s.Guaranteed(), Flaw: s.Flaw,
	}
	if s.Bound != nil {
		out.BoundSummary = s.Bound.Summary()
	}
	return out
}

func (a Answer) summary() *bool { return ifKnown(a == Yes, a == Yes || a == No) }

func (g *GeneratorStructure) summary() *GeneratorSummary {
	if g == nil {
		return nil
	}
	return &GeneratorSummary{
		RowDegrees:   g.RowDegrees,
		Catastrophic: g.Catastrophic.summary(),
		Basic:        g.Basic.summary(),
		Reduced:      g.Reduced.summary(),
	}
}

// spectrumSummary keeps a nil list apart from an empty one.
func spectrumSummary(spectrum []SpectrumTerm) []SpectrumTermSummary {
	if spectrum == nil {
		return nil
	}
	out := make([]SpectrumTermSummary, len(spectrum))
	for i, term := range spectrum {
		information := ifKnown(term.InformationWeight, term.InformationWeight >= 0)
		out[i] = SpectrumTermSummary{Weight: term.Weight, Count: term.Count, InformationWeight: information}
	}
	return out
}

func (d Distance) summary(n int) DistanceSummary {
	return DistanceSummary{Lower: d.Lower, Upper: ifKnown(d.Upper, d.Upper > 0), Witness: d.Witness.Blocks(n)}
}

func (c Census) summary() CensusSummary {
	out := CensusSummary{
		Girth:      ifKnown(c.Girth, c.Girth > 0),
		GirthExact: c.GirthExact,
		Shortest:   c.Shortest.FromOne(),
		Cycles:     slices.Clone(c.Cycles),
	}
	for i, count := range out.Cycles {
		out.Cycles[i].Witness = count.Witness.FromOne()
	}
	return out
}

// distanceRuns joins neighbours with equal bounds. The witness of the last serves for all.
func distanceRuns(columns []Distance, n int) (runs []DistanceRun) {
	from := 0
	for j, d := range columns {
		if j+1 == len(columns) || columns[j+1].Lower != d.Lower || columns[j+1].Upper != d.Upper {
			runs = append(runs, DistanceRun{From: from, To: j, DistanceSummary: d.summary(n)})
			from = j + 1
		}
	}
	return runs
}

func ifKnown[T int | int64 | bool](value T, known bool) *T {
	if !known {
		return nil
	}
	return &value
}

// fromOne adds 1 to each index. It keeps a nil list apart from an empty one.
func fromOne(indices []int) []int {
	shifted := slices.Clone(indices)
	for i := range shifted {
		shifted[i]++
	}
	return shifted
}
