package cli

import (
	"strings"
	"testing"
)

// A console of Windows that cannot enter virtual terminal mode would show the escape sequences as text.
func TestStatusNeedsATerminalThatTakesEscapes(t *testing.T) {
	for _, takesEscapes := range []bool{true, false} {
		var out strings.Builder
		status := statusLine{terminal: &terminal{w: &out, usable: takesEscapes}}
		status.show("half way")
		status.clear()
		if shown := strings.Contains(out.String(), "half way"); shown != takesEscapes || !takesEscapes && out.Len() > 0 {
			t.Errorf("takes escapes: %v; got %q", takesEscapes, &out)
		}
	}
}
