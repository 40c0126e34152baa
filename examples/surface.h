// What the examples share: somewhere to draw that needs no display.
#pragma once

inline constexpr int kSide = 256;

// Makes a context current on a square pbuffer. If it cannot, it says so and gives false.
bool open_surface();
void end_frame();

// Draws the bound texture over the whole viewport.
void cover_with_texture();
