// Package draw turns the Layout of a structure into a picture: SVG for a page
// or a slide, and text for a terminal.
//
//	ziplist.Layout ─┐
//	dict.Layout    ─┼─► Panel ─► Picture ─┬─► SVG
//	...            ─┘                     └─► Text
//
// It sees nothing but layouts, so what it draws is what the structure holds,
// and its work is bounded by the layout's window. Whatever lies outside the
// window is drawn as "n more".
//
// A panel has no size or language of its own. The [Medium] that it is drawn on
// gives it both, and on a narrow one its rows wrap and its lists stand on end.
//
// Given the layout from before a write as well, a panel marks what changed.
// Colour only ever repeats what a label, a line style or a mark also says.
package draw
