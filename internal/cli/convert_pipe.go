package cli

import (
	"context"
	"io"
)

// writePromptly copies to w what fill writes. If the context ends first, it returns
// at once, even if fill is busy with something else than writing.
func writePromptly(ctx context.Context, w io.Writer, fill func(io.Writer) error) error {
	reader, writer := io.Pipe()
	// Closing a pipe never fails, and makes the further writes of fill fail.
	defer func() { _ = reader.Close() }()
	stop := context.AfterFunc(ctx, func() { _ = writer.CloseWithError(ctx.Err()) })
	defer stop()
	go func() { _ = writer.CloseWithError(fill(writer)) }()
	_, err := io.Copy(w, reader)
	return err
}
