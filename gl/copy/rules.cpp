#include "gl/copy/rules.h"

#include <algorithm>
#include <bit>

#include "gl/copy/effect.h"

namespace glw::gl {
namespace {

// A copy, with what the rules derive from it.
struct Case : Copy {
  Case(Dialect spoken, const Copy& copy)
      : Copy(copy),
        dialect(spoken),
        format(find_format(form == CopyForm::kImage ? internal_format : destination.internal_format)),
        color(find_format(source.color_format)) {}

  [[nodiscard]] bool defines() const { return form == CopyForm::kImage; }
  [[nodiscard]] bool named() const { return form == CopyForm::kNamedSubImage; }
  [[nodiscard]] bool copies_color() const { return format->is_color() && color != nullptr; }

  Dialect dialect;
  const Format* format;  // of the level after the copy; null if there is none
  const Format* color;   // of the read buffer; null if there is none
  bool pixel_store_in_use = false;
};

bool command_exists(const Case& c) {
  if (c.named() && !c.dialect.at_least(45, 0) && !c.extensions.direct_state_access) return false;
  if (c.dimensions == 1) return c.dialect.is_desktop();
  return c.dimensions == 2 || (!c.defines() && (c.dialect.at_least(12, 30) || c.extensions.texture_3d));
}

bool target_suits(const Case& c) {
  const auto is = [&c](int dimensions, int desktop, int es, bool extension) {
    return c.dimensions == dimensions && (extension || c.dialect.at_least(desktop, es));
  };
  switch (c.target) {
    case GL_TEXTURE_1D: return c.dimensions == 1;
    case GL_TEXTURE_2D: return c.dimensions == 2;
    case GL_TEXTURE_3D: return c.dimensions == 3;
    case GL_TEXTURE_RECTANGLE: return is(2, 31, 0, c.extensions.rectangle);
    case GL_TEXTURE_1D_ARRAY: return c.dialect.is_desktop() && is(2, 30, 0, c.extensions.array);
    case GL_TEXTURE_2D_ARRAY: return is(3, 30, 30, c.extensions.array);
    case GL_TEXTURE_CUBE_MAP_ARRAY: return is(3, 40, 32, c.extensions.cube_map_array);
    case GL_TEXTURE_CUBE_MAP: return c.named() && c.dimensions == 3;
    default: return is_cube_face(c.target) && !c.named() && is(2, 13, 20, c.extensions.cube_map);
  }
}

GLint largest_size(const Case& c) {
  if (c.target == GL_TEXTURE_3D) return c.limits.max_3d_size;
  if (c.target == GL_TEXTURE_RECTANGLE) return c.limits.max_rectangle_size;
  const bool cube =
      is_cube_face(c.target) || c.target == GL_TEXTURE_CUBE_MAP || c.target == GL_TEXTURE_CUBE_MAP_ARRAY;
  return cube ? c.limits.max_cube_size : c.limits.max_size;
}

bool is_beyond_last_level(GLint level, GLint size) {
  return level >= static_cast<GLint>(std::bit_width(static_cast<unsigned>(size)));
}

bool level_out_of_range(const Case& c) {
  return c.level < 0 || is_beyond_last_level(c.level, c.target == GL_TEXTURE_RECTANGLE ? 1 : largest_size(c));
}

bool leaves_level(const Case& c) {
  const Extent size = c.destination.size;
  const auto leaves = [&c](int axis, std::int64_t offset, std::int64_t length, std::int64_t total) {
    const bool bordered = c.dialect.api == Api::kCompatibility && axis < spatial_axes(c.target);
    const std::int64_t border = bordered ? c.destination.border : 0;
    return axis < c.dimensions && (offset < -border || offset + length > total - border);
  };
  return leaves(0, c.xoffset, c.width, size.width) || leaves(1, c.yoffset, c.height, size.height) ||
         (c.target != GL_TEXTURE_CUBE_MAP && leaves(2, c.zoffset, 1, size.depth));
}

bool border_is_illegal(const Case& c) {
  const bool has_borders = c.dialect.api == Api::kCompatibility && c.target != GL_TEXTURE_RECTANGLE;
  return c.border != 0 && (c.border != 1 || !has_borders);
}

// Whether `test` holds for the width or the height of the new image, without its borders.
template <typename Test>
bool any_inner_size(const Case& c, Test test) {
  const std::int64_t borders = 2 * std::int64_t{c.border};
  return test(c.width - borders) || (spatial_axes(c.target) > 1 && test(c.height - borders));
}

bool size_out_of_range(const Case& c) {
  const GLint largest = largest_size(c) >> c.level;
  return any_inner_size(c, [largest](std::int64_t size) { return size < 0 || size > largest; }) ||
         (c.target == GL_TEXTURE_1D_ARRAY && c.height > c.limits.max_layers);
}

bool lacks_power_of_two(const Case& c) {
  if (c.extensions.non_power_of_two || c.dialect.at_least(20, 30) || c.target == GL_TEXTURE_RECTANGLE)
    return false;
  if (c.dialect.at_least(0, 20) && c.level == 0) return false;
  return any_inner_size(c, [](std::int64_t size) { return (size & (size - 1)) != 0; });
}

bool format_is_unknown(const Case& c) {
  if (c.format == nullptr || c.internal_format <= 4) return true;
  const Format& format = *c.format;
  if (c.dialect.api == Api::kCore) return format.is_legacy();
  if (c.dialect.is_desktop()) return false;
  if (format.base == GL_INTENSITY || format.compression == Compression::kGeneric) return true;
  if (c.dialect.version >= 30 || c.extensions.sized_formats) return false;
  return !format.is_color() || format.name != format.base || format.base == GL_RED || format.base == GL_RG;
}

bool cannot_compress(const Case& c) {
  const Compression kind = c.format->compression;
  if (c.dialect.is_es()) return kind != Compression::kNone;
  return kind == Compression::kEtc || kind == Compression::kAstc || kind == Compression::kPaletted;
}

bool splits_blocks(const Case& c) {
  const auto splits = [](std::int64_t offset, std::int64_t length, int total, int block) {
    return offset % block != 0 || (length % block != 0 && offset + length != total);
  };
  return splits(c.xoffset, c.width, c.destination.size.width, c.format->block.width) ||
         splits(c.yoffset, c.height, c.destination.size.height, c.format->block.height);
}

bool lacks_depth_or_stencil(const Case& c) {
  return (c.format->has_depth() && c.source.depth_format == GL_NONE) ||
         (c.format->has_stencil() && c.source.stencil_format == GL_NONE);
}

bool component_sizes_differ(const Case& c) {
  if (!c.format->sized) return c.color->name == GL_RGB10_A2;
  for (int component = 0; component < 4; ++component) {
    const int bits = c.format->bits[component];
    if (bits != 0 && c.color->bits[component] != 0 && bits != c.color->bits[component]) return true;
  }
  return false;
}

bool reads_outside(const Case& c) {
  const SourceRect inside = readable_part(c);
  return c.width > 0 && c.height > 0 && (inside.width != c.width || inside.height != c.height);
}

using Where = bool (*)(Dialect);
constexpr Where kAll = [](Dialect) { return true; };
constexpr Where kCompatibility = [](Dialect dialect) { return dialect.api == Api::kCompatibility; };
constexpr Where kGl11 = [](Dialect dialect) { return dialect.is_desktop() && dialect.version <= 11; };
constexpr Where kEs = [](Dialect dialect) { return dialect.is_es(); };
constexpr Where kEs3 = [](Dialect dialect) { return dialect.at_least(0, 30); };

// Each stage relies on the one before: kArguments on a valid target, kImages on a level and its format.
// The rules on framebuffer objects, integers and depth hold everywhere, because the extensions that bring
// those features to older versions bring the rules too.
enum Stage { kCommand, kTarget, kArguments, kImages, kWarning };

struct Row {
  Stage stage;
  Where where;
  CopyRule rule;
  bool (*is_broken)(const Case&);
};

// OpenGL 4.6 compatibility, section 8.6; OpenGL ES 2.0, section 3.7.2; OpenGL ES 3.0, section 3.8.5.
// clang-format off
constexpr Row kRows[] = {
    {kCommand, kAll, {"no-such-command", GL_INVALID_OPERATION, "This version has no such command."},
     [](const Case& c) { return !command_exists(c); }},
    {kTarget, kCompatibility, {"inside-begin-end", GL_INVALID_OPERATION, "The call is between glBegin and glEnd."},
     [](const Case& c) { return c.inside_begin_end; }},
    {kTarget, kAll, {"target", GL_INVALID_ENUM, "The command does not take this target."},
     [](const Case& c) { return !c.named() && !target_suits(c); }},
    {kTarget, kAll,
     {"texture-name", GL_INVALID_OPERATION, "The name is no texture, or its target does not suit the command."},
     [](const Case& c) { return c.named() && (!c.destination.texture_exists || !target_suits(c)); }},

    {kArguments, kAll, {"framebuffer-incomplete", GL_INVALID_FRAMEBUFFER_OPERATION, "The read framebuffer is not complete."},
     [](const Case& c) { return c.source.status != GL_FRAMEBUFFER_COMPLETE; }},
    {kArguments, kAll, {"multisampled", GL_INVALID_OPERATION, "The read framebuffer is a multisampled object."},
     [](const Case& c) { return c.source.is_object && c.source.samples > 0; }},
    {kArguments, kAll,
     {"level-range", GL_INVALID_VALUE, "The level is negative, or above log2 of the target's largest size."},
     level_out_of_range},
    {kArguments, kAll, {"cube-face", GL_INVALID_VALUE, "zoffset is not one of the six faces of the cube map."},
     [](const Case& c) { return c.target == GL_TEXTURE_CUBE_MAP && (c.zoffset < 0 || c.zoffset > 5); }},

    {kArguments, kAll, {"undefined-level", GL_INVALID_OPERATION, "The level was never defined."},
     [](const Case& c) { return !c.defines() && c.format == nullptr; }},
    {kArguments, kAll, {"negative-size", GL_INVALID_VALUE, "The width or the height is negative."},
     [](const Case& c) { return c.width < 0 || c.height < 0; }},
    {kArguments, kAll,
     {"border", GL_INVALID_VALUE, "The border is not 0, nor 1 for a target of a compatibility context that has borders."},
     [](const Case& c) { return c.defines() && border_is_illegal(c); }},
    {kArguments, kAll, {"internal-format", GL_INVALID_ENUM, "A copy cannot make an image of this internal format."},
     [](const Case& c) { return c.defines() && format_is_unknown(c); }},

    {kImages, kAll, {"outside-level", GL_INVALID_VALUE, "The rectangle reaches outside the level."},
     [](const Case& c) { return !c.defines() && leaves_level(c); }},
    {kImages, kAll, {"size-range", GL_INVALID_VALUE, "The size is less than the borders, or too large for the level."},
     [](const Case& c) { return c.defines() && size_out_of_range(c); }},
    {kImages, kAll, {"power-of-two", GL_INVALID_VALUE, "The size is not a power of two."},
     [](const Case& c) { return c.defines() && lacks_power_of_two(c); }},
    {kImages, kAll, {"cube-not-square", GL_INVALID_VALUE, "A face of a cube map must be square."},
     [](const Case& c) { return c.defines() && is_cube_face(c.target) && c.width != c.height; }},
    {kImages, kAll, {"immutable", GL_INVALID_OPERATION, "The texture's storage is immutable."},
     [](const Case& c) { return c.defines() && c.destination.immutable; }},
    {kImages, kAll, {"compressed-target", GL_INVALID_ENUM, "This target cannot hold compressed blocks."},
     [](const Case& c) {
       return c.defines() && c.format->has_blocks() && c.target != GL_TEXTURE_2D && !is_cube_face(c.target);
     }},
    {kImages, kAll, {"compressed-border", GL_INVALID_OPERATION, "A compressed image cannot have a border."},
     [](const Case& c) { return c.defines() && c.format->has_blocks() && c.border != 0; }},
    {kImages, kAll, {"compressed-format", GL_INVALID_OPERATION, "A copy cannot compress to this format."},
     cannot_compress},
    {kImages, kAll, {"compressed-blocks", GL_INVALID_OPERATION, "The rectangle splits a compressed block."},
     [](const Case& c) { return !c.defines() && splits_blocks(c); }},
    {kImages, kAll, {"no-read-buffer", GL_INVALID_OPERATION, "The read buffer is GL_NONE, or an empty attachment."},
     [](const Case& c) { return c.format->is_color() && c.color == nullptr; }},
    {kImages, kAll,
     {"no-depth-stencil", GL_INVALID_OPERATION, "The texture has depth or stencil that the framebuffer lacks."},
     lacks_depth_or_stencil},
    {kImages, kAll, {"integer-mismatch", GL_INVALID_OPERATION, "Only one of the two formats is an integer format."},
     [](const Case& c) { return c.copies_color() && c.format->is_integer() != c.color->is_integer(); }},
    {kImages, kEs, {"es-depth-stencil", GL_INVALID_OPERATION, "OpenGL ES copies neither depth nor stencil."},
     [](const Case& c) { return !c.format->is_color(); }},
    {kImages, kEs,
     {"es-missing-component", GL_INVALID_OPERATION, "The framebuffer lacks a component that the texture has."},
     [](const Case& c) {
       return c.copies_color() && (components_of(c.format->base) & ~components_of(c.color->base)) != 0;
     }},
    {kImages, kEs3,
     {"es-component-type", GL_INVALID_OPERATION, "The formats differ in being signed, normalised or floating-point."},
     [](const Case& c) {
       return c.copies_color() && c.format->is_integer() == c.color->is_integer() &&
              c.format->encoding != c.color->encoding;
     }},
    {kImages, kEs3, {"es-shared-exponent", GL_INVALID_OPERATION, "OpenGL ES does not copy to GL_RGB9_E5."},
     [](const Case& c) { return c.format->name == GL_RGB9_E5; }},
    {kImages, kEs3, {"es-srgb", GL_INVALID_OPERATION, "Only one of the two formats is sRGB."},
     [](const Case& c) { return c.copies_color() && c.format->srgb != c.color->srgb; }},
    {kImages, kEs3,
     {"es-component-sizes", GL_INVALID_OPERATION, "The new format's component sizes are not the read buffer's."},
     [](const Case& c) { return c.defines() && c.copies_color() && component_sizes_differ(c); }},

    {kWarning, kAll,
     {"undefined-source", GL_NO_ERROR, "The source reaches outside the framebuffer, so some texels are undefined."},
     reads_outside},
    {kWarning, kGl11,
     {"page-negative-source", GL_NO_ERROR, "The HP-UX reference page makes an x or y below -border GL_INVALID_VALUE."},
     [](const Case& c) { return !c.defines() && std::min(c.x, c.y) < -std::int64_t{c.destination.border}; }},
    {kWarning, kAll,
     {"page-clamping", GL_NO_ERROR, "The reference page clamps to [0, 1]; the specification does not for this format."},
     [](const Case& c) {
       return c.copies_color() && c.format->encoding != Encoding::kUnorm && c.color->encoding != Encoding::kUnorm;
     }},
    {kWarning, kAll,
     {"page-pixel-store", GL_NO_ERROR, "The reference page lets glPixelStore affect a copy; the specification does not."},
     [](const Case& c) { return c.pixel_store_in_use; }},
    {kWarning, kAll,
     {"page-array-levels", GL_NO_ERROR, "The reference page limits a 2D array's levels by GL_MAX_ARRAY_TEXTURE_LAYERS."},
     [](const Case& c) { return c.target == GL_TEXTURE_2D_ARRAY && is_beyond_last_level(c.level, c.limits.max_layers); }},
};
// clang-format on

std::vector<CopyRule> rules_met_by(const Case& c, Stage stage) {
  std::vector<CopyRule> rules;
  for (const Row& row : kRows) {
    if (row.stage == stage && row.where(c.dialect) && row.is_broken(c)) rules.push_back(row.rule);
  }
  return rules;
}

}  // namespace

std::vector<CopyRule> broken_copy_rules(Dialect dialect, const Copy& copy) {
  const Case c(dialect, copy);
  std::vector<CopyRule> broken = rules_met_by(c, kCommand);
  if (broken.empty()) broken = rules_met_by(c, kTarget);
  if (!broken.empty()) return broken;
  broken = rules_met_by(c, kArguments);
  if (c.format != nullptr && !level_out_of_range(c)) {
    const std::vector<CopyRule> more = rules_met_by(c, kImages);
    broken.insert(broken.end(), more.begin(), more.end());
  }
  return broken;
}

std::vector<CopyRule> copy_warnings(Dialect dialect, const Copy& copy, bool pixel_store_in_use) {
  Case c(dialect, copy);
  c.pixel_store_in_use = pixel_store_in_use;
  if (c.format == nullptr) return {};
  return rules_met_by(c, kWarning);
}

std::vector<CopyRule> all_copy_rules() {
  std::vector<CopyRule> rules;
  for (const Row& row : kRows) rules.push_back(row.rule);
  return rules;
}

}  // namespace glw::gl
