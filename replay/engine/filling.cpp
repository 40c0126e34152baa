// Fills what GL leaves undefined with all zeros or all ones. Two runs that differ only in this differ exactly
// in the texels that depend on undefined contents, through any amount of blending, sampling and copying.
#include <algorithm>
#include <cmath>
#include <cstring>

#include "evidence/copies.h"
#include "gl/api/words.h"
#include "gl/context/buffers.h"
#include "gl/context/renderbuffers.h"
#include "gl/copy/effect.h"
#include "gl/pixels/convert.h"
#include "replay/engine/step.h"

namespace glw::replay {
namespace {

using gl::Hook;
using gl::Key;

constexpr std::int64_t kLargestFill = std::int64_t{512} << 20U;
constexpr GLbitfield kAllBuffers = GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;

float level_of(pb::Filling filling) { return filling == pb::Filling::kHigh ? 1 : 0; }

void clear(const gl::Context& context, GLbitfield buffers, pb::Filling filling) {
  const float value = level_of(filling);
  context.gl.ClearColor(value, value, value, value);
  context.gl.ClearDepthf(value);
  context.gl.ClearStencil(value != 0 ? 0xFF : 0);
  context.gl.Clear(buffers);
  context.take_error();
}

void clear_attachment(const gl::Context& own, const gl::Format& format, pb::Filling filling) {
  if (!format.is_integer()) return clear(own, kAllBuffers, filling);
  const GLint value = filling == pb::Filling::kHigh ? 127 : 0;
  own.gl.ClearBufferiv(GL_COLOR, 0, std::array{value, value, value, value}.data());
}

void fill_renderbuffer(gl::Context& context, GLuint name, pb::Filling filling) {
  gl::with_renderbuffer(context, name, [&](const gl::Context& own, const gl::Format& format) {
    clear_attachment(own, format, filling);
  });
}

// `rect` counts from inside the border. The layer may be kAllLayers.
void fill_texture(gl::Context& context, gl::TextureImage image, pb::Filling filling,
                  std::optional<gl::Rect> rect = {}) {
  const auto level = gl::describe_level(context, {image.texture, image.level, std::max(image.layer, 0)});
  if (!level) return;
  if (level->samples > 0) {
    return gl::with_framebuffer(
        context, *level->format,
        [&](GLenum point) { context.gl.FramebufferTexture(GL_FRAMEBUFFER, point, image.texture.name, 0); },
        [&](const gl::Context& own) { clear_attachment(own, *level->format, filling); });
  }
  gl::Rect part{0, 0, level->size.width, level->size.height};
  if (rect)
    part = gl::Rect{rect->x + level->border, rect->y + level->border, rect->width, rect->height}.clipped_to(
        part);
  const gl::ClientFormat format = level->readback_format();
  const gl::Layout layout = *gl::client_layout(format);
  if (part.empty() || std::int64_t{part.width} * part.height * layout.bytes > kLargestFill) return;
  gl::Pixels pixels = gl::Pixels::blank(part.width, part.height, format);
  gl::Texel texel{};
  for (std::size_t index = 0; index < texel.size(); ++index)
    texel[index] = level_of(filling) * (layout.fields[index].is_integer() ? 127.0 : 1.0);
  gl::encode_row(layout, {&texel, 1}, pixels.bytes.data());
  for (std::size_t at = layout.bytes; at < pixels.bytes.size(); ++at)
    pixels.bytes[at] = pixels.bytes[at - layout.bytes];

  const gl::TextureAccess access(context);
  if (access.context() == nullptr) return;
  const GLint end = image.layer == gl::kAllLayers ? level->size.depth : image.layer + 1;
  for (image.layer = std::max(image.layer, 0); image.layer < end; ++image.layer) {
    gl::write_texture(*access.context(), image, part.x, part.y, pixels);
  }
}

void fill_new_texture(Step& step, pb::Filling filling) {
  const gl::Arguments& call = step.arguments;
  if (call.has(Key::kPixels) &&
      (call.wide(Key::kPixels) != 0 || gl::bound_buffer(step.gl(), gl::Binding::kUnpack) != 0))
    return;
  const gl::Texture texture = gl::addressed_texture(step.gl(), call);
  const GLenum target = call.name(Key::kTarget);
  const GLint first = call.integer(Key::kLevel);
  for (GLint level = 0; level < std::min(call.integer(Key::kLevels, 1), 32); ++level) {
    fill_texture(step.gl(),
                 {texture, first + level, gl::is_cube_face(target) ? gl::face_of(target) : gl::kAllLayers},
                 filling);
  }
}

void fill_invalidated(Step& step, pb::Filling filling) {
  const gl::Arguments& call = step.arguments;
  gl::Context& context = step.gl();
  std::optional<gl::Rect> rect;
  if (call.has(Key::kWidth)) {
    rect = {call.integer(Key::kX, call.integer(Key::kXoffset)),
            call.integer(Key::kY, call.integer(Key::kYoffset)), call.integer(Key::kWidth),
            call.integer(Key::kHeight)};
  }
  if (call.has(Key::kTexture))
    return fill_texture(context,
                        {gl::addressed_texture(context, call), call.integer(Key::kLevel), gl::kAllLayers},
                        filling, rect);
  if (!call.has(Key::kAttachments)) return;
  const GLenum target =
      call.name(Key::kTarget) == GL_READ_FRAMEBUFFER ? GL_READ_FRAMEBUFFER : GL_DRAW_FRAMEBUFFER;
  const gl::FramebufferBinding named(context, target,
                                     call.name(Key::kFramebuffer, gl::bound_framebuffer(context, target)));
  const std::vector<gl::Attachment> attachments = gl::attachments(context, target);
  GLbitfield window_buffers = 0;
  for (const GLenum point :
       std::span(call.pointer<const GLenum>(Key::kAttachments), call.integer(Key::kNumAttachments))) {
    window_buffers |= point == GL_COLOR     ? GL_COLOR_BUFFER_BIT
                      : point == GL_DEPTH   ? GL_DEPTH_BUFFER_BIT
                      : point == GL_STENCIL ? GL_STENCIL_BUFFER_BIT
                                            : 0;
    for (const gl::Attachment& attachment : attachments) {
      if (attachment.point != (point == GL_DEPTH_STENCIL_ATTACHMENT ? GL_DEPTH_ATTACHMENT : point)) continue;
      if (attachment.renderbuffer == 0) fill_texture(context, attachment.image, filling, rect);
      if (attachment.renderbuffer != 0) fill_renderbuffer(context, attachment.renderbuffer, filling);
    }
  }
  if (const Surface* window = step.context.draw.get(); window != nullptr && window_buffers != 0) {
    step.stage.with_helper(window->main, window->main, [&](gl::Context& helper) {
      if (rect) helper.gl.Enable(GL_SCISSOR_TEST);
      if (rect) helper.gl.Scissor(rect->x, rect->y, rect->width, rect->height);
      clear(helper, window_buffers, filling);
      helper.gl.Disable(GL_SCISSOR_TEST);
    });
  }
}

// The texels whose source pixels lie outside the framebuffer.
void fill_beyond_source(Step& step, const pb::Copy& copy, pb::Filling filling) {
  const std::optional<gl::Copy> input = evidence::rule_input(copy);
  if (!input || std::max(input->width, input->height) > (1 << 20)) return;
  auto [image, all] = evidence::destination_of(copy, *input);
  if (all.clipped_to({-1, -1, 1 << 21, 1 << 21}) != all) return;
  image.texture.name =
      static_cast<GLuint>(step.context.names(gl::ObjectKind::kTexture).find(image.texture.name));
  const gl::SourceRect part = gl::readable_part(*input);
  if (part.width <= 0 || part.height <= 0) return fill_texture(step.gl(), image, filling, all);
  const gl::Rect kept{all.x + (part.x - input->x), all.y + (part.y - input->y), part.width, part.height};
  const GLint right = kept.x + kept.width;
  const GLint top = kept.y + kept.height;
  for (const gl::Rect& strip : {gl::Rect{all.x, all.y, all.width, kept.y - all.y},
                                {all.x, top, all.width, all.y + all.height - top},
                                {all.x, all.y, kept.x - all.x, all.height},
                                {right, all.y, all.x + all.width - right, all.height}}) {
    if (!strip.empty()) fill_texture(step.gl(), image, filling, strip);
  }
}

}  // namespace

void fill_surface(Stage& stage, Surface& surface, pb::Filling filling, bool back_color_only) {
  for (Driver::Handle pbuffer : {surface.main, surface.other}) {
    if (pbuffer == nullptr || (back_color_only && (pbuffer == surface.main) == surface.main_is_front))
      continue;
    stage.with_helper(pbuffer, pbuffer, [&](gl::Context& helper) {
      clear(helper, back_color_only ? GL_COLOR_BUFFER_BIT : kAllBuffers, filling);
    });
  }
}

void fill_nans(const gl::Command& command, gl::Word* words, pb::Filling filling, std::span<float, 4> room) {
  const auto filled = [&](float value) { return std::isnan(value) ? level_of(filling) : value; };
  for (const gl::Param& param : command.params()) {
    gl::Word& word = *words++;
    if (param.code != 'f') continue;
    if (!param.is_pointer()) {
      word = gl::to_word(filled(gl::from_word<float>(word)));
    } else if (param.factor <= room.size() && command.param_count == 1) {
      std::memcpy(room.data(), gl::from_word<const void*>(word), param.factor * sizeof(float));
      std::ranges::transform(room, room.begin(), filled);
      word = gl::to_word(room.data());
    }
  }
}

void fill_before(Step& step, pb::Filling filling) {
  if (step.command.has(gl::trait::kAttribute)) {
    auto* room = static_cast<float*>(static_cast<void*>(step.allocate(4 * sizeof(float))));
    fill_nans(step.command, step.words.data(), filling, std::span<float, 4>(room, 4));
  }
  if (step.command.hook != Hook::kAllocateBuffer || step.arguments.wide(Key::kData) != 0) return;
  const std::int64_t size = step.arguments.wide(Key::kSize);
  if (size <= 0 || size > kLargestFill) return;
  // Not all ones, which as a float would be a NaN.
  step.word(Key::kData) =
      gl::to_word(std::memset(step.allocate(size), filling == pb::Filling::kHigh ? 0x3F : 0, size));
}

void fill_after(Step& step, pb::Filling filling) {
  gl::Context& context = step.gl();
  if (step.command.hook == Hook::kAllocateTexture) fill_new_texture(step, filling);
  if (step.command.hook == Hook::kInvalidate) fill_invalidated(step, filling);
  if (step.command.hook == Hook::kAllocateRenderbuffer) {
    fill_renderbuffer(
        context, step.arguments.name(Key::kRenderbuffer, context.integer(GL_RENDERBUFFER_BINDING)), filling);
  }
  for (const pb::Copy& copy : step.notes.copies) fill_beyond_source(step, copy, filling);
  context.take_error();
}

}  // namespace glw::replay
