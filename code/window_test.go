package code_test

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/naive"
)

func TestOnlyAWindowMakesVersion2(t *testing.T) {
	frozen := naive.Must(os.ReadFile("testdata/v2-window.json"))
	c := naive.Must(code.Unmarshal(frozen))
	if c.Window() != 12 {
		t.Errorf("the window is %d, want 12", c.Window())
	}
	if again := naive.Must(code.Marshal(c)); !bytes.Equal(again, frozen) {
		t.Errorf("the file is written back as\n%s", again)
	}

	spec := c.Spec()
	spec.Window = 0
	plain := naive.Must(code.Marshal(naive.Must(code.New(spec))))
	if !bytes.Contains(plain, []byte(`"version": 1,`)) {
		t.Errorf("a code without a window is written as\n%s", plain)
	}
}

func TestAWindowMustPassTheMemory(t *testing.T) {
	frozen := naive.Must(os.ReadFile("testdata/v2-window.json"))
	for _, window := range []string{"2", "-1", "2000000000"} {
		_, err := code.Unmarshal(bytes.Replace(frozen, []byte("12"), []byte(window), 1))
		if err == nil || !strings.Contains(err.Error(), "from μ+1 = 3") {
			t.Errorf("a window of %s gives %v", window, err)
		}
	}
}
