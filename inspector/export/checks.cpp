#include "inspector/export/checks.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "evidence/images.h"
#include "inspector/export/arguments.h"
#include "replay/compare/copy_check.h"

namespace glw::inspector {
namespace {

using Seen = pb::Observation::Kind;

// The runtime compares only a few formats. Of depth and stencil together, it takes the depth.
gl::ClientFormat checked_format(const pb::Image& image) {
  const gl::Layout layout = replay::layout_of(image);
  if (layout.has_depth()) return {GL_DEPTH_COMPONENT, GL_FLOAT};
  if (layout.has_stencil()) return {GL_STENCIL_INDEX, GL_UNSIGNED_BYTE};
  if (layout.fields[0].encoding == gl::Encoding::kInt) return {GL_RGBA_INTEGER, GL_INT};
  if (layout.fields[0].encoding == gl::Encoding::kUint) return {GL_RGBA_INTEGER, GL_UNSIGNED_INT};
  return {GL_RGBA, static_cast<GLenum>(gl::is_unorm8(layout) ? GL_UNSIGNED_BYTE : GL_FLOAT)};
}

// A readback is made again, which gives the same only if nothing is lost in the change of format.
bool can_repeat(const format::Call& call, const pb::Observation& readback) {
  const pb::Image& image = *readback.image;
  const gl::ClientFormat format = checked_format(image);
  const bool is_flat = readback.target == GL_TEXTURE_2D && !call.arguments().has(gl::Key::kXoffset);
  const bool is_like = image.format == format.format || image.format == GL_RGB || image.format == GL_BGRA;
  return (call.function->command->hook == gl::Hook::kReadPixels || is_flat) && is_like &&
         image.type == format.type;
}

// What the rules give, where the copy was at fault under capture. They allow a step of the format either way.
std::optional<std::pair<pb::Observation, double>> corrected(const pb::Notes& notes,
                                                            const pb::Observation& result) {
  const pb::Observation* source = replay::find_observation(notes.observations, Seen::kSource, result.copy);
  if (source == nullptr || result.copy >= notes.copies.size()) return std::nullopt;
  std::optional<replay::CopyCheck> check = replay::check_copy(notes.copies[result.copy], *source, result);
  if (!check || check->difference.texels == 0) return std::nullopt;
  std::uint32_t coarsest = 8;
  for (const std::uint32_t bits : result.bits) coarsest = bits != 0 ? std::min(coarsest, bits) : coarsest;
  return std::pair{std::move(check->predicted), 1.001 / ((1U << coarsest) - 1)};
}

}  // namespace

CheckWriter::CheckWriter(const format::Trace& trace, Source& source)
    : trace_(trace),
      source_(source),
      undefined_(trace, replay::choose_driver("native"), false, replay::kDefaultTimeout) {}

std::vector<std::string> CheckWriter::statements(const format::Call& call, const pb::Notes& notes) {
  std::vector<std::string> lines;
  std::optional<std::vector<replay::TexelMask>> masks;
  for (std::size_t index = 0; index < notes.observations.size(); ++index) {
    const pb::Observation& seen = notes.observations[index];
    // A wrong source shows in the result.
    if (seen.kind == Seen::kSource) continue;
    if (seen.image->format == GL_NONE || !evidence::has_texels(*seen.image) ||
        (seen.kind == Seen::kReadback && (call.function->command == nullptr || !can_repeat(call, seen)))) {
      ++left_out_;
      continue;
    }
    if (!masks) masks = undefined_.of_observations(call.number);
    replay::TexelMask mask = index < masks->size() ? (*masks)[index] : replay::TexelMask{};
    if (!mask.empty() && undefined_.renderer() != trace_.header().driver.value_or(pb::Driver{}).renderer)
      mask = replay::widened(mask, seen.image->width);
    const auto right = seen.kind == Seen::kResult ? corrected(notes, seen) : std::nullopt;
    if (right)
      lines.emplace_back("// This copy went wrong under capture; these texels are what the rules give.");
    const std::string expected = right ? texels(right->first, mask, right->second) : texels(seen, mask, 0);
    if (seen.target != GL_NONE) {
      lines.push_back(fmt::format("expect_texture({}, {}, {}, {}, {},\n                 {});", call.number,
                                  source_.constant(seen.target),
                                  name_expression(gl::ObjectKind::kTexture, seen.texture),
                                  static_cast<GLint>(seen.level), static_cast<GLint>(seen.layer), expected));
    } else {
      lines.push_back(fmt::format("expect_{}({}, {});", seen.kind == Seen::kFrame ? "window" : "read_buffer",
                                  call.number, expected));
    }
  }
  return lines;
}

std::string CheckWriter::texels(const pb::Observation& seen, const replay::TexelMask& undefined,
                                double slack) {
  // A driver may round differently when it converts to floats.
  constexpr double kConversionSlack = 1e-6;
  const pb::Image& image = *seen.image;
  const gl::ClientFormat format = checked_format(image);
  const gl::Layout layout = *gl::client_layout(format);
  const std::size_t count = std::size_t{image.width} * image.height;
  std::string values(count * layout.bytes, '\0');
  gl::convert_row(replay::layout_of(image), image.texels.data(), layout, values.data(), count);
  if (format.type == GL_FLOAT && image.type != GL_FLOAT) slack += kConversionSlack;
  const bool is_masked = undefined.size() == count;
  // Nobody sees a window's alpha.
  const bool lacks_alpha = image.format == GL_RGB || seen.kind == Seen::kFrame;
  return fmt::format(
      "{{{}, {}, {}, {}, {}, {}, {}, {}, {:g}{}}}", seen.x, seen.y, image.width, image.height,
      source_.constant(format.format), source_.constant(format.type), source_.data(values),
      is_masked ? source_.data({reinterpret_cast<const char*>(undefined.data()), count}) : "nullptr", slack,
      lacks_alpha ? ", false" : "");
}

}  // namespace glw::inspector
