// glXUseXFont makes display lists inside the driver, from a font that the machine of a replay will not have.
// The glyphs are drawn once more here, and recorded as the calls that would make the same lists.
#include <initializer_list>

#include "capture/loader/real_functions.h"
#include "capture/snapshots.h"
#include "capture/topics.h"
#include "gl/api/words.h"
#include "gl/context/buffers.h"
// Last, as it defines macros with common names.
#include <X11/Xlib.h>
#include <X11/Xutil.h>

#define GLW_XLIB(name) library_function<decltype(name)>("libX11.so.6", #name)

namespace glw::capture {
namespace {

using gl::CommandId;

// Null if the font has no such character.
const XCharStruct* metrics_of(const XFontStruct& font, unsigned code) {
  const unsigned row = code >> 8U;
  const unsigned column = code & 0xFFU;
  if (row < font.min_byte1 || row > font.max_byte1 || column < font.min_char_or_byte2 ||
      column > font.max_char_or_byte2) {
    return nullptr;
  }
  const unsigned columns = font.max_char_or_byte2 - font.min_char_or_byte2 + 1;
  return font.per_char == nullptr
             ? &font.min_bounds
             : &font.per_char[(row - font.min_byte1) * columns + column - font.min_char_or_byte2];
}

// Rows of whole bytes, bottom row first.
std::string draw_glyph(Display* display, Font font, unsigned code, const XCharStruct& metrics) {
  const int width = metrics.rbearing - metrics.lbearing;
  const int height = metrics.ascent + metrics.descent;
  if (width <= 0 || height <= 0) return {};
  const Pixmap pixmap = GLW_XLIB(XCreatePixmap)(display, DefaultRootWindow(display), width, height, 1);
  XGCValues values{};
  values.font = font;
  GC pen = GLW_XLIB(XCreateGC)(display, pixmap, GCForeground | GCFont, &values);
  GLW_XLIB(XFillRectangle)(display, pixmap, pen, 0, 0, width, height);
  GLW_XLIB(XSetForeground)(display, pen, 1);
  const XChar2b character{static_cast<unsigned char>(code >> 8U), static_cast<unsigned char>(code)};
  GLW_XLIB(XDrawString16)(display, pixmap, pen, -metrics.lbearing, metrics.ascent, &character, 1);
  const std::size_t row_bytes = (width + 7) / 8;
  std::string bits(row_bytes * height, '\0');
  if (XImage* image = GLW_XLIB(XGetImage)(display, pixmap, 0, 0, width, height, 1, XYPixmap)) {
    for (int y = 0; y < height; ++y) {
      for (int x = 0; x < width; ++x) {
        if (XGetPixel(image, x, height - 1 - y) != 0)
          bits[row_bytes * y + x / 8] |= static_cast<char>(0x80 >> (x % 8));
      }
    }
    XDestroyImage(image);
  }
  GLW_XLIB(XFreeGC)(display, pen);
  GLW_XLIB(XFreePixmap)(display, pixmap);
  return bits;
}

}  // namespace

void record_font_lists(Call& call) {
  const gl::Context* context = call.askable();
  if (context == nullptr || !context->has.legacy || context->lists.compiling() ||
      GLW_XLIB(XQueryFont) == nullptr)
    return;
  auto* display = static_cast<Display*>(call.context->display);
  const Font font = call.arguments.wide(gl::Key::kFont);
  XFontStruct* facts = GLW_XLIB(XQueryFont)(display, font);
  if (facts == nullptr) return;

  format::Script opening;
  opening.add(CommandId::glPushClientAttrib, {GL_CLIENT_PIXEL_STORE_BIT});
  if (gl::bound_buffer(*context, gl::Binding::kUnpack) != 0)
    opening.add(CommandId::glBindBuffer, {GL_PIXEL_UNPACK_BUFFER, 0});
  for (const GLenum mode : {GL_UNPACK_LSB_FIRST, GL_UNPACK_ROW_LENGTH, GL_UNPACK_SKIP_ROWS,
                            GL_UNPACK_SKIP_PIXELS, GL_UNPACK_ALIGNMENT})
    opening.add(CommandId::glPixelStorei, {mode, mode == GL_UNPACK_ALIGNMENT ? 1 : 0});
  format::Script script = opening;
  for (int index = 0; index < call.arguments.integer(gl::Key::kCount); ++index) {
    const unsigned code = call.arguments.name(gl::Key::kFirst) + index;
    const XCharStruct* found = metrics_of(*facts, code);
    const XCharStruct& metrics = found != nullptr ? *found : facts->max_bounds;
    const std::string bits = found != nullptr ? draw_glyph(display, font, code, metrics) : "";
    const int width = bits.empty() ? 0 : metrics.rbearing - metrics.lbearing;
    const int height = bits.empty() ? 0 : metrics.ascent + metrics.descent;
    const GLuint name = call.arguments.name(gl::Key::kList) + index;
    format::Script list;
    list.add(CommandId::glNewList, {name, GL_COMPILE});
    list.add(CommandId::glBitmap,
             {width, height, -metrics.lbearing, metrics.descent - 1, metrics.width, 0,
              bits.empty() ? format::Argument(0) : format::Argument(format::Bytes(bits))});
    list.add(CommandId::glEndList);
    script.append(list);
    if (!call.context->ledger) continue;
    format::Script alone = opening;
    alone.append(list);
    alone.add(CommandId::glPopClientAttrib);
    call.context->ledger->add_list(name, std::move(alone));
  }
  script.add(CommandId::glPopClientAttrib);
  record_script(call.recording, call.thread, script.bytes());
  GLW_XLIB(XFreeFontInfo)(nullptr, facts, 1);
}

}  // namespace glw::capture
