package cli

import (
	"cmp"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/armor"
	"github.com/tricode-fec/tricode/channel"
)

func init() { register("", damageCommand) }

func damageCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "damage",
		GroupID: groupData,
		Short:   "Drop packets from a protected stream, to try it out",
		Example: `  tricode damage --loss 0.05 --burst 3 -i photo.tri -o damaged.tri`,
		Args:    noArguments,
	}
	var link channel.Loss
	cmd.Flags().Float64Var(&link.P, "loss", 0.05, "share of the packets to drop")
	cmd.Flags().Float64Var(&link.Burst, "burst", 0, "mean length of a run of losses (default independent losses)")
	files, seed := filterFlags(cmd, "the stream", "what is left"), seedFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if err := cmp.Or(link.Validate(), files.refuseTerminal()); err != nil {
			return err
		}
		return files.runUnlessStuck(cmd, func(w io.Writer, r io.Reader) error {
			packets, dropped, err := armor.Damage(cmd.Context(), w, r, link.Start(channel.NewSource(*seed, 0)))
			if err == nil {
				notice(cmd, fmt.Sprintf("dropped %d of %d packets", dropped, packets))
			}
			return err
		})
	}
	return cmd
}
