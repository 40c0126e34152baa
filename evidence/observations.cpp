#include "evidence/observations.h"

#include <algorithm>
#include <cstring>

#include "evidence/images.h"
#include "gl/context/buffers.h"
#include "gl/context/framebuffers.h"
#include "gl/context/memory.h"

namespace glw::evidence {
namespace {

using gl::Key;

pb::Observation planned(gl::Rect rect, gl::ClientFormat format) {
  return {.x = rect.x, .y = rect.y, .image = to_image({rect.width, rect.height, format})};
}

// Nothing if the plan, which may come from a stranger, is malformed or too large.
std::optional<gl::Rect> rect_of(const pb::Observation& observation) {
  constexpr std::uint32_t kLongestSide = 1U << 20U;
  if (!observation.image || observation.image->format == GL_NONE) return std::nullopt;
  const pb::Image& image = *observation.image;
  if (std::max(image.width, image.height) > kLongestSide ||
      std::max(std::abs(std::int64_t{observation.x}), std::abs(std::int64_t{observation.y})) > kLongestSide) {
    return std::nullopt;
  }
  const std::uint64_t bytes = std::uint64_t{image.width} * image.height * texel_bytes(image);
  if (bytes == 0 || bytes > kLargestObservation) return std::nullopt;
  return gl::Rect{observation.x, observation.y, static_cast<GLsizei>(image.width),
                  static_cast<GLsizei>(image.height)};
}

gl::ClientFormat format_of(const pb::Observation& observation) {
  return {observation.image->format, observation.image->type};
}

Outcome fill(pb::Observation& observation, std::optional<gl::Pixels> pixels) {
  if (!pixels) return Outcome::kUnreadable;
  observation.image = to_image(std::move(*pixels));
  return Outcome::kTaken;
}

// The level in the coordinates of an observation.
gl::Rect bounds_of(const gl::LevelInfo& level, GLenum target) {
  return {-level.border, gl::spatial_axes(target) > 1 ? -level.border : 0, level.size.width,
          level.size.height};
}

std::vector<std::uint32_t> bits_of(const gl::CopySource& source, GLenum client_format) {
  const auto bits = [](GLenum name) {
    const gl::Format* format = gl::find_format(name);
    return format != nullptr ? format->bits : std::array<std::uint8_t, 4>{};
  };
  if (client_format == GL_DEPTH_COMPONENT || client_format == GL_DEPTH_STENCIL ||
      client_format == GL_STENCIL_INDEX) {
    return {bits(source.depth_format)[gl::kDepth], bits(source.stencil_format)[gl::kStencil], 0, 0};
  }
  const auto color = bits(source.color_format);
  return {color.begin(), color.end()};
}

std::optional<pb::Observation> of_bytes(std::optional<std::string> bytes) {
  if (!bytes || bytes->empty()) return std::nullopt;
  const auto size = static_cast<GLsizei>(bytes->size());
  return pb::Observation{.image = to_image({size, 1, {}, std::move(*bytes)})};
}

std::optional<pb::Observation> take_buffer_readback(const gl::Context& context, const gl::Arguments& call,
                                                    gl::Word result) {
  const char* bytes = call.pointer<const char>(Key::kData);
  std::uint64_t size = call.wide(Key::kSize);
  if (call.command().hook == gl::Hook::kMapBuffer) {
    const auto mapping =
        result != 0 ? gl::query_mapping(context, gl::addressed_buffer(context, call)) : std::nullopt;
    if (!mapping || !mapping->has(GL_MAP_READ_BIT) || mapping->has(GL_MAP_PERSISTENT_BIT))
      return std::nullopt;
    bytes = mapping->pointer;
    size = mapping->length;
  }
  if (bytes == nullptr || size > kLargestObservation) return std::nullopt;
  return of_bytes(std::string(bytes, size));
}

// The part of the rows that the call wrote: pixels outside the framebuffer are left as they were.
gl::Rect written_part(gl::Context& context, const gl::Arguments& call, const gl::Readback& readback,
                      pb::Observation& observation) {
  const gl::Rect whole{0, 0, readback.size.width, readback.size.height};
  if (call.command().hook != gl::Hook::kReadPixels) {
    const gl::Texture texture = gl::addressed_texture(context, call);
    observation.texture = texture.name;
    observation.target = texture.target;
    observation.level = call.name(Key::kLevel);
    observation.layer = call.name(Key::kZoffset, gl::face_of(call.name(Key::kTarget)));
    const auto level = gl::describe_level(
        context, {texture, call.integer(Key::kLevel), static_cast<GLint>(observation.layer)});
    if (level) observation.bits.assign(level->bits.begin(), level->bits.end());
    return whole;
  }
  const gl::CopySource source = gl::describe_read_framebuffer(context);
  observation.bits = bits_of(source, readback.format.format);
  const gl::Rect asked{call.integer(Key::kX), call.integer(Key::kY), whole.width, whole.height};
  const gl::Rect inside = asked.clipped_to({0, 0, source.width, source.height});
  const bool inverted = context.has.pack_invert && context.integer(GL_PACK_INVERT_MESA) != 0;
  if (inside.empty() || (inverted && inside != asked)) return {};
  observation.x = inside.x;
  observation.y = inside.y;
  return {inside.x - asked.x, inside.y - asked.y, inside.width, inside.height};
}

std::optional<pb::Observation> take_pixel_readback(gl::Context& context, const gl::Arguments& call) {
  const std::optional<gl::Readback> readback = gl::describe_readback(context, call);
  if (!readback || readback->size.empty() || readback->format.type == GL_BITMAP) return std::nullopt;
  const gl::Addressing& rows = readback->addressing;
  if (rows.end > kLargestObservation) return std::nullopt;
  pb::Observation observation;
  gl::Rect part = written_part(context, call, *readback, observation);
  if (readback->format.format == GL_NONE) part.width = static_cast<GLsizei>(rows.row_bytes);
  if (part.empty()) return std::nullopt;

  const char* bytes = call.pointer<const char>(Key::kPixels);
  std::optional<std::string> stored;
  if (const GLuint buffer = gl::bound_buffer(context, gl::Binding::kPack)) {
    stored = gl::read_buffer_data(context, buffer, call.wide(Key::kPixels), rows.end);
    bytes = stored ? stored->data() : nullptr;
  }
  pb::Image image = to_image({part.width, part.height, readback->format});
  const std::size_t texel = texel_bytes(image);
  if (bytes == nullptr || texel * part.width * part.height * readback->size.depth > kLargestObservation)
    return std::nullopt;
  image.height *= readback->size.depth;
  image.texels.reserve(texel * image.width * image.height);
  for (GLint z = 0; z < readback->size.depth; ++z) {
    for (GLint y = 0; y < part.height; ++y)
      image.texels.append(bytes + rows.row(part.y + y, z) + texel * part.x, texel * part.width);
  }
  if (image.format != GL_NONE && gl::query_pixel_store(context, gl::Direction::kPack).swap_bytes) {
    gl::swap_bytes(*gl::client_layout(readback->format), image.texels.data(), image.texels.size() / texel);
  }
  observation.image = std::move(image);
  return observation;
}

}  // namespace

pb::Observation plan_framebuffer(const gl::Context& context, gl::Rect rect, const gl::Format& format) {
  const int bits = *std::max_element(format.bits.begin(), format.bits.end());
  gl::ClientFormat client = gl::readback_format(format, bits);
  // ES allows one type for each kind of buffer (ES 3.2, section 16.1.2).
  if (context.dialect.is_es() && format.encoding == gl::Encoding::kUnorm && bits == 10) {
    client.type = format.base == GL_RGBA ? GL_UNSIGNED_INT_2_10_10_10_REV : GL_UNSIGNED_BYTE;
  } else if (context.dialect.is_es() && format.encoding == gl::Encoding::kSnorm) {
    client.type = bits <= 8 ? GL_BYTE : GL_SHORT;
  }
  return planned(rect, client);
}

std::optional<pb::Observation> plan_texture(gl::Context& context, const gl::TextureImage& image,
                                            std::optional<gl::Rect> rect) {
  const std::optional<gl::LevelInfo> level = gl::describe_level(context, image);
  if (!level || level->samples > 0 || image.layer < 0 || image.layer >= level->size.depth)
    return std::nullopt;
  const gl::Rect bounds = bounds_of(*level, image.texture.target);
  const gl::Rect part = rect.value_or(bounds).clipped_to(bounds);
  if (part.empty()) return std::nullopt;
  pb::Observation observation = planned(part, level->readback_format());
  observation.kind = pb::Observation::Kind::kCheckpoint;
  observation.texture = image.texture.name;
  observation.target = image.texture.target;
  observation.level = image.level;
  observation.layer = image.layer;
  return observation;
}

Outcome take_source(gl::Context& context, pb::Observation& observation, gl::Landing landing) {
  const std::optional<gl::Rect> rect = rect_of(observation);
  if (!rect) return Outcome::kUnreadable;
  observation.bits = bits_of(gl::describe_read_framebuffer(context), observation.image->format);
  return fill(observation, gl::read_pixels(context, *rect, format_of(observation), std::move(landing)));
}

Outcome take_frame(const gl::Context& context, pb::Observation& observation, GLenum buffer,
                   gl::Landing landing) {
  const std::optional<gl::Rect> rect = rect_of(observation);
  if (!rect) return Outcome::kUnreadable;
  observation.bits = bits_of({.color_format = context.read_drawable.color_format}, GL_RGBA);
  return fill(observation,
              gl::read_window(context, buffer, *rect, format_of(observation), std::move(landing)));
}

Outcome take_texture(gl::Context& context, pb::Observation& observation, GLuint name, gl::Landing landing) {
  const std::optional<gl::Rect> rect = rect_of(observation);
  const gl::TextureAccess access(context);
  if (!rect || access.context() == nullptr || (name == 0 && access.context() != &context))
    return Outcome::kUnreadable;
  gl::Context& current = *access.context();
  const gl::TextureImage image{{name, observation.target},
                               static_cast<GLint>(observation.level),
                               static_cast<GLint>(observation.layer)};
  const std::optional<gl::LevelInfo> level = gl::describe_level(current, image);
  if (!level)
    return current.has.level_parameters && !current.lists.compiling() ? Outcome::kAbsent
                                                                      : Outcome::kUnreadable;
  const gl::Rect bounds = bounds_of(*level, observation.target);
  if (rect->clipped_to(bounds) != *rect) {
    // Some drivers keep no borders.
    const gl::Rect bordered{-1, -1, bounds.width + 2, bounds.height + 2};
    const bool on_border = (rect->x < 0 || rect->y < 0) && rect->clipped_to(bordered) == *rect;
    return on_border ? Outcome::kUnreadable : Outcome::kAbsent;
  }
  observation.bits.assign(level->bits.begin(), level->bits.end());
  return fill(
      observation,
      gl::read_texture(current, image, {rect->x - bounds.x, rect->y - bounds.y, rect->width, rect->height},
                       format_of(observation), std::move(landing)));
}

std::optional<pb::Observation> take_readback(gl::Context& context, const gl::Arguments& call,
                                             gl::Word result) {
  std::optional<pb::Observation> observation = call.has(Key::kPixels)
                                                   ? take_pixel_readback(context, call)
                                                   : take_buffer_readback(context, call, result);
  if (observation) observation->kind = pb::Observation::Kind::kReadback;
  context.take_error();
  return observation;
}

bool is_too_large_to_keep(gl::Context& context, const gl::Arguments& call) {
  std::uint64_t size = call.wide(Key::kSize);
  if (call.has(Key::kPixels)) {
    const std::optional<gl::Readback> readback = gl::describe_readback(context, call);
    size = readback ? readback->addressing.end : 0;
  } else if (call.command().hook == gl::Hook::kMapBuffer) {
    const auto mapping = gl::query_mapping(context, gl::addressed_buffer(context, call));
    size = mapping && !mapping->has(GL_MAP_PERSISTENT_BIT) ? mapping->length : 0;
  }
  context.take_error();
  return size > kLargestObservation;
}

}  // namespace glw::evidence
