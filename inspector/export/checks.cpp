#include "inspector/export/checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "evidence/copies.h"
#include "evidence/image_size.h"
#include "inspector/export/arguments.h"
#include "replay/compare/copy_check.h"
#include "state/follower.h"

namespace glw::inspector {
namespace {

using gl::Hook;
using gl::Key;
using Seen = pb::Observation::Kind;

std::optional<replay::CopyCheck> check_by_rules(const pb::Notes& notes, const pb::Observation& result) {
  const pb::Observation* source = replay::find_observation(notes.observations, Seen::kSource, result.copy);
  if (source == nullptr || result.copy >= notes.copies.size()) return std::nullopt;
  return replay::check_copy(notes.copies[result.copy], *source, result);
}

// The rules allow a step of the format either way.
double step_of(const pb::Observation& result) {
  std::uint32_t coarsest = 8;
  for (const std::uint32_t bits : result.bits) coarsest = bits != 0 ? std::min(coarsest, bits) : coarsest;
  return 1.001 / ((1U << coarsest) - 1);
}

// The texels that every driver must copy alike, but for rounding, when its source has the recorded bytes.
std::optional<gl::Rect> plainly_copied(const pb::Notes& notes, const pb::Observation& result) {
  const pb::Copy& copy = notes.copies[result.copy];
  const pb::Observation& source = *replay::find_observation(notes.observations, Seen::kSource, result.copy);
  if (copy.transfer || copy.read->samples != 0 || copy.source_unset) return std::nullopt;
  if (source.image->type != GL_UNSIGNED_BYTE || result.image->type != GL_UNSIGNED_BYTE) return std::nullopt;
  const gl::Copy input = *evidence::rule_input(copy);
  const gl::Rect written = evidence::destination_of(copy, input).rect;
  return gl::Rect{static_cast<GLint>(std::int64_t{written.x} + source.x - input.x),
                  static_cast<GLint>(std::int64_t{written.y} + source.y - input.y),
                  static_cast<GLsizei>(source.image->width), static_cast<GLsizei>(source.image->height)};
}

bool has_layers(GLenum target) {
  return target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP ||
         target == GL_TEXTURE_CUBE_MAP_ARRAY;
}

}  // namespace

CheckWriter::CheckWriter(const format::Trace& trace, Source& source)
    : trace_(trace),
      source_(source),
      undefined_(trace, replay::choose_driver("native"), false, replay::kDefaultTimeout) {}

std::vector<std::string> CheckWriter::statements(const format::Call& call, const pb::Notes& notes) {
  std::vector<std::string> lines;
  std::optional<std::vector<replay::TexelMask>> masks;
  if (notes.summary) ++left_out_;
  for (std::size_t index = 0; index < notes.observations.size(); ++index) {
    const pb::Observation& seen = notes.observations[index];
    const bool is_pixels = seen.image->format != GL_NONE;
    if (!evidence::has_texels(*seen.image) || (!is_pixels && seen.kind != Seen::kReadback)) {
      ++left_out_;
      continue;
    }
    if (!masks) masks = undefined_.of_observations(call.number);
    replay::TexelMask mask = index < masks->size() ? (*masks)[index] : replay::TexelMask{};
    if (mask.size() != std::size_t{seen.image->width} * seen.image->height) mask.clear();
    if (!mask.empty() && undefined_.renderer() != trace_.header().driver.value_or(pb::Driver{}).renderer)
      mask = replay::widened(mask, seen.image->width);
    // Nothing could fail such a check.
    if (!mask.empty() && std::count(mask.begin(), mask.end(), 0) == 0) continue;
    std::string line = statement(call, notes, seen, mask);
    if (line.empty()) ++left_out_;
    if (!line.empty()) lines.push_back(std::move(line));
  }
  return lines;
}

std::string CheckWriter::statement(const format::Call& call, const pb::Notes& notes,
                                   const pb::Observation& seen, const replay::TexelMask& undefined) {
  const gl::Command* command = call.function->command;
  switch (seen.kind) {
    case Seen::kSource:
      return fmt::format(
          "expect_source({}, {},\n      {});", call.number,
          name_expression(gl::ObjectKind::kTexture,
                          seen.copy < notes.copies.size() ? notes.copies[seen.copy].texture : 0),
          texels(seen, undefined));
    case Seen::kResult: return of_copy(call, notes, seen, undefined);
    case Seen::kReadback: return command != nullptr ? of_readback(call, seen, undefined) : "";
    case Seen::kFrame:
      return fmt::format("expect_window({}, {}, {},\n      {});", call.number, notes.presented,
                         state::shows_back_buffer(call), texels(seen, undefined));
    default: return of_texture(call, seen, texels(seen, undefined));
  }
}

std::string CheckWriter::of_texture(const format::Call& call, const pb::Observation& seen,
                                    const std::string& expected) {
  return fmt::format("expect_texture({}, {},\n      {});", call.number, texture_image(seen), expected);
}

std::string CheckWriter::of_copy(const format::Call& call, const pb::Notes& notes,
                                 const pb::Observation& result, const replay::TexelMask& undefined) {
  const std::optional<replay::CopyCheck> check = check_by_rules(notes, result);
  const bool went_wrong = check && check->difference.texels != 0;
  const std::string expected =
      went_wrong ? texels(check->predicted, undefined, step_of(result)) : texels(result, undefined);
  const std::string comment =
      went_wrong ? "// This copy went wrong under capture; these texels are what the rules give.\n  " : "";
  const std::optional<gl::Rect> copied = check ? plainly_copied(notes, result) : std::nullopt;
  if (!copied) return comment + of_texture(call, result, expected);
  return fmt::format("{}expect_copy({}, {}, {{{}, {}, {}, {}}},\n      {});", comment, call.number,
                     texture_image(result), copied->x, copied->y, copied->width, copied->height, expected);
}

std::string CheckWriter::of_readback(const format::Call& call, const pb::Observation& seen,
                                     const replay::TexelMask& undefined) {
  const gl::Arguments arguments = call.arguments();
  const Hook hook = arguments.command().hook;
  if (hook == Hook::kMapBuffer || hook == Hook::kGetBufferData) {
    return fmt::format("expect_bytes({}, {}, {});", call.number,
                       hook == Hook::kMapBuffer ? "mapping" : "scratch()", texels(seen, undefined));
  }
  if (!arguments.has(Key::kPixels)) return "";
  const std::string place = output_expression(call, arguments.command().index_of(Key::kPixels));
  if (hook == Hook::kReadPixels) {
    return fmt::format("expect_pixels({}, {}, {{{}, {}, {}, {}}},\n      {});", call.number, place,
                       arguments.integer(Key::kX), arguments.integer(Key::kY), arguments.integer(Key::kWidth),
                       arguments.integer(Key::kHeight), texels(seen, undefined));
  }
  return fmt::format("expect_texture_data({}, {}, {}, {}, {},\n      {});", call.number, place,
                     texture_image(seen), has_layers(arguments.name(Key::kTarget, seen.target)),
                     arguments.integer(Key::kHeight), texels(seen, undefined));
}

std::string CheckWriter::texture_image(const pb::Observation& seen) {
  return fmt::format("{{{}, {}, {}, {}}}", source_.constant(seen.target),
                     name_expression(gl::ObjectKind::kTexture, seen.texture), static_cast<GLint>(seen.level),
                     static_cast<GLint>(seen.layer));
}

std::string CheckWriter::texels(const pb::Observation& seen, const replay::TexelMask& undefined,
                                double slack) {
  std::vector<std::uint32_t> bits = seen.bits;
  bits.resize(4);
  std::string text =
      fmt::format("{{{}, {}, {}, {{{}}}", seen.x, seen.y, source_.image(*seen.image), fmt::join(bits, ", "));
  const format::Bytes mask(reinterpret_cast<const char*>(undefined.data()), undefined.size());
  if (!mask.empty() || slack != 0) text += ", " + (mask.empty() ? "nullptr" : source_.data(mask));
  if (slack != 0) text += fmt::format(", {:g}", slack);
  return text + "}";
}

}  // namespace glw::inspector
