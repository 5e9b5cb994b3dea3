package report

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // for the template
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/plot/vg"

	"github.com/tricode-fec/tricode/analysis"
	"github.com/tricode-fec/tricode/channel"
	"github.com/tricode-fec/tricode/code"
	"github.com/tricode-fec/tricode/internal/version"
	"github.com/tricode-fec/tricode/sim"
	"github.com/tricode-fec/tricode/sparse"
)

var (
	//go:embed page.html
	pageSource string
	//go:embed page.css
	pageStyle string

	pageTemplate = sync.OnceValue(func() *template.Template {
		return template.Must(template.New("page").Parse(pageSource))
	})
)

// A Page is the report on a code or on a finite matrix.
type Page struct {
	Title string
	// Either Code and Certificate are set, or Matrix and MatrixCertificate.
	Code              *code.Code
	Certificate       *analysis.Certificate
	Matrix            *sparse.Matrix
	MatrixCertificate *analysis.MatrixCertificate
	// Punctured is the number of the matrix's columns that are not sent.
	Punctured int
	// Absorbing is the size up to which the certificate counts absorbing sets, if it does.
	Absorbing analysis.AbsorbingSize
	// Results may be of any channels, and of other codes to compare with.
	Results []*sim.Result
}

// A view is what the template shows. Parts that a page lacks are zero.
type view struct {
	Title, Summary, Version string
	Style                   template.CSS
	Facts                   []fact
	Triangles               *triangles
	Grid                    *grid
	Sliding                 bool
	Cycle                   *cycleView
	Absorbing               *absorbingView
	Profile                 *figure
	Tables                  []table
	Paper                   []statementGroup
	Channels                []channelView
}

type fact struct{ Name, Value string }

type table struct {
	Title, Note string
	Head        []string
	Rows        [][]string
}

// A figure is a chart as an image within the page.
type figure struct {
	Source      template.URL
	Description string
}

// A channelView holds the results of one channel.
type channelView struct {
	Name    string
	Figures []figure
	Notes   []string
	Tables  []table
}

// Write writes the page as one HTML file, which has no script and loads nothing.
// If ctx ends, it leaves out the reference curves that it has not yet found, and says so.
func (p Page) Write(ctx context.Context, w io.Writer) (err error) {
	v := view{Title: p.Title, Version: version.String(), Style: template.CSS(pageStyle)}
	if p.Code != nil {
		err = v.addCode(p.Code, p.Certificate)
		v.Absorbing = newAbsorbingView(p.Absorbing, p.Certificate.AbsorbingSets, p.Code.Field(), func(col int) []sparse.Entry {
			return p.Code.Column(nil, col)
		})
	} else {
		v.addMatrix(p.Matrix, p.MatrixCertificate, p.Punctured)
		v.Absorbing = newAbsorbingView(p.Absorbing, p.MatrixCertificate.AbsorbingSets, p.Matrix.Field(), func(col int) []sparse.Entry {
			return columnOf(p.Matrix, col)
		})
	}
	if err = cmp.Or(err, v.addResults(ctx, p.Results)); err != nil {
		return err
	}
	return pageTemplate().Execute(w, v)
}

func newFigure(c chart, description string) (figure, error) {
	var svg bytes.Buffer
	err := c.write(&svg, SVG, ColumnWidth*vg.Inch)
	return figure{template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), description}, err
}

var channelNames = map[channel.Kind]string{
	channel.AWGN: "Gaussian channel", channel.BSC: "Binary symmetric channel", channel.QSC: "q-ary symmetric channel",
	channel.BEC: "Erasure channel", channel.Rayleigh: "Rayleigh fading channel", sim.Packet: "Packet channel",
}

// addResults adds a part for each channel, in the order in which they first appear.
func (v *view) addResults(ctx context.Context, results []*sim.Result) error {
	var kinds []channel.Kind
	byKind := map[channel.Kind][]*sim.Result{}
	for _, r := range results {
		kind := r.Settings.Channel
		if byKind[kind] = append(byKind[kind], r); len(byKind[kind]) == 1 {
			kinds = append(kinds, kind)
		}
	}
	for _, kind := range kinds {
		part, plot := channelView{Name: channelNames[kind]}, Plot{Results: byKind[kind], Width: ColumnWidth}
		metrics := []Metric{BER, FER}
		if kind == sim.Packet {
			metrics = metrics[1:]
		}
		for _, plot.Metric = range metrics {
			c, notes, err := plot.chart(ctx)
			if errors.Is(err, ErrNoPoints) {
				continue
			} else if err != nil {
				return err
			}
			f, err := newFigure(c, plot.quantity()+"; the tables below hold the numbers")
			if err != nil {
				return err
			}
			part.Figures, part.Notes = append(part.Figures, f), append(part.Notes, notes...)
		}
		for i, name := range plot.names() {
			part.Tables = append(part.Tables, countTable(name, plot.Results[i]))
		}
		v.Channels = append(v.Channels, part)
	}
	return nil
}

func countTable(name string, r *sim.Result) table {
	note := append([]string{r.Code.Description, fmt.Sprintf("true rate %.4g", r.Rate)}, settings(r)...)
	t := table{
		Title: name, Note: strings.Join(slices.DeleteFunc(note, func(s string) bool { return s == "" }), ", "),
		Head: []string{"p", "Frames", "Failed", "FER", "95% interval", "BER"},
	}
	switch r.Settings.Channel {
	case channel.AWGN, channel.Rayleigh:
		t.Head[0] = "Eb/N0 (dB)"
	case sim.Packet:
		t.Head = []string{"p", "Packets", "Missed", "Residual loss", "95% interval", "Mean delay"}
	}
	for _, p := range byLevel(r) {
		interval, last := p.Interval(), fmt.Sprintf("%.2e", r.BER(p))
		if r.Settings.Channel == sim.Packet {
			last = fmt.Sprintf("%.1f", p.MeanEffort())
		}
		t.Rows = append(t.Rows, []string{
			fmt.Sprintf("%.4g", abscissa(r, p)), fmt.Sprint(p.Frames), fmt.Sprint(p.FrameErrors),
			fmt.Sprintf("%.2e", p.FER()), fmt.Sprintf("%.1e to %.1e", interval[0], interval[1]), last,
		})
	}
	return t
}
