package main

import (
	"image/color"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/lmcas/lmcas/bench/workload"
)

// A look is how a contestant is drawn, in every chart. The colours stay apart for readers
// with any kind of colour blindness (Okabe and Ito).
type look struct {
	colour color.Color
	shape  draw.GlyphDrawer
}

var looks = map[string]look{
	"lmcas":              {color.RGBA{0, 114, 178, 255}, draw.CircleGlyph{}},
	"lmcas" + twoKSuffix: {color.RGBA{86, 180, 233, 255}, draw.RingGlyph{}},
	"lmcas failing":      {color.Gray{150}, draw.CrossGlyph{}},
	"mcas":               {color.RGBA{0, 158, 115, 255}, draw.PyramidGlyph{}},
	"mcas" + twoKSuffix:  {color.RGBA{120, 205, 175, 255}, draw.TriangleGlyph{}},
	"Var.Update":         {color.RGBA{0, 110, 80, 255}, draw.PyramidGlyph{}},
	"one mutex":          {color.RGBA{213, 94, 0, 255}, draw.BoxGlyph{}},
	"mutex per word":     {color.RGBA{230, 159, 0, 255}, draw.SquareGlyph{}},
	"Harris-Fraser":      {color.RGBA{204, 121, 167, 255}, draw.PlusGlyph{}},
}

// lookOf gives black to those that appear only in rows that name them.
func lookOf(contestant string) look {
	if l, ok := looks[contestant]; ok {
		return l
	}
	return look{color.Black, draw.CircleGlyph{}}
}

func init() {
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	plot.DefaultTextHandler = roomyText{text.Plain{Fonts: font.DefaultCache}}
}

// roomyText keeps a chart readable when the viewer substitutes a wider font. It leaves
// room for one, and has the viewer do the aligning, through a note that anchored turns into SVG.
type roomyText struct{ text.Plain }

func (r roomyText) Box(s string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = r.Plain.Box(s, f)
	return 1.2 * width, height, depth
}

func (r roomyText) Draw(c vg.Canvas, s string, style text.Style, at vg.Point) {
	anchor := map[text.XAlignment]string{text.XLeft: "start", text.XCenter: "middle", text.XRight: "end"}[style.XAlign]
	style.XAlign = text.XLeft
	r.Plain.Draw(c, "{"+anchor+"}"+s, style, at)
}

var note = regexp.MustCompile(`>\{(start|middle|end)\}`)

func anchored(svg string) string {
	svg = strings.ReplaceAll(svg, "font-family:Liberation Sans", "font-family:Liberation Sans,Arial,Helvetica,sans-serif")
	return note.ReplaceAllString(svg, ` text-anchor="$1">`)
}

// logAxis spans the values, with a labelled tick at each 1, 2 and 5, or only at
// each 1 if there would be too many.
func logAxis(axis *plot.Axis, values []float64) {
	axis.Tick.Label.Font.Size = 9
	axis.Scale, axis.Min, axis.Max = plot.LogScale{}, slices.Min(values)/1.5, slices.Max(values)*1.5
	var ticks plot.ConstantTicks
	for exponent := math.Floor(math.Log10(axis.Min)); math.Pow(10, exponent) < axis.Max; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			v := digit * math.Pow(10, exponent)
			if v < axis.Min || v > axis.Max || digit > 1 && axis.Max > 500*axis.Min {
				continue
			} else if v < 1 {
				ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', int(-exponent), 64)})
			} else {
				ticks = append(ticks, plot.Tick{Value: v, Label: workload.Grouped(int(v))})
			}
		}
	}
	axis.Tick.Marker = ticks
}
