package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/tricode-fec/tricode/link"
)

// tunnelLogs are the files of --stats and --record. Both are added to, so that a restart loses nothing.
type tunnelLogs struct {
	stats, record io.Writer // nil without the flag
	files         []*os.File
}

func (o *tunnelOptions) openLogs(cmd *cobra.Command) (*tunnelLogs, error) {
	for _, pair := range [][2]string{{o.stats, o.record}, {o.stats, o.key}, {o.record, o.key}} {
		if namesOneFile(pair[0], pair[1]) {
			return nil, fmt.Errorf("%s is given for two of --key, --stats and --record; each needs its own file", pair[0])
		}
	}
	logs := new(tunnelLogs)
	var statsErr, recordErr error
	logs.stats, statsErr = logs.open(cmd, o.stats)
	logs.record, recordErr = logs.open(cmd, o.record)
	if err := errors.Join(statsErr, recordErr); err != nil {
		return nil, errors.Join(err, logs.close())
	}
	if o.record == standard || slices.Contains([]string{".txt", ".csv"}, filepath.Ext(o.record)) {
		logs.record = textTrace{logs.record}
	}
	return logs, nil
}

// namesOneFile reports whether two paths lead to one file, which need not exist yet.
func namesOneFile(a, b string) bool {
	first, errFirst := os.Stat(a)
	second, errSecond := os.Stat(b)
	if errFirst != nil || errSecond != nil {
		return a != "" && a != standard && filepath.Clean(a) == filepath.Clean(b)
	}
	return first.Mode().IsRegular() && os.SameFile(first, second)
}

func (l *tunnelLogs) open(cmd *cobra.Command, path string) (io.Writer, error) {
	switch path {
	case "":
		return nil, nil
	case standard:
		return cmd.OutOrStdout(), nil
	}
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, err
	}
	l.files = append(l.files, f)
	return f, nil
}

func (l *tunnelLogs) close() error {
	var errs []error
	for _, f := range l.files {
		errs = append(errs, f.Close())
	}
	return errors.Join(errs...)
}

// A textTrace writes the bytes of a trace as digits, one to a line.
type textTrace struct{ io.Writer }

func (t textTrace) Write(entries []byte) (int, error) {
	text := make([]byte, 0, 2*len(entries))
	for _, entry := range entries {
		text = append(text, '0'+entry, '\n')
	}
	n, err := t.Writer.Write(text)
	return n / 2, err
}

// A statsLine is one line of --stats.
type statsLine struct {
	Time time.Time `json:"time"`
	link.Stats
}

// startStats writes a line of statistics each second. The function that it
// returns writes a last line, and returns the first error. The tunnel outlives a full disk.
func (l *tunnelLogs) startStats(cmd *cobra.Command, c *link.Conn) (stop func() error) {
	if l.stats == nil {
		return func() error { return nil }
	}
	var firstErr error
	write := func() {
		line, err := json.Marshal(statsLine{Time: time.Now().UTC().Truncate(time.Millisecond), Stats: c.Stats()})
		if err == nil {
			_, err = l.stats.Write(append(line, '\n'))
		}
		if err != nil && firstErr == nil {
			firstErr = fmt.Errorf("cannot write the statistics: %w", err)
			notice(cmd, firstErr.Error())
		}
	}
	stopping := make(chan struct{})
	go func() {
		ticker := time.NewTicker(time.Second)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				write()
			case <-stopping:
				return
			}
		}
	}()
	return func() error {
		stopping <- struct{}{}
		write()
		return firstErr
	}
}
