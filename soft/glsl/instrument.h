// Adds code to a shader while it is lowered: to follow undefined values, or to record its steps.
#pragma once

#include "soft/glsl/storage.h"

namespace glw::soft::glsl {

using PointerOf = std::function<const Pointer&(Id)>;

// The functions are called in the order of the code, which is inlined, and may add code of their own.
class Instrument {
 public:
  virtual ~Instrument() = default;

  // Of a global or a local variable.
  virtual void declare(Id /*id*/, const Pointer& /*pointer*/, bool /*has_initializer*/) {}
  // Parameters have been bound to the arguments of `call`, which is null for main().
  virtual void enter(const Instruction* /*call*/, const PointerOf& /*pointer_of*/) {}
  virtual void leave() {}
  virtual void begin_block() {}
  virtual void before(const Instruction& /*instruction*/) {}
  // Gives the index to use for a part of `whole`.
  virtual ir::Value index(const Pointer& /*whole*/, ir::Value index) { return index; }
  // After any instruction but a branch. `result` is empty if it has none.
  virtual void after(const Operation& operation, const PointerOf& pointer_of, Scalars& result) = 0;
  // Before a vertex leaves the stage.
  virtual void complete(shader::SlotValues& /*outputs*/, const shader::SlotSet& /*wanted*/) {}
};

// What an instrument works with.
struct Translation {
  const Executable& executable;
  const Module& module;
  shader::StageBuilder& builder;
  Storage& storage;
};

using MakeInstrument = std::function<std::unique_ptr<Instrument>(const Translation&)>;

// Marks what GLSL leaves undefined, for ir/doubts.h.
std::unique_ptr<Instrument> make_doubter(const Translation& translation);

// As translate(), with another instrument than the usual one or none.
shader::CompiledStage translate_with(const MakeInstrument& make, const Executable& executable, Stage stage,
                                     const shader::InputKey& input, const shader::OutputKey& output);

}  // namespace glw::soft::glsl
