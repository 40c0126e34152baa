// What a draw or a dispatch samples, and the buffers that its shaders use.
#include <cstring>
#include <set>
#include "soft/inspect/parts.h"
#include "soft/program/objects.h"
#include "soft/texture/sampling.h"
#include "soft/texture/texture.h"

namespace glw::soft::inspect {
namespace {

using glsl::Resource;

constexpr std::size_t kMostWords = 1024;   // of a buffer
constexpr std::size_t kMostValues = 1024;  // of a block
constexpr int kMostElements = 64;          // of an array

Json texture_json(const Context& ctx, const std::string& name, int unit, const Texture& texture, int level) {
  return {{"name", name},
          {"unit", unit},
          {"texture", ctx.draw.question->recorded_name(GL_TEXTURE, texture.name)},
          {"target", texture.target},
          {"level", level}};
}

void add_sampled(const Context& ctx, const std::string& name, int unit, GLenum target, Json& list) {
  const Texture& texture = *ctx.texture.units[unit].bound[target_index(target)];
  list.push_back(texture_json(ctx, name, unit, texture, texture.base_level()));
  list.back()["complete"] = !sampled_texture(ctx, unit, target).images.empty();
}

// Empty if it lies beyond the buffer.
std::string member_text(const Resource& member, pipeline::Bytes bytes, std::size_t start) {
  const std::size_t size = member.scalar == glsl::Scalar::kDouble ? 8 : 4;
  std::array<std::uint32_t, 32> words{};
  for (std::size_t column = 0; std::cmp_less(column, member.columns); ++column) {
    for (std::size_t row = 0; std::cmp_less(row, member.rows); ++row) {
      const std::size_t stride = std::max(member.matrix_stride, 0);
      const std::size_t at =
          start + (member.row_major ? row * stride + column * size : column * stride + row * size);
      if (at + size > bytes.size()) return "";
      std::memcpy(&words[(column * member.rows + row) * size / 4], &bytes[at], size);
    }
  }
  return value_text(member.scalar, member.rows, member.columns, words.data());
}

// The API lists only the first element of an array of structures at the top of a buffer block.
Json members_json(const Resource& block, const glsl::Resources& all, pipeline::Bytes bytes) {
  std::map<std::size_t, Json> by_offset;
  for (const int index : block.members) {
    const Resource& member = all[index];
    const std::size_t first = member.name.find("[0]");
    const bool repeats = member.top_level_stride > 0 && first != std::string::npos;
    const auto count = [](int size) { return size == 0 ? kMostElements : std::min(size, kMostElements); };
    for (int outer = 0; outer < (repeats ? count(member.top_level_size) : 1); ++outer) {
      std::string name = member.name;
      if (repeats) name.replace(first + 1, 1, std::to_string(outer));
      for (int element = 0; element < (member.is_array() ? count(member.array_size) : 1); ++element) {
        const std::size_t offset = member.offset + std::size_t{1} * outer * member.top_level_stride +
                                   std::size_t{1} * element * std::max(member.array_stride, 0);
        const std::string text = member_text(member, bytes, offset);
        if (text.empty() && outer + element != 0) break;
        by_offset[offset] = {{"name", name + (member.is_array() ? "[" + std::to_string(element) + "]" : "")},
                             {"type", type_text(member.scalar, member.rows, member.columns)},
                             {"offset", offset},
                             {"value", text.empty() ? "beyond the buffer" : text}};
      }
    }
  }
  Json members = Json::array();
  for (auto& [offset, member] : by_offset) {
    if (members.size() < kMostValues) members.push_back(std::move(member));
  }
  return members;
}

void add_blocks(const Context& ctx, const std::string& kind, const glsl::Resources& blocks,
                const glsl::Resources& members, std::span<const BufferRange> ranges, Json& answer) {
  for (const Resource& block : blocks) {
    const BufferRange& range = ranges[block.binding];
    if (range.buffer) static_cast<void>(range.buffer->memory.settled());
    const std::string title =
        kind + (block.name.empty() ? "" : " " + block.name) + ", binding " + std::to_string(block.binding);
    answer["blocks"].push_back({{"title", title}, {"members", members_json(block, members, range.bytes())}});
    if (range.buffer) answer["buffers"].push_back(buffer_json(ctx, title, range.buffer.get(), range.bytes()));
  }
}

}  // namespace

Json buffer_json(const Context& ctx, const std::string& role, const Buffer* buffer, pipeline::Bytes bytes) {
  std::vector<std::uint32_t> words((std::min(bytes.size(), 4 * kMostWords) + 3) / 4);
  if (!words.empty()) std::memcpy(words.data(), bytes.data(), std::min(bytes.size(), 4 * words.size()));
  const bool is_inside = buffer != nullptr && !bytes.empty();
  return {{"role", role},
          {"buffer", buffer != nullptr ? ctx.draw.question->recorded_name(GL_BUFFER, buffer->name) : 0},
          {"offset", is_inside ? bytes.data() - buffer->memory.unsettled().data() : 0},
          {"bytes", bytes.size()},
          {"words", words}};
}

Json describe_resources(const Context& ctx, std::span<const glsl::Stage> stages) {
  Json answer = {{"textures", Json::array()},
                 {"images", Json::array()},
                 {"blocks", Json::array()},
                 {"buffers", Json::array()},
                 {"stages", Json::array()}};
  std::set<const glsl::Executable*> seen;
  for (const glsl::Stage stage : stages) {
    const glsl::Executable* executable = stage_executable(ctx, stage);
    for (int unit = 0; executable == nullptr && stage == glsl::Stage::kFragment && unit < kFixedTextureUnits;
         ++unit) {
      if (const GLenum target = enabled_texture(ctx, unit).target; target != GL_NONE)
        add_sampled(ctx, "", unit, target, answer["textures"]);
    }
    if (executable == nullptr) continue;
    answer["stages"].push_back(glsl::stage_name(stage));
    if (!seen.insert(executable).second) continue;
    for (const glsl::SamplerUniform& sampler : executable->samplers)
      add_sampled(ctx, executable->name_at(sampler.word), static_cast<int>(executable->words[sampler.word]),
                  sampler.target, answer["textures"]);
    for (const int word : executable->image_words) {
      const auto unit = static_cast<int>(executable->words[word]);
      if (const ImageUnit& image = ctx.texture.images[unit]; image.texture)
        answer["images"].push_back(
            texture_json(ctx, executable->name_at(word), unit, *image.texture, image.level));
    }
    add_blocks(ctx, "Uniform block", executable->blocks, executable->uniforms, ctx.buffers.uniform_ranges,
               answer);
    add_blocks(ctx, "Storage block", executable->storage_blocks, executable->buffer_variables,
               ctx.buffers.storage_ranges, answer);
    add_blocks(ctx, "Atomic counters", executable->counter_buffers, executable->uniforms,
               ctx.buffers.counter_ranges, answer);
  }
  return answer;
}

}  // namespace glw::soft::inspect
