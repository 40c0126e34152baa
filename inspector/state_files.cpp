#include "inspector/state_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "analysis/diff/state.h"
#include "gl/api/enum_names.h"
#include "inspector/json.h"
#include "inspector/png.h"
#include "inspector/text.h"
#include "replay/compare/images.h"

namespace glw::inspector {
namespace {

using Kind = pb::ImageName::Kind;

std::string file_stem(const pb::ImageName& name) {
  constexpr std::array kBuffers{"", "-front", "-depth", "-stencil"};
  if (name.kind == Kind::kWindow)
    return fmt::format("window-{}{}", name.owner,
                       kBuffers[static_cast<std::size_t>(name.buffer) % kBuffers.size()]);
  const std::string group = name.owner > 1 ? fmt::format("group-{}-", name.owner) : "";
  if (name.kind == Kind::kRenderbuffer) return fmt::format("{}renderbuffer-{}", group, name.name);
  // Each target has a texture 0 of its own.
  const std::string target = name.name == 0 ? "-" + gl::enum_text(name.target) : "";
  return fmt::format("{}texture-{}{}-level-{}-{}-{}", group, name.name, target, name.level,
                     name.target == GL_TEXTURE_CUBE_MAP ? "face" : "layer", name.layer);
}

std::string shape_text(const pb::StateImage& image) {
  return fmt::format("{}x{} {}{}", image.contents->image->width, image.contents->image->height,
                     gl::enum_text(image.internal_format),
                     image.samples > 0 ? ", " + counted(image.samples, "sample") : "");
}

bool belongs_to(const pb::StateImage& image, const pb::TextureState& texture) {
  pb::ImageName object = *image.name;
  object.level = object.layer = 0;
  return object == texture.name;
}

std::string levels_text(const pb::Snapshot& snapshot, const pb::TextureState& texture) {
  std::vector<std::pair<std::string, std::uint64_t>> levels;  // with how many layers each has
  for (const pb::StateImage& image : snapshot.images) {
    if (!belongs_to(image, texture)) continue;
    const std::string line = fmt::format("  level {}: {}", image.name->level, shape_text(image));
    if (levels.empty() || levels.back().first != line) levels.emplace_back(line, 0);
    ++levels.back().second;
  }
  std::string text = levels.empty() ? "  no levels\n" : "";
  const bool is_cube = texture.name->target == GL_TEXTURE_CUBE_MAP;
  for (const auto& [line, layers] : levels)
    text += line + (layers > 1 || is_cube ? ", " + counted(layers, is_cube ? "face" : "layer") : "") + "\n";
  return text;
}

std::string parameters_text(const std::vector<pb::Parameter>& parameters) {
  constexpr std::size_t kWidth = 100;
  std::string text;
  std::string line;
  for (const pb::Parameter& parameter : parameters) {
    const std::size_t prefix = parameter.name.starts_with("GL_TEXTURE_") ? 11 : 3;
    const std::string item = printable(parameter.name.substr(prefix) + " " + parameter.value + ";");
    if (!line.empty() && line.size() + item.size() > kWidth) text += "   " + std::exchange(line, {}) + "\n";
    line += " " + item;
  }
  return line.empty() ? text : text + "   " + line + "\n";
}

std::vector<gl::Texel> decode_image(const pb::Image& image) {
  std::vector<gl::Texel> texels(std::size_t{image.width} * image.height);
  gl::decode_row(replay::layout_of(image), image.texels.data(), texels);
  return texels;
}

// Depth, stencil and integers would look flat, so their range is stretched from black to white.
pb::Image stretched(const pb::Image& image) {
  const gl::Layout layout = replay::layout_of(image);
  std::vector<gl::Texel> texels = decode_image(image);
  double low = INFINITY;
  double high = -INFINITY;
  for (gl::Texel& texel : texels) {
    if (!layout.is_color()) texel.fill(texel[layout.has_depth() ? gl::kDepth : gl::kStencil]);
    low = std::min({low, texel[0], texel[1], texel[2]});
    high = std::max({high, texel[0], texel[1], texel[2]});
  }
  for (gl::Texel& texel : texels) {
    for (double& value : texel) value = high > low ? (value - low) / (high - low) : value;
  }
  pb::Image picture{image.width, image.height, GL_RGB, GL_UNSIGNED_BYTE};
  picture.texels.resize(3 * texels.size());
  gl::encode_row(replay::layout_of(picture), texels, picture.texels.data());
  return picture;
}

template <typename Value>
void append_values(std::string& out, const pb::Image& image, const std::vector<int>& components) {
  for (std::uint32_t y = image.height; y-- > 0;) {
    for (const gl::Texel& texel : replay::decode_row(image, y)) {
      for (const int component : components) {
        const auto value = static_cast<Value>(texel[component]);
        out.append(reinterpret_cast<const char*>(&value), sizeof value);
      }
    }
  }
}

Json parameters_json(const std::vector<pb::Parameter>& parameters) {
  Json object = Json::object();
  for (const pb::Parameter& parameter : parameters) object[parameter.name] = parameter.value;
  return object;
}

Json image_json(const pb::StateImage& image) {
  return {{"name", file_stem(*image.name)},
          {"level", image.name->level},
          {"layer", image.name->layer},
          {"width", image.contents->image->width},
          {"height", image.contents->image->height},
          {"format", gl::enum_text(image.internal_format)},
          {"samples", image.samples}};
}

}  // namespace

std::string state_text(const pb::Snapshot& snapshot) {
  std::string text = snapshot.textures.empty() ? "no textures\n" : "";
  for (const pb::TextureState& texture : snapshot.textures) {
    const pb::ImageName& name = *texture.name;
    text += fmt::format("texture {} ({}){}\n", name.name, gl::enum_text(name.target),
                        name.owner > 1 ? fmt::format(" of share group {}", name.owner) : "");
    text += levels_text(snapshot, texture) + parameters_text(texture.parameters);
  }
  for (const pb::StateImage& image : snapshot.images) {
    if (image.name->kind != Kind::kTexture)
      text += replay::image_text(*image.name) + ": " + shape_text(image) + "\n";
  }
  return text;
}

std::string state_json(const pb::Snapshot& snapshot) {
  Json textures = Json::array();
  for (const pb::TextureState& texture : snapshot.textures) {
    Json images = Json::array();
    for (const pb::StateImage& image : snapshot.images) {
      if (belongs_to(image, texture)) images.push_back(image_json(image));
    }
    textures.push_back({{"texture", texture.name->name},
                        {"group", texture.name->owner},
                        {"target", gl::enum_text(texture.name->target)},
                        {"parameters", parameters_json(texture.parameters)},
                        {"images", images}});
  }
  Json framebuffers = Json::array();
  for (const pb::StateImage& image : snapshot.images) {
    if (image.name->kind != Kind::kTexture) framebuffers.push_back(image_json(image));
  }
  return json_text({{"calls", snapshot.calls},
                    {"textures", textures},
                    {"framebuffers", framebuffers},
                    {"state", parameters_json(snapshot.bound)}},
                   2) +
         "\n";
}

void save_image(const pb::StateImage& image, const std::string& folder) {
  const pb::Image& texels = *image.contents->image;
  const gl::Layout layout = replay::layout_of(texels);
  const std::string stem = folder + "/" + file_stem(*image.name);
  const bool is_picture = layout.is_color() && !layout.fields[0].is_integer();
  write_file(stem + ".png", is_picture ? encode_png(texels, image.name->kind != Kind::kWindow)
                                       : encode_png(stretched(texels), false));
  if (!is_picture || !gl::is_unorm8(layout)) write_file(stem + ".npy", encode_npy(texels));
}

std::string encode_npy(const pb::Image& image) {
  constexpr std::size_t kAlignment = 64;
  constexpr std::string_view kMagic("\x93NUMPY\x01\x00", 8);
  const gl::Layout layout = replay::layout_of(image);
  std::vector<int> components;
  for (int component = 0; component < 4; ++component) {
    if (layout.fields[component].bits != 0) components.push_back(component);
  }
  const gl::Encoding encoding = layout.fields[components.front()].encoding;
  std::string values;
  const char* type = "<f4";
  if (encoding == gl::Encoding::kUint) {
    type = "<u4";
    append_values<std::uint32_t>(values, image, components);
  } else if (encoding == gl::Encoding::kInt) {
    type = "<i4";
    append_values<std::int32_t>(values, image, components);
  } else if (encoding == gl::Encoding::kFloat) {
    append_values<float>(values, image, components);
  } else {
    type = "<f8";
    append_values<double>(values, image, components);
  }
  std::string header = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}, {}, {})}}", type,
                                   image.height, image.width, components.size());
  header.append(kAlignment - 1 - (kMagic.size() + 2 + header.size()) % kAlignment, ' ').push_back('\n');
  return std::string(kMagic) + static_cast<char>(header.size()) + '\0' + header + values;
}

}  // namespace glw::inspector
