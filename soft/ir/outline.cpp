#include "soft/ir/outline.h"

#include <algorithm>
#include <utility>

namespace glw::soft::ir {
namespace {

constexpr std::size_t kMaxNesting = 512;
constexpr std::uint64_t kMaxCells = 1 << 22;
constexpr std::uint64_t kMaxArrayRegisters = 1 << 16;

bool is_in_range(const Code& code, const Statement& statement) {
  switch (statement.kind) {
    case Kind::kInput:
      if (code.stage == Stage::kVertex) return statement.immediate < kMaxAttributes * 4;
      return statement.immediate < slot::kCount && statement.detail < kMaxGeometryInputs;
    case Kind::kOutput:
      return std::cmp_less(statement.immediate,
                           code.stage == Stage::kFragment ? result::kCount : slot::kCount);
    case Kind::kUniform: return statement.extra < kMaxUniformBuffers;
    case Kind::kLoad:
    case Kind::kStore: return statement.extra < code.variable_sizes.size();
    case Kind::kCall: return code.calls[statement.immediate].operands.size() <= kMaxRoutineOperands;
    case Kind::kDiscard: return code.stage == Stage::kFragment;
    case Kind::kEmitVertex:
    case Kind::kEndPrimitive: return code.stage == Stage::kGeometry;
    default: return true;
  }
}

bool match_constructs(const Code& code, Outline& outline) {
  outline.closer.resize(code.statements.size());
  outline.left_cell.resize(code.statements.size());
  std::vector<std::uint32_t> open;
  for (std::uint32_t position = 0; position < code.statements.size(); ++position) {
    const Statement& statement = code.statements[position];
    switch (statement.kind) {
      case Kind::kBlock:
      case Kind::kLoop: outline.left_cell[position] = outline.cell_count++; [[fallthrough]];
      case Kind::kIf: open.push_back(position); break;
      case Kind::kElse:
        if (open.empty() || code.statements[open.back()].kind != Kind::kIf) return false;
        outline.closer[open.back()] = position;
        open.back() = position;
        break;
      case Kind::kEnd:
        if (open.empty()) return false;
        outline.closer[open.back()] = position;
        open.pop_back();
        break;
      case Kind::kLeave:
        if (!std::binary_search(open.begin(), open.end(), statement.immediate)) return false;
        break;
      default: break;
    }
    if (open.size() > kMaxNesting) return false;
  }
  return open.empty();
}

bool place_variables(const Code& code, Outline& outline) {
  outline.homes.resize(code.variable_sizes.size());
  for (const Statement& statement : code.statements) {
    if (statement.kind != Kind::kLoad && statement.kind != Kind::kStore) continue;
    Home& home = outline.homes[statement.extra];
    home.size = code.variable_sizes[statement.extra];
    const Value index = statement.operands[0];
    home.is_array |= index && code.statements.at(index.id).kind != Kind::kConstant;
  }
  // A geometry program keeps its outputs in the first registers, where emitting a vertex finds them.
  std::uint64_t registers = code.stage == Stage::kGeometry ? outline.output_slots.size() : 0;
  std::uint64_t cells = outline.cell_count;
  for (Home& home : outline.homes) {
    std::uint64_t& next = home.is_array ? registers : cells;
    home.first = static_cast<std::uint32_t>(next);
    next += home.size;
  }
  outline.array_registers = static_cast<std::uint32_t>(registers);
  outline.cell_count = static_cast<std::uint32_t>(cells);
  return registers <= kMaxArrayRegisters && cells <= kMaxCells;
}

std::vector<int> output_slots(const Code& code) {
  std::array<bool, slot::kCount> written{};
  // Whatever the program does, later stages can rely on a position.
  if (code.stage < Stage::kFragment) std::fill_n(written.begin() + slot::kPosition, 4, true);
  for (const Statement& statement : code.statements) {
    if (statement.kind == Kind::kOutput) written[statement.immediate] = true;
  }
  std::vector<int> slots;
  for (int slot = 0; slot < slot::kCount; ++slot) {
    if (written[slot]) slots.push_back(slot);
  }
  return slots;
}

}  // namespace

std::optional<Outline> outline_of(const Code& code) {
  for (const Statement& statement : code.statements) {
    if (!is_in_range(code, statement)) return std::nullopt;
  }
  Outline outline;
  outline.output_slots = output_slots(code);
  if (!match_constructs(code, outline) || !place_variables(code, outline)) return std::nullopt;
  return outline;
}

}  // namespace glw::soft::ir
