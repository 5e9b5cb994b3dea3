package codec_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/tricode-fec/tricode/codec"
	"github.com/tricode-fec/tricode/matrixio"
)

func Example() {
	ctx := context.Background()
	file, _, err := matrixio.Read(strings.NewReader("1 1 0 1 0 0\n0 1 1 0 1 0\n1 0 1 0 0 1\n"), matrixio.Options{})
	if err != nil {
		panic(err)
	}
	c, err := codec.ForFile(ctx, file, codec.Options{})
	if err != nil {
		panic(err)
	}

	words, _ := c.Encode(nil, []uint8{1, 0, 1, 0, 1, 1})
	fmt.Printf("%d\n", words)

	// A positive LLR means 0. The first of each frame has the wrong sign.
	llrs := []float32{0.5, 2, -3, -2, -4, 3, -0.8, -2, -2, -3, 2, -3}
	messages, statuses, _ := c.Decode(ctx, nil, llrs)
	fmt.Printf("%d %t %t\n", messages, statuses[0].Codeword, statuses[1].Codeword)
	// Output:
	// [1 0 1 1 1 0 0 1 1 1 0 1]
	// [1 0 1 0 1 1] true true
}
