// A wall's edge, and three queries that tell apart the ways in which a buffer can allow for the screen.
//
// The buffer is 32 pixels wide and high. The wall covers its first 20 columns, so it ends in the middle of a subtile.
// Each query is twice as far away as the wall, and starts at column 4.
#pragma once

#include <array>
#include <string>

#include "masked_occlusion.h"

namespace edge {

const unsigned int side = 32;

// Where the queries end, in columns. The first sticks out past the wall, but not as far as the next pixel centre.
// The second is hidden, but ends in the edge's subtile. The third is well inside.
const float ends[] = {20.3f, 18, 12};

// Their answers if the buffer is the screen, if they grow by a pixel, and if whole subtiles are compared.
const std::string exact = "OOO", grown = "VOO", bySubtile = "VVO";

const unsigned int indices[] = {0, 1, 2, 0, 2, 3};

// Counter-clockwise, as clip-space x, y, z and w.
inline std::array<float, 16> Corners(MocRect rect) {
    const auto [left, bottom, right, top, w] = rect;
    return {left * w, bottom * w, 0, w, right * w, bottom * w, 0, w, right * w, top * w, 0, w, left * w, top * w, 0, w};
}

const std::array<float, 16> wall = Corners({-2, -2, 0.25f, 2, 10});

// One letter for each query. `ask` takes its rectangle, and returns a MocVisibility or a CullingResult.
template <class Ask> std::string Answers(Ask ask) {
    std::string letters;
    for (const float end : ends) letters += "VO?C"[ask(MocRect{-0.75f, -0.25f, end / 16 - 1, 0.25f, 20})];
    return letters;
}

} // namespace edge
