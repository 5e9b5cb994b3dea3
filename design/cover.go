package design

// This file keeps the endless Tanner graph of a family that changes one mark at a time, and
// runs breadth-first searches in it. Package tanner would have to build the graph anew.

import (
	"slices"

	"github.com/tricode-fec/tricode/internal/tanner"
)

// A cover is the Tanner graph of some sets, as a cover of their protograph. The column of a set
// in block t meets, for each mark, row mark mod rows of block t + mark/rows.
type cover struct {
	rows  int // n-k
	marks int // every mark is less than this
	girth int

	sets [][]int
	// links lists the edges of each node of the protograph: first the columns, then the rows.
	links [][]link

	// origin is the block in which a search starts. No search gets further from it than that.
	origin int
	// near holds, for each node of the protograph, the blocks in which findNearRows reached it.
	near []blockSet
	// level, next and visited serve keepsGirth. visited is indexed by node and block.
	level, next []step
	visited     []blockSet
}

// A link leads to a node of the protograph, so many blocks later.
type link struct{ node, delay int }

// A step is a node of the graph, and the node from which a search came there.
type step struct{ node, block, fromNode, fromBlock int }

func newCover(sets, rows, memory, girth int) *cover {
	c := &cover{
		rows:   rows,
		marks:  rows * (memory + 1),
		girth:  girth,
		sets:   make([][]int, sets),
		links:  make([][]link, sets+rows),
		origin: (girth/2 - 1) * memory,
	}
	for range sets + rows {
		c.near = append(c.near, newBlockSet(2*c.origin+1))
		c.visited = append(c.visited, newBlockSet(2*c.origin+1))
	}
	return c
}

// rowNode returns the node of the protograph's row in which a mark lies.
func (c *cover) rowNode(mark int) int { return len(c.sets) + mark%c.rows }

// push adds a mark to a set.
func (c *cover) push(col, mark int) {
	row := c.rowNode(mark)
	c.sets[col] = append(c.sets[col], mark)
	c.links[col] = append(c.links[col], link{node: row, delay: mark / c.rows})
	c.links[row] = append(c.links[row], link{node: col, delay: -(mark / c.rows)})
}

// pop removes the mark that a set got last.
func (c *cover) pop(col int) {
	last := len(c.sets[col]) - 1
	down := c.links[col][last]
	c.sets[col] = c.sets[col][:last]
	c.links[col] = c.links[col][:last]
	i := slices.Index(c.links[down.node], link{node: col, delay: -down.delay})
	c.links[down.node] = slices.Delete(c.links[down.node], i, i+1)
}

func (c *cover) clear(col int) {
	for len(c.sets[col]) > 0 {
		c.pop(col)
	}
}

// marksInRow returns how many marks of a set lie in a row of the protograph.
func (c *cover) marksInRow(col, row int) int {
	count := 0
	for _, mark := range c.sets[col] {
		if mark%c.rows == row {
			count++
		}
	}
	return count
}

// findNearRows finds the rows within girth-3 edges of a column. An edge to one of those would close a short cycle.
func (c *cover) findNearRows(col int, b *tanner.Budget) {
	clearAll(c.near, b)
	c.near[col].add(c.origin)
	// The graph is bipartite, so the rows and the columns take turns.
	for depth := range c.girth - 3 {
		first, end := len(c.sets), len(c.links)
		if depth%2 == 1 {
			first, end = 0, len(c.sets)
		}
		for node := first; node < end; node++ {
			blocks := c.near[node]
			for _, l := range c.links[node] {
				blocks.addShifted(c.near[l.node], -l.delay)
			}
			b.Spend(1 + len(c.links[node])*(1+len(blocks)/4))
		}
	}
}

// isNear reports whether findNearRows reached the row of a mark.
func (c *cover) isNear(mark int) bool {
	return c.near[c.rowNode(mark)].has(c.origin + mark/c.rows)
}

// freeMarks returns the marks, from first on, whose rows are not near a column.
func (c *cover) freeMarks(col, first int, b *tanner.Budget) []int {
	c.findNearRows(col, b)
	b.Spend(c.marks)
	var free []int
	for mark := first; mark < c.marks; mark++ {
		if !c.isNear(mark) {
			free = append(free, mark)
		}
	}
	return free
}

// keepsGirth reports whether no cycle through a column is shorter than the girth. A free mark
// can still close one, since its edge is there in every block, and a cycle may take several of those.
func (c *cover) keepsGirth(col int, b *tanner.Budget) bool {
	clearAll(c.visited, b)
	c.level = append(c.level[:0], step{node: col, block: c.origin, fromNode: -1})
	for range c.girth/2 - 1 {
		c.next = c.next[:0]
		for _, at := range c.level {
			for _, l := range c.links[at.node] {
				block := at.block + l.delay
				if l.node == at.fromNode && block == at.fromBlock {
					continue
				}
				if c.visited[l.node].has(block) {
					b.Spend(1 + len(c.next))
					return false
				}
				c.visited[l.node].add(block)
				c.next = append(c.next, step{node: l.node, block: block, fromNode: at.node, fromBlock: at.block})
			}
		}
		b.Spend(1 + len(c.next))
		c.level, c.next = c.next, c.level
	}
	return true
}

// A blockSet is a set of block numbers, with a bit for each.
type blockSet []uint64

func newBlockSet(blocks int) blockSet { return make(blockSet, (blocks+63)/64) }

func clearAll(sets []blockSet, b *tanner.Budget) {
	for _, blocks := range sets {
		clear(blocks)
	}
	b.Spend(len(sets) * (1 + len(sets[0])/16))
}

func (s blockSet) add(block int) { s[uint(block)/64] |= 1 << (uint(block) % 64) }

func (s blockSet) has(block int) bool { return s[uint(block)/64]>>(uint(block)%64)&1 == 1 }

// addShifted adds each block of another set of the same length, plus a shift that may be negative.
func (s blockSet) addShifted(other blockSet, shift int) {
	words, bits := shift>>6, uint(shift&63)
	for i, word := range other {
		if word == 0 {
			continue
		}
		if low := i + words; low >= 0 && low < len(s) {
			s[low] |= word << bits
		}
		if high := i + words + 1; high >= 0 && high < len(s) {
			s[high] |= word >> (64 - bits)
		}
	}
}
