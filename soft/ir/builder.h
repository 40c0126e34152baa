// Writes IR. Be as wasteful as is convenient: the compiler turns variables into values, folds constants,
// shares equal expressions, drops what is unused, and computes once a draw what depends only on uniforms.
#pragma once

#include <map>
#include <memory>

#include "soft/ir/code.h"

namespace glw::soft::ir {

struct Program;

// A run of scalars, all 0 until they are stored to.
struct Variable {
  std::uint32_t id = 0;
};

struct Label {
  std::uint32_t position = 0;
};

// A Value may be used only inside the if, else, block or loop that made it; anything else goes through a
// Variable. Constants, inputs, system values and uniforms at fixed offsets may be used anywhere.
class Builder {
 public:
  explicit Builder(Stage stage) { code_.stage = stage; }

  [[nodiscard]] Stage stage() const { return code_.stage; }
  [[nodiscard]] std::size_t size() const { return code_.statements.size(); }

  Value bits(std::uint32_t value);
  Value constant(float value);
  Value integer(std::int32_t value) { return bits(static_cast<std::uint32_t>(value)); }
  Value boolean(bool value) { return bits(value ? ~0U : 0U); }

  Value op(Op operation, Value a, Value b = {}, Value c = {});
  Value add(Value a, Value b) { return op(Op::kAdd, a, b); }
  Value sub(Value a, Value b) { return op(Op::kSub, a, b); }
  Value mul(Value a, Value b) { return op(Op::kMul, a, b); }
  Value div(Value a, Value b) { return op(Op::kDiv, a, b); }
  Value min(Value a, Value b) { return op(Op::kMin, a, b); }
  Value max(Value a, Value b) { return op(Op::kMax, a, b); }
  Value less(Value a, Value b) { return op(Op::kLess, a, b); }
  Value select(Value condition, Value a, Value b) { return op(Op::kSelect, condition, a, b); }
  Value negate(Value a) { return op(Op::kXor, a, bits(0x80000000U)); }
  Value abs(Value a) { return op(Op::kAnd, a, bits(0x7fffffffU)); }
  Value invert(Value a) { return op(Op::kXor, a, bits(~0U)); }  // both ! and ~

  // In a vertex program, a component of Draw::attributes[index].
  Value attribute(int index, int component);
  // In a geometry program, a slot of one of the primitive's vertices.
  Value vertex_input(int vertex, int slot);
  // In a fragment program. A slot that the stage before does not write reads as 0.
  Value varying(int slot, Interpolation interpolation = Interpolation::kSmooth, bool centroid = false);
  Value system(System which);
  // The 32 bits at `byte_offset + more_bytes` in this stage's buffer number `buffer`; 0 outside the buffer.
  Value uniform(int buffer, std::uint32_t byte_offset, Value more_bytes = {});
  // Sets a slot:: or, in a fragment program, a result::. The last value counts, as with a variable.
  void output(int slot, Value value);

  Variable variable(std::uint32_t size = 1);
  // Element `element + more_elements`, which is clamped to the variable.
  Value load(Variable source, std::uint32_t element = 0, Value more_elements = {});
  void store(Variable destination, std::uint32_t element, Value value, Value more_elements = {});

  std::array<Value, 4> texture(const TextureRequest& request);
  // The results that a routine does not have are 0.
  std::array<Value, 4> call(Routine routine, std::vector<Value> operands, std::uint8_t detail = 0);

  // end() closes the innermost if, block or loop. leave() jumps behind the end of an enclosing block or loop,
  // and a loop repeats until it is left. So `break` leaves a loop, `continue` leaves a block around the
  // loop's body, and `return` leaves a block around the function.
  void begin_if(Value condition);
  void begin_else();
  Label begin_block();
  Label begin_loop();
  void end();
  void leave(Label label);
  void discard();

  void emit_vertex(int stream = 0);
  void end_primitive();

  // These matter only while doubts are followed; see doubts.h.
  void set_source(std::string text) { code_.source = std::move(text); }
  void set_line(std::uint32_t line) { line_ = line; }
  // At the current line. The number is the same for the same cause.
  std::uint32_t cause(gl::Rule rule, std::string text);
  // A new one each time, with no line until move_cause_here().
  std::uint32_t unplaced_cause(gl::Rule rule, std::string text);
  void move_cause_here(std::uint32_t cause) { code_.causes.at(cause).line = line_; }
  // `value`, which is undefined where `condition` holds.
  Value doubt(Value value, Value condition, std::uint32_t cause);
  Value running();

  // Null if the program is too large or too deeply nested to run. Any thread may use the result.
  [[nodiscard]] std::shared_ptr<const Program> compile() const;

 private:
  friend class DoubtFollower;

  Value append(Statement statement);

  Code code_;
  std::uint32_t line_ = 0;
  std::map<std::pair<std::uint32_t, std::string>, std::uint32_t> causes_;  // by line and text
};

}  // namespace glw::soft::ir
