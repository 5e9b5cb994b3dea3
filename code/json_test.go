package code_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/gf"
	"github.com/tricode-fec/tricode/internal/naive"
	"github.com/tricode-fec/tricode/sparse"
)

// roundTrip passes a value through JSON, by value and by pointer, and returns both copies.
// It also checks that neither the zero value nor JSON without content passes for one.
func roundTrip[T any](t *testing.T, value *T) []*T {
	t.Helper()
	type holder struct {
		Value   T
		Pointer *T
	}
	var read holder
	if err := json.Unmarshal(naive.Must(json.Marshal(holder{Value: *value, Pointer: value})), &read); err != nil {
		t.Fatal(err)
	}
	if data, err := json.Marshal(new(T)); err == nil {
		t.Errorf("the zero %T was written as %s", value, data)
	}
	for _, text := range []string{`{}`, `null`, `[]`, `{"other": 1}`} {
		if json.Unmarshal([]byte(text), new(T)) == nil {
			t.Errorf("%s was read as a %T", text, value)
		}
	}
	return []*T{&read.Value, read.Pointer}
}

func TestPackageJSONUsesTheStoredFormats(t *testing.T) {
	field := naive.Must(gf.Parse("256", "0x11b"))
	c := naive.Must(code.Parse(field, "1+3z, 7+z^2"))
	file := naive.Must(code.Marshal(c))
	var compact bytes.Buffer
	if err := json.Compact(&compact, file); err != nil {
		t.Fatal(err)
	}
	for _, read := range roundTrip(t, c) {
		if got := naive.Must(json.Marshal(read)); !bytes.Equal(got, compact.Bytes()) {
			t.Errorf("got %s, want %s", got, file)
		}
		if _, err := code.NewEncoder(read); err != nil {
			t.Error(err)
		}
	}
	for _, read := range roundTrip(t, field) {
		if !read.Equal(field) {
			t.Errorf("got %v modulo %s", read, read.ModulusString())
		}
	}
	for _, matrix := range []*sparse.Matrix{naive.Must(c.Base()), naive.Must(sparse.New(field, 2, 3, nil))} {
		for _, read := range roundTrip(t, matrix) {
			if !read.Equal(matrix) {
				t.Errorf("got %v, want %v", read.Entries(), matrix.Entries())
			}
		}
	}
}
