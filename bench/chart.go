package main

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lmcas/lmcas/bench/workload"
)

// These stay apart for readers with any kind of colour blindness (Okabe and Ito).
var palette = []color.Color{
	color.RGBA{0, 114, 178, 255}, color.RGBA{213, 94, 0, 255}, color.RGBA{0, 158, 115, 255}, color.RGBA{204, 121, 167, 255},
}

func init() { plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"} }

// chart returns the experiment as an SVG: times along its axis if it has one, and
// otherwise its ratios.
func (r report) chart() ([]byte, error) {
	plots, columns, width, height := []*plot.Plot{nil}, 1, vg.Length(760), vg.Length(0)
	var err error
	if r.Axis == "" {
		plots[0], err = r.ratioPlot()
		height = 50 + 17*vg.Length(plots[0].Y.Max)
	} else if plots, err = r.timePlots(); len(plots) == 1 {
		height = 330
	} else {
		columns, width, height = len(plots)/r.Rows, 900, 190*vg.Length(r.Rows)
	}
	if err != nil {
		return nil, err
	}

	const heading = 40
	svg := vgsvg.New(width, height+heading)
	canvas := draw.New(svg)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	for i, line := range []string{r.Title, machine()} {
		style := text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, vg.Length(14-5*i)), Handler: plot.DefaultTextHandler, XAlign: draw.XCenter}
		canvas.FillText(style, vg.Point{X: width / 2, Y: height + heading - vg.Length(17+14*i)}, line)
	}
	grid := slices.Collect(slices.Chunk(plots, columns))
	tiles := draw.Tiles{Rows: len(grid), Cols: columns, PadTop: heading, PadBottom: 6, PadLeft: 6, PadRight: 12, PadX: 10, PadY: 10}
	for row, canvases := range plot.Align(grid, tiles, canvas) {
		for column, c := range canvases {
			grid[row][column].Draw(c)
		}
	}
	var out bytes.Buffer
	_, err = svg.WriteTo(&out)
	// These have the widths that the layout assumed; a viewer's default font may not.
	return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans"), []byte("font-family:Liberation Sans,Arial,Helvetica,sans-serif")), err
}

// logAxis spans the values, with a labelled tick at each 1, 2 and 5, or only at
// each 1 if there would be too many.
func logAxis(axis *plot.Axis, values []float64) {
	axis.Scale, axis.Min, axis.Max = plot.LogScale{}, slices.Min(values)/1.5, slices.Max(values)*1.5
	var ticks plot.ConstantTicks
	for exponent := math.Floor(math.Log10(axis.Min)); math.Pow(10, exponent) < axis.Max; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			if v := digit * math.Pow(10, exponent); v >= axis.Min && v <= axis.Max && (digit == 1 || axis.Max < 2000*axis.Min) {
				ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', max(int(-exponent), 0), 64)})
			}
		}
	}
	axis.Tick.Marker = ticks
}

// bars are points with an error bar each.
type bars struct {
	plotter.XYs
	plotter.XErrors
	plotter.YErrors
}

func (b *bars) add(x, y float64, s spread) {
	distances := struct{ Low, High float64 }{s.median - s.low, s.high - s.median}
	b.XYs, b.XErrors, b.YErrors = append(b.XYs, plotter.XY{X: x, Y: y}), append(b.XErrors, distances), append(b.YErrors, distances)
}

// timePlots returns a plot for each panel, with a line for each contestant, all on one scale.
func (r report) timePlots() (plots []*plot.Plot, err error) {
	var panels []string
	var times []float64
	outcomes := map[string][]outcome{}
	for _, o := range r.outcomes {
		if o.X == 0 {
			continue
		}
		if outcomes[o.Panel] = append(outcomes[o.Panel], o); len(outcomes[o.Panel]) == 1 {
			panels = append(panels, o.Panel)
		}
	}
	for _, panel := range panels {
		p := plot.New()
		p.Title.Text, p.X.Label.Text, p.Y.Label.Text = panel, r.Axis, "ns an operation"
		p.Title.TextStyle.Font.Size, p.X.Label.TextStyle.Font.Size, p.Y.Label.TextStyle.Font.Size = 11, 10, 10
		p.Legend.Top, p.Legend.Left, p.Legend.TextStyle.Font.Size = true, true, 10
		p.Legend.Padding = 2
		p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{225}, Width: 0.5}})
		for i, c := range outcomes[panel][0].Contestants {
			var b bars
			for _, o := range outcomes[panel] {
				s := spreadOf(o.figures(c.Name, ""))
				b.add(float64(o.X), s.median, s)
				times = append(times, s.low, s.high)
			}
			line, points, err := plotter.NewLinePoints(b)
			if err != nil {
				return nil, err
			}
			whiskers, err := plotter.NewYErrorBars(b)
			if err != nil {
				return nil, err
			}
			line.Color, points.Color, whiskers.Color, points.Shape = palette[i], palette[i], palette[i], plotutil.Shape(i)
			if p.Add(line, points, whiskers); len(plots) == 0 {
				p.Legend.Add(c.Name, line, points)
			}
		}
		var ticks plot.ConstantTicks
		for _, o := range outcomes[panel] {
			ticks = append(ticks, plot.Tick{Value: float64(o.X), Label: strconv.Itoa(o.X)})
		}
		p.X.Scale, p.X.Tick.Marker, p.X.Min, p.X.Max = plot.LogScale{}, ticks, p.X.Min/1.15, p.X.Max*1.15
		plots = append(plots, p)
	}
	for _, p := range plots {
		logAxis(&p.Y, append(times, 1.5*slices.Max(times))) // with room for the legend
	}
	return plots, nil
}

// ratioPlot has a row for each ratio, with its quartiles and its target.
func (r report) ratioPlot() (*plot.Plot, error) {
	p := plot.New()
	p.X.Label.Text, p.X.Label.TextStyle.Font.Size = "ours over the baseline: lower is better; a cross is the target", 10
	var b bars
	var targets plotter.XYs
	var rows plot.ConstantTicks
	values := []float64{1}
	for _, o := range slices.Backward(r.outcomes) {
		for _, ratio := range slices.Backward(o.Ratios) {
			s, y := o.ratio(ratio), float64(len(rows)+1)
			// A share is better when higher, and a very short turn can measure zero.
			if ratio.Metric == workload.Share || !(s.low > 0 && s.high < math.MaxFloat64) {
				continue
			}
			b.add(s.median, y, s)
			values = append(values, s.low, s.high)
			rows = append(rows, plot.Tick{Value: y, Label: strings.TrimSpace(fmt.Sprintf("%s: %s / %s %s", o.Name, ratio.Ours, ratio.Baseline, ratio.Metric))})
		}
	}
	top := float64(len(rows)) + 0.7
	even, err1 := plotter.NewLine(plotter.XYs{{X: 1, Y: 0.3}, {X: 1, Y: top}})
	points, err2 := plotter.NewScatter(b)
	whiskers, err3 := plotter.NewXErrorBars(b)
	crosses, err4 := plotter.NewScatter(targets)
	if err := errors.Join(err1, err2, err3, err4); err != nil {
		return p, err
	}
	points.Color, points.Shape, whiskers.Color = palette[0], draw.CircleGlyph{}, palette[0]
	crosses.Color, crosses.Shape, crosses.Radius = palette[1], draw.CrossGlyph{}, 4
	p.Add(&plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{225}, Width: 0.5}}, even, points, whiskers, crosses)
	p.Y.Tick.Marker, p.Y.Min, p.Y.Max = rows, 0.3, top
	logAxis(&p.X, values)
	return p, nil
}
