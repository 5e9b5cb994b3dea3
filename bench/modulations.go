package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/sim"
)

// modulationTable prints the share of a simulation's time that goes to the decoder.
func modulationTable() {
	modulations := []channel.Modulation{channel.QPSK, channel.PSK8, channel.QAM16, channel.QAM64, channel.QAM256}
	fmt.Println("The whole chain's share of the decoder's speed, without and with fading.")
	fmt.Println("\n| Decoder | QPSK | 8-PSK | 16-QAM | 64-QAM | 256-QAM |")
	fmt.Println("|---|---|---|---|---|---|")
	for _, c := range contenders() {
		job := sim.Job{
			Matrix:   loadMatrix(c.file),
			Settings: sim.Settings{Levels: []float64{8}, Config: c.config},
			Limits:   sim.Limits{Time: *budget / 7},
			Threads:  1,
		}
		fmt.Printf("| %s |", c.name)
		for _, m := range modulations {
			job.Settings.Modulation = m
			fmt.Printf(" %.0f%%, %.0f%% |", 100*decoderShare(job, channel.AWGN), 100*decoderShare(job, channel.Rayleigh))
		}
		fmt.Println()
	}
}

// decoderShare returns the median over some runs on a channel.
func decoderShare(job sim.Job, kind channel.Kind) float64 {
	job.Settings.Channel = kind
	shares := make([]float64, 7)
	for i := range shares {
		s := must(sim.New(context.Background(), job))
		p := must(s.Run(context.Background(), nil)).Points[0]
		shares[i] = p.DecodeSeconds / p.Seconds
	}
	slices.Sort(shares)
	return shares[len(shares)/2]
}
