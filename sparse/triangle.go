package sparse

import "context"

// pollEvery is the number of rows between two looks at the context.
const pollEvery = 1 << 12

// A triangle is an approximate triangular form of a matrix, after Richardson
// and Urbanke, "Efficient encoding of low-density parity-check codes" (2001).
// Each pivot's row holds only free columns and the columns of earlier pivots,
// so substitution solves for it. Only the rows left over need dense work.
type triangle struct {
	pivots   []Entry
	leftover []int // nonempty rows without a pivot
	isPivot  []bool
}

// triangulate picks pivots greedily among the columns from first on. It takes
// a row with the fewest open columns, makes the last of them its pivot and
// sets the others free.
func triangulate(ctx context.Context, m *Matrix, first int) (triangle, error) {
	columns := m.Transpose()
	t := triangle{isPivot: make([]bool, m.cols)}
	closed := make([]bool, m.cols)
	open := make([]int, m.Rows()) // the open columns of each row; negative once the row is placed
	var byOpen [][]int32          // rows by that count; an entry is stale if the count has moved on
	least := 0
	queue := func(row int) {
		for len(byOpen) <= open[row] {
			byOpen = append(byOpen, nil)
		}
		byOpen[open[row]] = append(byOpen[open[row]], int32(row))
		least = min(least, open[row])
	}
	for row := m.Rows() - 1; row >= 0; row-- {
		for _, e := range m.Row(row) {
			if e.Col >= first {
				open[row]++
			}
		}
		if len(m.Row(row)) > 0 {
			queue(row)
		}
	}

	for least < len(byOpen) {
		rows := byOpen[least]
		if len(rows) == 0 {
			least++
			continue
		}
		row := int(rows[len(rows)-1])
		byOpen[least] = rows[:len(rows)-1]
		if open[row] != least {
			continue
		}
		if placed := len(t.pivots) + len(t.leftover) + 1; placed%pollEvery == 0 && ctx.Err() != nil {
			return triangle{}, ctx.Err()
		}
		open[row] = -1
		if least == 0 {
			t.leftover = append(t.leftover, row)
			continue
		}
		var pivot Entry
		for _, e := range m.Row(row) {
			if e.Col < first || closed[e.Col] {
				continue
			}
			pivot, closed[e.Col] = e, true
			for _, other := range columns.Row(e.Col) {
				if open[other.Col]--; open[other.Col] >= 0 {
					queue(other.Col)
				}
			}
		}
		t.pivots, t.isPivot[pivot.Col] = append(t.pivots, pivot), true
	}
	return t, nil
}
