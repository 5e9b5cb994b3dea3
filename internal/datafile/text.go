package datafile

import (
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/textio"
)

// A textValue converts the field that a scanner is at.
type textValue[T Value] func(*textio.Scanner) (T, error)

func textLLR(in *textio.Scanner) (float32, error) {
	v, err := in.Float()
	return float32(v), err
}

func textChecked(check func(float64) (float32, error)) textValue[float32] {
	return func(in *textio.Scanner) (float32, error) {
		v, err := in.Float()
		if err != nil {
			return 0, err
		}
		checked, err := check(v)
		if err != nil {
			err = fmt.Errorf("line %d: %w", in.Line(), err)
		}
		return checked, err
	}
}

func textSymbol[S Symbol](f *gf.Field) textValue[S] {
	return func(in *textio.Scanner) (S, error) {
		v, err := in.Uint()
		if err == nil && !f.Contains(gf.Elem(v)) {
			err = fmt.Errorf("line %d: %d is not a symbol of %v, which run from 0 to %d; put a space between symbols", in.Line(), v, f, f.Size()-1)
		}
		return S(v), err
	}
}

// A textReader runs a scanner as a coroutine. The scanner may find that it must
// wait for input in the middle of a field, deep in its own readers. There it
// hands back the numbers that it has, and later goes on from the same place.
type textReader[T Value] struct {
	in    *Input
	dst   []T // of this call of read
	count int // of the numbers put there
	yield func(error) bool
	// shortcut, if not nil, reads some more numbers faster than one by one.
	shortcut func(*textio.Scanner, []T) int
}

var errClosed = errors.New("the reader was closed")

// handBack ends a call of read, and reports whether there is another.
func (t *textReader[T]) handBack() bool { return t.count == 0 || t.yield(nil) }

// Read is what the scanner reads from.
func (t *textReader[T]) Read(p []byte) (int, error) {
	if !t.in.Ready() && !t.handBack() {
		return 0, errClosed
	}
	return t.in.Read(p)
}

// scan returns the error that ends the text.
func (t *textReader[T]) scan(scanner *textio.Scanner, value textValue[T]) error {
	for scanner.Scan() {
		v, err := value(scanner)
		if err != nil {
			return err
		}
		if t.count == len(t.dst) && !t.handBack() {
			return errClosed
		}
		t.dst[t.count] = v
		t.count++
		if t.shortcut != nil {
			t.count += t.shortcut(scanner, t.dst[t.count:])
		}
	}
	if err := scanner.Err(); err != nil {
		return err
	}
	return io.EOF
}

func readText[T Value](s *Source, value textValue[T], shortcut func(*textio.Scanner, []T) int) Reader[T] {
	t := &textReader[T]{in: s.in, shortcut: shortcut}
	scanner := textio.NewScanner(t)
	next, stop := iter.Pull(func(yield func(error) bool) {
		t.yield = yield
		if err := t.scan(scanner, value); !errors.Is(err, errClosed) {
			yield(err)
		}
	})
	s.close = append(s.close, stop)
	return Reader[T]{source: s, line: scanner.Line, read: func(dst []T) (int, error) {
		t.dst, t.count = dst, 0
		err, _ := next()
		return t.count, err
	}}
}
