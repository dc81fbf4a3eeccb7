package draw

import "fmt"

// frameSeconds is how long an animation shows each frame.
const frameSeconds = 3

// Animation returns one SVG document that shows the frames in turn, for ever. It
// has the first panel of each, and no script. A viewer that ignores style sheets, or whose user has asked for
// less motion, shows the last frame. One frame alone is a plain picture.
func Animation(frames []Picture, m Medium) string {
	if len(frames) == 1 {
		return frames[0].SVG(m)
	}
	canvases, top := make([]*canvas, len(frames)), 0
	for i, p := range frames {
		canvases[i] = p.heading(m)
		top = max(top, canvases[i].height)
	}
	all := &canvas{Medium: canvases[0].Medium}
	last := len(frames) - 1
	style := fmt.Sprintf("@keyframes turn{0%%{opacity:1}%.3f%%,to{opacity:0}}@media (prefers-reduced-motion:no-preference){", 100/float64(len(frames)))
	for i, c := range canvases {
		c.height = top // the panels stay put, however long the caption
		frames[i].Panels[0].svg(c)
		fmt.Fprintf(&all.shapes, `<g class="frame frame%d" opacity="%d">`+"\n", i, 1-sign(last-i))
		all.paste(c, point{})
		all.shapes.WriteString("</g>\n")
		// Each begins part of the way through its cycle, so that none waits for a first turn.
		style += fmt.Sprintf(".frame%d{animation:turn %ds step-end %ds infinite}", i, len(frames)*frameSeconds, (i-len(frames))*frameSeconds)
	}
	return frames[last].document(all, all.height, style+"}")
}
