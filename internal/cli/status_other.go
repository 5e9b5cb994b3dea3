//go:build !windows

package cli

import "os"

// enableEscapes has nothing to do where every terminal takes escape sequences.
func enableEscapes(*os.File) bool { return true }
