package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/channel"
)

// traceFlag adds --trace, which excludes the rival flags. The function that it
// returns reads the trace, or returns nil if the flag was not given.
func traceFlag(cmd *cobra.Command, usage string, rivals ...string) func() (*channel.Trace, error) {
	path := cmd.Flags().String("trace", "", usage+": one entry a packet, 1 for lost, as bytes or as text")
	for _, rival := range rivals {
		cmd.MarkFlagsMutuallyExclusive("trace", rival)
	}
	return func() (*channel.Trace, error) {
		if !cmd.Flags().Changed("trace") {
			return nil, nil
		}
		if err := refuseOverwrite(cmd, *path); err != nil {
			return nil, err
		}
		var trace *channel.Trace
		err := readInput(cmd, *path, func(r io.Reader) (err error) {
			trace, err = channel.ReadTrace(r)
			return err
		})
		return trace, err
	}
}

// describeTrace says in a few words how long a trace is and what it loses.
func describeTrace(s channel.TraceSummary) string {
	text := "a trace of " + quantity(int64(s.Packets), "packet")
	if s.Bursts == 0 {
		return text + " (no loss)"
	}
	return fmt.Sprintf("%s (%.3g%% loss, mean burst %.1f, longest %d)",
		text, 100*float64(s.Lost)/float64(s.Packets), float64(s.Lost)/float64(s.Bursts), s.LongestBurst)
}
