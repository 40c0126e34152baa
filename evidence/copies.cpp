#include "evidence/copies.h"

#include <algorithm>

#include "evidence/images.h"
#include "evidence/observations.h"
#include "gl/copy/effect.h"

namespace glw::evidence {
namespace {

using gl::Key;

std::uint32_t natural(GLint value) { return static_cast<std::uint32_t>(std::max(value, 0)); }
GLint bounded(std::uint32_t value) { return static_cast<GLint>(std::min(value, 1U << 30U)); }

gl::Copy from_arguments(const gl::Arguments& call, GLenum texture_target) {
  gl::Copy copy;
  copy.form = call.has(Key::kInternalformat) ? gl::CopyForm::kImage
              : call.has(Key::kTarget)       ? gl::CopyForm::kSubImage
                                             : gl::CopyForm::kNamedSubImage;
  copy.dimensions = call.has(Key::kZoffset) ? 3 : call.has(Key::kHeight) ? 2 : 1;
  copy.target = call.name(Key::kTarget, texture_target);
  copy.level = call.integer(Key::kLevel);
  copy.xoffset = call.integer(Key::kXoffset);
  copy.yoffset = call.integer(Key::kYoffset);
  copy.zoffset = call.integer(Key::kZoffset);
  copy.x = call.integer(Key::kX);
  copy.y = call.integer(Key::kY);
  copy.width = call.integer(Key::kWidth);
  copy.height = call.integer(Key::kHeight, 1);
  copy.internal_format = call.name(Key::kInternalformat);
  copy.border = call.integer(Key::kBorder);
  return copy;
}

gl::TextureImage image_of(const gl::Copy& copy, gl::Texture texture) {
  return {texture, copy.level, copy.dimensions == 3 ? copy.zoffset : gl::face_of(copy.target)};
}

pb::Limits describe_limits(const gl::Context& context) {
  const auto limit = [&](GLenum target, GLenum pname) {
    return gl::has_texture_target(context, target) ? natural(context.integer(pname)) : 0;
  };
  return {limit(GL_TEXTURE_2D, GL_MAX_TEXTURE_SIZE), limit(GL_TEXTURE_3D, GL_MAX_3D_TEXTURE_SIZE),
          limit(GL_TEXTURE_CUBE_MAP, GL_MAX_CUBE_MAP_TEXTURE_SIZE),
          limit(GL_TEXTURE_RECTANGLE, GL_MAX_RECTANGLE_TEXTURE_SIZE),
          limit(GL_TEXTURE_2D_ARRAY, GL_MAX_ARRAY_TEXTURE_LAYERS)};
}

std::optional<pb::Transfer> describe_transfer(const gl::Context& context) {
  const gl::PixelTransfer state = gl::query_pixel_transfer(context);
  if (state == gl::PixelTransfer{}) return std::nullopt;
  pb::Transfer transfer{{state.scale.begin(), state.scale.end()},
                        {state.bias.begin(), state.bias.end()},
                        state.index_shift,
                        state.index_offset,
                        state.map_color,
                        state.map_stencil};
  transfer.scale.push_back(state.depth_scale);
  transfer.bias.push_back(state.depth_bias);
  if (state.map_color || state.map_stencil) {
    for (std::vector<float>& table : gl::query_pixel_maps(context).tables)
      transfer.maps.push_back({std::move(table)});
  }
  return transfer;
}

gl::CopyExtensions extensions_of(std::string_view list) {
  const auto has = [&](std::string_view part) { return list.find(part) != std::string_view::npos; };
  return {.texture_3d = has("_texture_3D") || has("_texture3D"),
          .cube_map = has("_texture_cube_map"),
          .rectangle = has("_texture_rectangle"),
          .array = has("EXT_texture_array"),
          .cube_map_array = has("_texture_cube_map_array"),
          .direct_state_access = has("_direct_state_access"),
          .non_power_of_two = has("_texture_non_power_of_two") || has("_texture_npot"),
          .sized_formats = has("_required_internalformat") || has("EXT_texture_rg")};
}

// The format of the buffer that the copy reads, by the kind of texture that it writes.
const gl::Format* source_format(const gl::Copy& copy) {
  const gl::Format* destination = gl::find_format(
      copy.form == gl::CopyForm::kImage ? copy.internal_format : copy.destination.internal_format);
  if (destination == nullptr || destination->is_color()) return gl::find_format(copy.source.color_format);
  if (!destination->has_depth()) return gl::find_format(copy.source.stencil_format);
  if (!destination->has_stencil() || copy.source.stencil_format == GL_NONE)
    return gl::find_format(copy.source.depth_format);
  return gl::find_format(copy.source.depth_format == GL_DEPTH_COMPONENT24 ? GL_DEPTH24_STENCIL8
                                                                          : GL_DEPTH32F_STENCIL8);
}

}  // namespace

pb::Copy copy_call(const gl::Arguments& call) {
  pb::Copy copy{.function = call.command().name};
  for (int index = 0; index < call.command().param_count; ++index) {
    copy.arguments.push_back(static_cast<std::int32_t>(call.at(index)));
  }
  return copy;
}

pb::Copy describe_copy(gl::Context& context, const gl::Arguments& call, gl::Texture texture) {
  pb::Copy copy = copy_call(call);
  copy.texture = texture.name;
  copy.texture_target = texture.target;
  if (const auto level =
          gl::describe_level(context, image_of(from_arguments(call, texture.target), texture))) {
    copy.level = {natural(level->size.width), natural(level->size.height), natural(level->size.depth),
                  natural(level->border), level->internal_format};
  }
  const gl::CopySource source = gl::describe_read_framebuffer(context);
  copy.read = {gl::bound_framebuffer(context, GL_READ_FRAMEBUFFER),
               source.status,
               natural(source.samples),
               natural(source.width),
               natural(source.height),
               source.color_format,
               source.depth_format,
               source.stencil_format};
  copy.limits = describe_limits(context);
  copy.transfer = describe_transfer(context);
  copy.immutable = gl::is_immutable(context, texture);
  copy.pixel_store_in_use = gl::query_pixel_store(context, gl::Direction::kPack) != gl::PixelStore{} ||
                            gl::query_pixel_store(context, gl::Direction::kUnpack) != gl::PixelStore{};
  return copy;
}

std::optional<gl::Copy> rule_input(const pb::Copy& copy, std::string_view extensions) {
  const gl::Command* command = gl::find_command(copy.function);
  if (command == nullptr || command->hook != gl::Hook::kCopy ||
      command->param_count != copy.arguments.size()) {
    return std::nullopt;
  }
  const std::vector<gl::Word> words(copy.arguments.begin(), copy.arguments.end());
  gl::Copy input = from_arguments({*command, words.data()}, copy.texture_target);
  input.inside_begin_end = copy.inside_begin;
  const pb::Level level = copy.level.value_or(pb::Level{});
  input.destination = {copy.texture_target != GL_NONE,
                       copy.immutable,
                       level.internal_format,
                       {bounded(level.width), bounded(level.height), bounded(level.depth)},
                       level.border != 0 ? 1 : 0};
  const pb::ReadBuffer read = copy.read.value_or(pb::ReadBuffer{});
  input.source = {read.status,          read.framebuffer != 0, bounded(read.samples), bounded(read.width),
                  bounded(read.height), read.color_format,     read.depth_format,     read.stencil_format};
  if (const auto& limits = copy.limits) {
    input.limits = {bounded(limits->texture_size), bounded(limits->texture_3d_size),
                    bounded(limits->cube_size), bounded(limits->rectangle_size),
                    bounded(limits->array_layers)};
  }
  input.extensions = extensions_of(extensions);
  return input;
}

gl::PixelTransfer transfer_of(const pb::Copy& copy) {
  constexpr std::size_t kDepth = 4;
  if (!copy.transfer || copy.transfer->scale.size() <= kDepth || copy.transfer->bias.size() <= kDepth)
    return {};
  const auto& [scale, bias, shift, offset, map_color, map_stencil, maps] = *copy.transfer;
  return {{scale[0], scale[1], scale[2], scale[3]},
          {bias[0], bias[1], bias[2], bias[3]},
          scale[kDepth],
          bias[kDepth],
          shift,
          offset,
          map_color,
          map_stencil};
}

gl::PixelMaps maps_of(const pb::Copy& copy) {
  gl::PixelMaps maps;
  for (std::size_t index = 0;
       copy.transfer && index < std::min(copy.transfer->maps.size(), maps.tables.size()); ++index) {
    maps.tables[index] = copy.transfer->maps[index].values;
  }
  return maps;
}

Destination destination_of(const pb::Copy& copy, const gl::Copy& input) {
  Destination destination{image_of(input, {copy.texture, copy.texture_target}),
                          {input.xoffset, input.yoffset, input.width, input.height}};
  const int axes = gl::spatial_axes(copy.texture_target);
  if (input.form == gl::CopyForm::kImage && input.border == 1) {
    destination.rect.x = -1;
    destination.rect.y = axes > 1 ? -1 : 0;
  }
  if (axes > 2 && destination.image.layer < INT32_MAX) destination.image.layer += input.destination.border;
  return destination;
}

std::optional<pb::Observation> plan_source(const gl::Context& context, const pb::Copy& copy) {
  const std::optional<gl::Copy> input = rule_input(copy);
  const gl::Format* format = input ? source_format(*input) : nullptr;
  if (format == nullptr || input->source.status != GL_FRAMEBUFFER_COMPLETE) return std::nullopt;
  if ((context.dialect.is_es() && !format->is_color()) ||
      (input->source.is_object && input->source.samples > 0)) {
    return std::nullopt;
  }
  const gl::SourceRect part = gl::readable_part(*input);
  if (part.width <= 0 || part.height <= 0) return std::nullopt;
  pb::Observation source = plan_framebuffer(context, {part.x, part.y, part.width, part.height}, *format);
  source.kind = pb::Observation::Kind::kSource;
  return source;
}

std::optional<pb::Observation> plan_result(gl::Context& context, const pb::Copy& copy) {
  const std::optional<gl::Copy> input = rule_input(copy);
  if (!input || !copy.level) return std::nullopt;
  const auto [image, rect] = destination_of(copy, *input);
  const gl::Rect inside = rect.clipped_to({-1, -1, 1 << 30, 1 << 30});
  if (inside.empty()) return std::nullopt;
  std::optional<pb::Observation> result =
      plan_texture(context, image, gl::Rect{inside.x - 1, inside.y - 1, inside.width + 2, inside.height + 2});
  if (result) result->kind = pb::Observation::Kind::kResult;
  return result;
}

std::string derive_result(pb::Observation& result, const pb::Observation& source, const pb::Copy& copy) {
  const gl::Copy input = *rule_input(copy);
  const gl::Rect written = destination_of(copy, input).rect;
  const std::int64_t x = std::int64_t{source.x} - input.x + written.x - result.x;
  const std::int64_t y = std::int64_t{source.y} - input.y + written.y - result.y;
  return x >= 0 && y >= 0 ? derive(*result.image, *source.image, x, y) : std::string();
}

bool overwrites_its_source(const gl::Context& context, const gl::Arguments& call, gl::Texture texture) {
  const gl::TextureImage written = image_of(from_arguments(call, texture.target), texture);
  const std::vector<gl::Attachment> read = gl::attachments(context, GL_READ_FRAMEBUFFER);
  return std::any_of(read.begin(), read.end(), [&](gl::Attachment attachment) {
    attachment.image.layer = std::max(attachment.image.layer, 0);
    return attachment.renderbuffer == 0 && attachment.image == written;
  });
}

}  // namespace glw::evidence
