package main

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/lmcas/lmcas/bench/workload"
)

var rules = &plotter.Grid{Horizontal: draw.LineStyle{Color: color.Gray{225}, Width: 0.5}}

// chart returns the experiment as an SVG: times along its axis if it has one, and
// otherwise its ratios.
func (r report) chart() (svg string, err error) {
	plots, columns, width, height, heading := []*plot.Plot{nil}, 1, vg.Length(760), vg.Length(330), vg.Length(44)
	if r.Axis == "" {
		plots[0], err = r.ratioPlot()
		width, height = 900, 30+17*vg.Length(plots[0].Y.Max)
	} else if plots, err = r.timePlots(); len(plots) > 1 {
		columns = len(plots) / r.Rows
		width, height = max(width, 290*vg.Length(columns)), 170*vg.Length(r.Rows)
	}
	if err != nil {
		return "", err
	}
	if r.Axis != "" {
		heading += 22 // for the legend
	}
	const margin = 22 // for an axis's label, which all the panels share
	height += margin
	picture := vgsvg.New(width, height+heading)
	canvas := draw.New(picture)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	canvas.FillText(lettering(14, draw.XCenter), vg.Point{X: width / 2, Y: height + heading - 19}, r.Title)
	canvas.FillText(lettering(9, draw.XCenter), vg.Point{X: width / 2, Y: height + heading - 34}, machine())
	if r.Axis == "" {
		canvas.FillText(lettering(10, draw.XRight), vg.Point{X: width - 12, Y: 6}, "the first over the second (log scale); below 1 it wins")
	} else {
		drawLegend(canvas, height+8, r.outcomes[0].Contestants)
		canvas.FillText(lettering(10, draw.XCenter), vg.Point{X: width / 2, Y: 6}, r.Axis+" (log scale)")
		upright := lettering(10, draw.XCenter)
		upright.Rotation = math.Pi / 2
		canvas.FillText(upright, vg.Point{X: margin - 4, Y: (height + margin) / 2}, "nanoseconds each (log scale)")
	}
	grid := slices.Collect(slices.Chunk(plots, columns))
	tiles := draw.Tiles{Rows: len(grid), Cols: columns, PadTop: heading, PadBottom: margin + 2, PadLeft: margin + 2, PadRight: 12, PadX: 12, PadY: 12}
	for row, canvases := range plot.Align(grid, tiles, canvas) {
		for column, c := range canvases {
			grid[row][column].Draw(c)
		}
	}
	var out strings.Builder
	_, err = picture.WriteTo(&out)
	return anchored(out.String()), err
}

func lettering(size vg.Length, align draw.XAlignment) text.Style {
	return text.Style{Color: color.Black, Font: font.From(plot.DefaultFont, size), Handler: plot.DefaultTextHandler, XAlign: align}
}

// drawLegend puts it in a row of its own, where no line can cross it.
func drawLegend(canvas draw.Canvas, y vg.Length, contestants []workload.Contestant) {
	const each = 130
	x := canvas.Center().X - each*vg.Length(len(contestants))/2 + 20
	for _, c := range contestants {
		l := lookOf(c.Name)
		canvas.DrawGlyph(draw.GlyphStyle{Color: l.colour, Radius: 3.5, Shape: l.shape}, vg.Point{X: x, Y: y + 5})
		canvas.FillText(lettering(10, draw.XLeft), vg.Point{X: x + 9, Y: y}, c.Name)
		x += each
	}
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
		p.Title.Text, p.Title.TextStyle.Font.Size = panel, 10
		p.Add(rules)
		for _, c := range outcomes[panel][0].Contestants {
			var b bars
			for _, o := range outcomes[panel] {
				s := spreadOf(o.figures(c.Name, ""))
				b.add(float64(o.X), s.median, s)
				times = append(times, s.low, s.high)
			}
			line, points, err1 := plotter.NewLinePoints(b)
			whiskers, err2 := plotter.NewYErrorBars(b)
			if err := errors.Join(err1, err2); err != nil {
				return nil, err
			}
			l := lookOf(c.Name)
			line.Color, points.Color, whiskers.Color, points.Shape = l.colour, l.colour, l.colour, l.shape
			p.Add(line, points, whiskers)
		}
		var ticks plot.ConstantTicks
		for _, o := range outcomes[panel] {
			ticks = append(ticks, plot.Tick{Value: float64(o.X), Label: workload.Grouped(o.X)})
		}
		p.X.Tick.Label.Font.Size = 8
		p.X.Scale, p.X.Tick.Marker, p.X.Min, p.X.Max = plot.LogScale{}, ticks, p.X.Min/1.15, p.X.Max*1.15
		plots = append(plots, p)
	}
	for _, p := range plots {
		logAxis(&p.Y, times)
	}
	return plots, nil
}

// ratioPlot has a row for each ratio, with its quartiles.
func (r report) ratioPlot() (*plot.Plot, error) {
	p := plot.New()
	p.Add(rules)
	var rows plot.ConstantTicks
	values := []float64{1}
	for _, o := range slices.Backward(r.outcomes) {
		for _, ratio := range slices.Backward(o.Ratios) {
			s, y := o.ratio(ratio), float64(len(rows)+1)
			// A share is better when higher, and a very short turn can measure zero.
			if ratio.Baseline == "" || ratio.Metric == workload.Share || !(s.low > 0 && s.high < math.MaxFloat64) {
				continue
			}
			var b bars
			b.add(s.median, y, s)
			point, err1 := plotter.NewScatter(b)
			whisker, err2 := plotter.NewXErrorBars(b)
			if err := errors.Join(err1, err2); err != nil {
				return p, err
			}
			l := lookOf(ratio.Ours)
			point.Color, point.Shape, point.Radius, whisker.Color = l.colour, l.shape, 3, l.colour
			p.Add(point, whisker)
			name := strings.Join(slices.DeleteFunc([]string{o.Name, workload.InWords[ratio.Metric]}, func(s string) bool { return s == "" }), ", ")
			values, rows = append(values, s.low, s.high), append(rows, plot.Tick{Value: y, Label: fmt.Sprintf("%s: %s against %s", name, ratio.Ours, ratio.Baseline)})
		}
	}
	top := float64(len(rows)) + 0.7
	even, err := plotter.NewLine(plotter.XYs{{X: 1, Y: 0.3}, {X: 1, Y: top}})
	if err != nil {
		return p, err
	}
	p.Add(even)
	p.Y.Tick.Marker, p.Y.Tick.Label.Font.Size, p.Y.Min, p.Y.Max = rows, 9, 0.3, top
	logAxis(&p.X, values)
	return p, nil
}
