package poly

// This file is linear algebra over the ring of polynomials. All of it rests on the
// reduction to weak Popov form of Mulders and Storjohann, "On lattice reduction for
// polynomial matrices" (2003). Minimal bases are those of Forney, "Minimal bases of
// rational vector spaces" (1975).

import (
	"errors"
	"slices"
)

// A Row is a vector of polynomials.
type Row[E Element] = [][]E

// A Matrix is a list of rows of one length.
type Matrix[E Element] = []Row[E]

// A Budget is told of each so many products of coefficients, and reports whether the work may go on.
type Budget func(products int) bool

// Errors of the functions on matrices.
var (
	ErrBudget    = errors.New("the polynomial matrix is too large to reduce")
	ErrDependent = errors.New("the rows are linearly dependent")
)

// Limit returns a budget of so many products.
func Limit(products int) Budget {
	return func(spent int) bool {
		products -= spent
		return products >= 0
	}
}

// Degree returns the highest degree in a row, which is -1 for a zero row.
func Degree[E Element](row Row[E]) int {
	_, degree := leading(row)
	return degree
}

// Delay returns the highest power of the variable that divides a nonzero row.
func Delay[E Element](row Row[E]) int {
	delay := Degree(row)
	for _, entry := range row {
		if len(entry) > 0 {
			delay = min(delay, slices.IndexFunc(entry, func(c E) bool { return c != 0 }))
		}
	}
	return delay
}

// Degrees returns the degree of each row.
func Degrees[E Element](m Matrix[E]) []int {
	degrees := make([]int, len(m))
	for i, row := range m {
		degrees[i] = Degree(row)
	}
	return degrees
}

// TotalDegree returns the sum of the degrees of the rows, none of which may be zero.
func TotalDegree[E Element](m Matrix[E]) int {
	total := 0
	for _, row := range m {
		total += Degree(row)
	}
	return total
}

// leading returns the last column of highest degree, and that degree, which is -1 for a zero row.
func leading[E Element](row Row[E]) (col, degree int) {
	degree = -1
	for i, entry := range row {
		if len(entry)-1 >= degree {
			col = i
			degree = len(entry) - 1
		}
	}
	return col, degree
}

// Coefficient returns the coefficient of a power of the variable, which may be any integer.
func Coefficient[E Element](a []E, power int) E {
	if power < 0 || power >= len(a) {
		return 0
	}
	return a[power]
}

// Pad appends zeros to a, until it has at least the given length.
func Pad[E Element](a []E, length int) []E {
	return append(a, make([]E, max(0, length-len(a)))...)
}

// Clone returns a copy of m that shares no memory with it. That of nil is nil.
func Clone[E Element](m Matrix[E]) Matrix[E] {
	clone := slices.Clone(m)
	for i, row := range m {
		clone[i] = make(Row[E], len(row))
		for j, entry := range row {
			clone[i][j] = slices.Clone(entry)
		}
	}
	return clone
}

// Transpose returns the transpose of m, which must have a row.
func Transpose[E Element](m Matrix[E]) Matrix[E] {
	transpose := make(Matrix[E], len(m[0]))
	for _, row := range m {
		for col, entry := range row {
			transpose[col] = append(transpose[col], entry)
		}
	}
	return transpose
}

// Dot returns the sum of the products of the entries of two rows.
func (r Ring[E]) Dot(a, b Row[E]) []E {
	var sum []E
	for i, entry := range a {
		for power, c := range entry {
			if c != 0 {
				sum = r.addMultiple(sum, b[i], c, power)
			}
		}
	}
	return sum
}

// addMultiple adds to dst, in its own memory, src times c and times a power of the variable.
func (r Ring[E]) addMultiple(dst, src []E, c E, power int) []E {
	if len(src) == 0 {
		return dst
	}
	dst = Pad(dst, power+len(src))
	r.F.AddScaled(dst[power:], src, c)
	return Trim(dst)
}

// AddRow adds to dst, in its own memory, src times c and times a power of the
// variable. It returns the number of products that took.
func (r Ring[E]) AddRow(dst, src Row[E], c E, power int) (products int) {
	for i, entry := range src {
		before := len(dst[i])
		dst[i] = r.addMultiple(dst[i], entry, c, power)
		// A coefficient that is added as padding counts too, so that a budget bounds memory as well.
		products += 1 + max(len(entry), len(dst[i])-before)
	}
	return products
}

// Reduce returns the nonzero rows of a weak Popov form of m. They span the same
// module, and the sum of their degrees is the highest degree of their full-size minors.
func (r Ring[E]) Reduce(m Matrix[E], spend Budget) (Matrix[E], error) {
	reduced, _, err := r.eliminate(Clone(m), len(m[0]), spend)
	return reduced, err
}

// eliminate brings the first width columns of m to weak Popov form, in the memory of m,
// by unimodular operations on whole rows. It parts the rows into those that are nonzero
// in these columns and those that have vanished there.
func (r Ring[E]) eliminate(m Matrix[E], width int, spend Budget) (reduced, vanished Matrix[E], err error) {
	// leaders[col] is the one row whose leading entry is in that column.
	leaders := make(Matrix[E], width)
	for _, row := range m {
		for {
			col, degree := leading(row[:width])
			if degree < 0 {
				vanished = append(vanished, row)
				break
			}
			if leaders[col] == nil {
				leaders[col] = row
				break
			}
			if len(leaders[col][col]) > len(row[col]) {
				leaders[col], row = row, leaders[col]
			}
			// A multiple of the leader cancels the highest term of the row.
			high, low := row[col], leaders[col][col]
			scale := r.F.Neg(r.F.Mul(high[len(high)-1], r.F.Inv(low[len(low)-1])))
			if !spend(r.AddRow(row, leaders[col], scale, len(high)-len(low))) {
				return nil, nil, ErrBudget
			}
		}
	}
	return slices.DeleteFunc(leaders, func(row Row[E]) bool { return row == nil }), vanished, nil
}

// eliminateColumns applies eliminate to [mᵀ | I]. Each row that it returns is a
// combination of the columns of m, followed by the multiple of each column that makes it.
func (r Ring[E]) eliminateColumns(m Matrix[E], spend Budget) (reduced, vanished Matrix[E], err error) {
	rows := Clone(Transpose(m))
	for i := range rows {
		unit := make(Row[E], len(rows))
		unit[i] = []E{1}
		rows[i] = append(rows[i], unit...)
	}
	return r.eliminate(rows, len(m), spend)
}

// Kernel returns a minimal basis of the rows that are orthogonal to those of m: it is
// basic and reduced. Its rows come by rising degree, and the first nonzero constant term of each is 1.
func (r Ring[E]) Kernel(m Matrix[E], spend Budget) (Matrix[E], error) {
	_, basis, err := r.eliminateColumns(m, spend)
	if err != nil {
		return nil, err
	}
	// These are rows of a unimodular matrix, so they are basic already.
	for i, row := range basis {
		basis[i] = row[len(m):]
	}
	basis, _, err = r.eliminate(basis, len(m[0]), spend)
	if err != nil {
		return nil, err
	}
	for i, row := range basis {
		first := slices.IndexFunc(row, func(entry []E) bool { return Coefficient(entry, 0) != 0 })
		basis[i] = r.divideRow(row, row[first][0])
	}
	slices.SortStableFunc(basis, func(a, b Row[E]) int { return Degree(a) - Degree(b) })
	return basis, nil
}

func (r Ring[E]) divideRow(row Row[E], c E) Row[E] {
	quotient := make(Row[E], len(row))
	r.AddRow(quotient, row, r.F.Inv(c), 0)
	return quotient
}

// An InverseColumn is a column of a right inverse. With z for the variable, it is
// Numerators / (z^Delay · Denominator). The constant term of Denominator is 1.
type InverseColumn[E Element] struct {
	Numerators  Row[E]
	Delay       int
	Denominator []E
}

// RightInverse returns the columns of a right inverse of m, each with the least
// denominator that it can have. So m is basic just if all delays are 0 and all
// denominators 1. It is catastrophic just if some denominator is not 1 (Massey and
// Sain, "Inverses of linear sequential circuits", 1968).
func (r Ring[E]) RightInverse(m Matrix[E], spend Budget) ([]InverseColumn[E], error) {
	k := len(m)
	square, _, err := r.eliminateColumns(m, spend)
	if err != nil {
		return nil, err
	}
	if len(square) < k {
		return nil, ErrDependent
	}
	inverse := make([]InverseColumn[E], k)
	for i := range inverse {
		// Put entry i last among the k, and find the combination in which all the others vanish.
		rows := Clone(square)
		for _, row := range rows {
			row[i], row[k-1] = row[k-1], row[i]
			if !spend(len(row) * (1 + Degree(row))) {
				return nil, ErrBudget
			}
		}
		_, vanished, err := r.eliminate(rows, k-1, spend)
		if err != nil {
			return nil, err
		}
		row := vanished[0][k-1:]
		delay := Delay(row[:1])
		row = r.divideRow(row, row[0][delay])
		inverse[i] = InverseColumn[E]{Numerators: row[1:], Delay: delay, Denominator: row[0][delay:]}
	}
	return inverse, nil
}
