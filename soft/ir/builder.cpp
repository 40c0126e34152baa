#include "soft/ir/builder.h"

#include <bit>

#include "soft/ir/doubts.h"
#include "soft/ir/lower.h"
#include "soft/ir/schedule.h"

namespace glw::soft::ir {
namespace {

template <typename T>
std::uint8_t detail_of(T value) {
  return static_cast<std::uint8_t>(value);
}

std::uint32_t number(int value) { return static_cast<std::uint32_t>(value); }

}  // namespace

Value Builder::append(Statement statement) {
  statement.line = line_;
  code_.statements.push_back(statement);
  return {static_cast<std::uint32_t>(code_.statements.size() - 1)};
}

Value Builder::bits(std::uint32_t value) { return append({.kind = Kind::kConstant, .immediate = value}); }

Value Builder::constant(float value) { return bits(std::bit_cast<std::uint32_t>(value)); }

Value Builder::op(Op operation, Value a, Value b, Value c) {
  return append({.kind = Kind::kOperation, .detail = detail_of(operation), .operands = {a, b, c}});
}

Value Builder::attribute(int index, int component) {
  return append({.kind = Kind::kInput, .immediate = number(index * 4 + component)});
}

Value Builder::vertex_input(int vertex, int slot) {
  return append({.kind = Kind::kInput, .detail = detail_of(vertex), .immediate = number(slot)});
}

Value Builder::varying(int slot, Interpolation interpolation, bool centroid) {
  return append({.kind = Kind::kInput,
                 .detail = detail_of(interpolation),
                 .extra = centroid,
                 .immediate = number(slot)});
}

Value Builder::system(System which) { return append({.kind = Kind::kSystem, .detail = detail_of(which)}); }

Value Builder::uniform(int buffer, std::uint32_t byte_offset, Value more_bytes) {
  return append(
      {.kind = Kind::kUniform, .extra = number(buffer), .immediate = byte_offset, .operands = {more_bytes}});
}

void Builder::output(int slot, Value value) {
  append({.kind = Kind::kOutput, .immediate = number(slot), .operands = {value}});
}

Variable Builder::variable(std::uint32_t size) {
  code_.variable_sizes.push_back(size == 0 ? 1 : size);
  return {static_cast<std::uint32_t>(code_.variable_sizes.size() - 1)};
}

Value Builder::load(Variable source, std::uint32_t element, Value more_elements) {
  return append({.kind = Kind::kLoad, .extra = source.id, .immediate = element, .operands = {more_elements}});
}

void Builder::store(Variable destination, std::uint32_t element, Value value, Value more_elements) {
  append({.kind = Kind::kStore,
          .extra = destination.id,
          .immediate = element,
          .operands = {more_elements, value}});
}

std::array<Value, 4> Builder::texture(const TextureRequest& request) {
  const auto index = static_cast<std::uint32_t>(code_.requests.size());
  code_.requests.push_back(request);
  std::array<Value, 4> components;
  for (int i = 0; i < 4; ++i) {
    components[i] = append({.kind = Kind::kTexture, .detail = detail_of(i), .immediate = index});
  }
  return components;
}

std::array<Value, 4> Builder::call(Routine routine, std::vector<Value> operands, std::uint8_t detail) {
  const auto index = static_cast<std::uint32_t>(code_.calls.size());
  code_.calls.push_back({.routine = routine, .detail = detail, .operands = std::move(operands)});
  std::array<Value, 4> results;
  for (int i = 0; i < 4; ++i)
    results[i] = append({.kind = Kind::kCall, .detail = detail_of(i), .immediate = index});
  return results;
}

void Builder::begin_if(Value condition) { append({.kind = Kind::kIf, .operands = {condition}}); }
void Builder::begin_else() { append({.kind = Kind::kElse}); }
Label Builder::begin_block() { return {append({.kind = Kind::kBlock}).id}; }
Label Builder::begin_loop() { return {append({.kind = Kind::kLoop}).id}; }
void Builder::end() { append({.kind = Kind::kEnd}); }
void Builder::leave(Label label) { append({.kind = Kind::kLeave, .immediate = label.position}); }
void Builder::discard() { append({.kind = Kind::kDiscard}); }
void Builder::emit_vertex(int stream) { append({.kind = Kind::kEmitVertex, .immediate = number(stream)}); }
void Builder::end_primitive() { append({.kind = Kind::kEndPrimitive}); }

std::uint32_t Builder::cause(gl::Rule rule, std::string text) {
  const auto [entry, is_new] = causes_.try_emplace({line_, text}, code_.causes.size());
  if (is_new) code_.causes.push_back({.rule = rule, .text = std::move(text), .line = line_});
  return entry->second;
}

std::uint32_t Builder::unplaced_cause(gl::Rule rule, std::string text) {
  code_.causes.push_back({.rule = rule, .text = std::move(text)});
  return code_.causes.size() - 1;
}

Value Builder::doubt(Value value, Value condition, std::uint32_t cause) {
  return append({.kind = Kind::kDoubt, .immediate = cause, .operands = {value, condition}});
}

Value Builder::running() { return append({.kind = Kind::kRunning}); }

std::shared_ptr<const Program> Builder::compile() const {
  std::optional<Graph> graph = follows_doubts() ? lower_with_doubts(code_) : lower(code_);
  return graph ? schedule(std::move(*graph)) : nullptr;
}

}  // namespace glw::soft::ir
