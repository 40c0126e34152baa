// The vertices of a draw, before and after shading.
#include <bit>
#include <cmath>
#include <numeric>
#include "soft/draw/submit.h"
#include "soft/glsl/module.h"
#include "soft/inspect/parts.h"
#include "soft/pipeline/attribute.h"
#include "soft/pipeline/overlap.h"
#include "soft/pipeline/renderer.h"
#include "soft/program/objects.h"

namespace glw::soft::inspect {
namespace {

using glsl::Scalar;
using glsl::Stage;

constexpr std::size_t kMostRows = 2000;
constexpr std::size_t kMostCorners = 60000;

// A vector of a vertex's inputs, as 4 * attribute + component, or of its outputs, as slots.
struct Column {
  std::string name;
  Scalar scalar = Scalar::kFloat;
  std::vector<int> places;
};

std::string name_of_attribute(int index) {
  if (index == attribute::kPosition) return "position";
  if (index == attribute::kNormal) return "normal";
  if (index == attribute::kColor) return "colour";
  if (index >= attribute::kGeneric) return "attribute " + std::to_string(index - attribute::kGeneric);
  return index >= attribute::kTexCoord ? "texture coordinates " + std::to_string(index - attribute::kTexCoord)
                                       : "array " + std::to_string(index);
}

std::string name_of_slot(int slot) {
  namespace slots = shader::slot;
  if (slot < slots::kPointSize) return "position";
  if (slot >= slots::kColor && slot < slots::kSecondaryColor) return "colour";
  if (slot >= slots::kTexCoord && slot < slots::kClipVertex)
    return "texture coordinates " + std::to_string((slot - slots::kTexCoord) / 4);
  return "";
}

std::vector<Column> columns_of_shader(const glsl::LinkedStage& stage, spv::StorageClass storage,
                                      const std::vector<int>& used) {
  std::vector<Column> columns;
  for (const glsl::Variable& variable : stage.module->globals()) {
    const auto wires = stage.wires.find(variable.id);
    if (variable.storage != storage || wires == stage.wires.end()) continue;
    for (const glsl::Leaf& leaf : glsl::leaves_of(variable.name, *variable.type)) {
      const int size = leaf.type->rows() * leaf.type->scalar_words();
      const int count = leaf.elements() * leaf.type->columns();
      for (int part = 0; part < count; ++part) {
        Column column{leaf.name + (count > 1 ? "[" + std::to_string(part) + "]" : ""), leaf.type->scalar};
        std::string kept = ".";
        for (int word = 0; word < size; ++word) {
          const glsl::Wire& wire = wires->second.at(leaf.component + part * size + word);
          const bool is_there =
              wire.kind == glsl::Wire::kAttribute ||
              (wire.kind == glsl::Wire::kSlot && std::ranges::count(used, wire.number) != 0);
          if (!is_there) continue;
          column.places.push_back(wire.number);
          if (word % leaf.type->scalar_words() == 0) kept += "xyzw"[word / leaf.type->scalar_words()];
        }
        // The linker drops the components that no later stage reads.
        if (std::cmp_less(column.places.size(), size)) column.name += kept;
        if (std::ranges::find_first_of(column.places, used) != column.places.end())
          columns.push_back(std::move(column));
      }
    }
  }
  return columns;
}

std::vector<Column> columns_of(const Context& ctx, const ir::Program& program, bool of_inputs) {
  std::vector<int> used;
  for (const ir::Input& input : of_inputs ? program.inputs : std::vector<ir::Input>())
    used.push_back(input.slot);
  for (const ir::Output& output : of_inputs ? std::vector<ir::Output>() : program.outputs)
    used.push_back(output.slot);
  if (const glsl::Executable* executable = stage_executable(ctx, Stage::kVertex))
    return columns_of_shader(executable->stage(Stage::kVertex),
                             of_inputs ? spv::StorageClassInput : spv::StorageClassOutput, used);
  std::vector<Column> columns;
  for (const int place : used) {
    const std::string name = of_inputs ? name_of_attribute(place / 4) : name_of_slot(place);
    if (name.empty()) continue;
    if (columns.empty() || columns.back().name != name) columns.push_back({name});
    columns.back().places.push_back(place);
  }
  return columns;
}

std::string cell_text(const Column& column, const std::vector<std::uint32_t>& words) {
  return value_text(column.scalar,
                    static_cast<int>(words.size()) / (column.scalar == Scalar::kDouble ? 2 : 1), 1,
                    words.data());
}

Json names_of(const std::vector<Column>& columns) {
  Json names = Json::array();
  for (const Column& column : columns) names.push_back(column.name);
  return names;
}

// The slots of each vertex that the draw's last stage gives, as transform feedback would record them.
std::vector<std::uint32_t> capture(Context& ctx, pipeline::Draw draw, const std::vector<int>& slots,
                                   std::size_t most, int* corners = nullptr) {
  auto state = std::make_shared<pipeline::RenderState>(*draw.state);
  state->raster.discard = true;
  std::vector<std::uint32_t> words(slots.size() * most);
  const pipeline::FeedbackBuffer buffer{std::as_writable_bytes(std::span(words)), slots};
  draw.state = state;
  draw.viewport_states = {};
  draw.feedback = {&buffer, 1};
  draw.sink = nullptr;
  const pipeline::StreamResult result = ctx.renderer().draw(draw).streams[0];
  words.resize(slots.size() * result.vertices_written);
  if (corners != nullptr)
    *corners =
        static_cast<int>(result.vertices_written / std::max<std::uint64_t>(result.primitives_written, 1));
  return words;
}

std::vector<std::uint32_t> first_vertices(const pipeline::Draw& draw) {
  const bool is_indexed = draw.index_type != GL_NONE;
  const std::size_t count =
      is_indexed ? std::min<std::size_t>(draw.count, draw.indices.size() / index_bytes(draw.index_type))
                 : draw.count;
  std::vector<std::uint32_t> ids;
  for (std::uint32_t place = 0; place < count && ids.size() < kMostRows; ++place) {
    if (!is_indexed) ids.push_back(draw.first + place);
    if (is_indexed && read_index(draw, place) != draw.restart_index)
      ids.push_back(read_index(draw, place) + draw.base_vertex);
  }
  return ids;
}

pipeline::Element element_of(const pipeline::Draw& draw, std::size_t attribute, std::uint32_t vertex) {
  if (attribute >= draw.attributes.size()) return {0, 0, 0, 1};
  const pipeline::Attribute& source = draw.attributes[attribute];
  return pipeline::AttributeReader(source).read(source.divisor != 0 ? draw.base_instance : vertex);
}

// JSON has no infinity.
Json numbers_of(const std::vector<std::uint32_t>& words) {
  Json numbers = Json::array();
  for (const std::uint32_t word : words)
    numbers.push_back(std::isfinite(std::bit_cast<float>(word)) ? std::bit_cast<float>(word) : 0);
  return numbers;
}

// A program that passes one attribute on as the position.
std::shared_ptr<const ir::Program> plain_program(int attribute) {
  ir::Builder builder(Stage::kVertex);
  for (int axis = 0; axis < 4; ++axis)
    builder.output(axis, axis < 3 ? builder.attribute(attribute, axis) : builder.constant(1));
  return builder.compile();
}

}  // namespace

Json describe_arrays(const Context& ctx, const pipeline::Draw& draw) {
  Json buffers = Json::array();
  const VertexArrayObject& arrays = *ctx.vertex.array_object;
  const auto holding = [](const std::shared_ptr<Buffer>& buffer, pipeline::Bytes bytes) {
    return buffer && pipeline::overlap(buffer->memory.unsettled(), bytes) ? buffer.get() : nullptr;
  };
  if (const Buffer* buffer = holding(arrays.element_buffer, draw.indices))
    buffers.push_back(buffer_json(
        ctx, "Indices of " + std::to_string(index_bytes(draw.index_type)) + " bytes", buffer, draw.indices));
  for (const Column& column : columns_of(ctx, *draw.vertex.program, true)) {
    const pipeline::Attribute& attribute = draw.attributes[column.places[0] / 4];
    for (const VertexBinding& binding : arrays.bindings) {
      const Buffer* buffer = holding(binding.buffer, attribute.data);
      if (buffer == nullptr) continue;
      buffers.push_back(
          buffer_json(ctx, "Vertex array " + column.name + ", stride " + std::to_string(attribute.stride),
                      buffer, attribute.data));
      break;
    }
  }
  return buffers;
}

Json describe_vertices(Context& ctx, const pipeline::Draw& draw) {
  const std::vector<Column> inputs = columns_of(ctx, *draw.vertex.program, true);
  const std::vector<Column> outputs = columns_of(ctx, *draw.vertex.program, false);
  const std::vector<std::uint32_t> ids = first_vertices(draw);
  std::vector<int> slots;
  for (const Column& column : outputs) slots.insert(slots.end(), column.places.begin(), column.places.end());
  const pipeline::Draw points{.state = draw.state,
                              .vertex = draw.vertex,
                              .attributes = draw.attributes,
                              .mode = GL_POINTS,
                              .count = static_cast<std::uint32_t>(ids.size()),
                              .base_instance = draw.base_instance,
                              .draw_id = draw.draw_id,
                              .index_type = GL_UNSIGNED_INT,
                              .indices = std::as_bytes(std::span(ids))};
  std::vector<std::uint32_t> shaded =
      slots.empty() ? std::vector<std::uint32_t>() : capture(ctx, points, slots, ids.size());
  shaded.resize(slots.size() * ids.size());

  Json rows = Json::array();
  auto next = shaded.begin();
  for (const std::uint32_t id : ids) {
    Json cells = Json::array();
    for (const Column& column : inputs) {
      std::vector<std::uint32_t> words;
      for (const int place : column.places)
        words.push_back(std::bit_cast<std::uint32_t>(element_of(draw, place / 4, id)[place % 4]));
      cells.push_back(cell_text(column, words));
    }
    for (const Column& column : outputs) {
      cells.push_back(cell_text(column, {next, next + std::ssize(column.places)}));
      next += std::ssize(column.places);
    }
    rows.push_back({{"vertex", id}, {"cells", std::move(cells)}});
  }
  return {{"count", draw.count},
          {"instances", draw.instances},
          {"inputs", names_of(inputs)},
          {"outputs", names_of(outputs)},
          {"rows", std::move(rows)}};
}

Json describe_primitives(Context& ctx, const pipeline::Draw& draw) {
  const std::vector<int> position = {0, 1, 2, 3};
  int corners = 0;
  const Json after = numbers_of(capture(ctx, draw, position, kMostCorners, &corners));
  Json answer = {{"after", {{"corners", corners}, {"positions", after}}}, {"before", nullptr}};
  // As a rule, the input of lowest number is the position.
  const std::vector<ir::Input>& inputs = draw.vertex.program->inputs;
  if (inputs.empty()) return answer;
  pipeline::Draw plain = draw;
  plain.vertex = {plain_program(inputs[0].slot / 4)};
  plain.control = plain.evaluation = plain.geometry = plain.fragment = {};
  plain.instances = 1;
  if (plain.mode == GL_PATCHES) plain.mode = GL_POINTS;
  const Json before = numbers_of(capture(ctx, plain, position, kMostCorners, &corners));
  answer["before"] = {{"corners", corners}, {"positions", before}};
  return answer;
}

}  // namespace glw::soft::inspect
