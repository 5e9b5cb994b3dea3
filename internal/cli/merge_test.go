package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// frozenSearch is shard 1 of 3 of a proof for 2×6, stopped before its first step.
const frozenSearch = "../../dts/testdata/search-v1.json"

func TestMergeSearches(t *testing.T) {
	dir := t.TempDir()
	search := func(name, flags string) string {
		root, path := newRoot(), filepath.Join(dir, name)
		root.SetOut(io.Discard)
		root.SetErr(io.Discard)
		root.SetArgs(append(strings.Fields("dts search -k 2 --weight 6 --prove --resume "+flags), "-o", path))
		if err := root.ExecuteContext(t.Context()); err != nil {
			t.Fatal(err)
		}
		return path
	}
	frozen, err := os.ReadFile(frozenSearch)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, "1"), frozen, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	first, second, third := search("0", "--shard 0/3"), search("1", "--shard 1/3"), search("2", "--shard 2/3")
	merged := filepath.Join(dir, "merged")
	for _, c := range []struct {
		paths []string
		want  string
	}{
		{[]string{first, frozenSearch, third}, "incomplete; unfinished shards: 1"},
		{[]string{first, third, first}, "missing shards: 1, of 3"},
		{[]string{merged, second, frozenSearch}, "complete: no family has a scope below 34"},
		{[]string{merged}, "optimal      yes"},
		{[]string{first, search("other", "--shard 1/3 --seed 5")}, "its seed is 5, not 1"},
	} {
		var out bytes.Buffer
		cmd := &cobra.Command{}
		cmd.SetContext(t.Context())
		cmd.SetOut(&out)
		cmd.SetErr(&out)
		err := mergeFiles(cmd, c.paths, merged)
		if got := fmt.Sprint(out.String(), err); !strings.Contains(got, c.want) {
			t.Errorf("merging %v gave %q, want %q", c.paths, got, c.want)
		}
	}
}
