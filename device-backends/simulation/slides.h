// Draws the content of an emulated display: slides and a mouse cursor.
#pragma once

#include "device-backends/simulation/canvas.h"

namespace blinktrack::scene {

// A slide with a title, bullets and lines of scribbled words, between these corners of a canvas. An
// even number gives a light slide and an odd one a dark slide. `white` is the level of full white.
void DrawSlide(Canvas& canvas, Pixel top_left, Pixel bottom_right, int number, double white);

// A mouse's arrow, with its tip at this place.
void DrawCursor(Canvas& canvas, Pixel tip, double white);

}  // namespace blinktrack::scene
