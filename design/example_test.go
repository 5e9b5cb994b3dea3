package design_test

import (
	"context"
	"fmt"
	"log"

	"github.com/tricode-fec/tricode/design"
	"github.com/tricode-fec/tricode/gf"
)

func ExampleDesign() {
	field, err := gf.New(256)
	if err != nil {
		log.Fatal(err)
	}
	// This is the code of "tricode design" with no flags.
	request := design.Request{N: 4, K: 3, Weight: 4, Field: field, Seed: design.CommandSeed}
	result, err := design.Design(context.Background(), request)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Code)
	fmt.Println("proved least:", result.Code.Memory() == result.LowerBound)
	// Output:
	// (4,3) code over GF(256), memory 6
	// proved least: true
}
