// The stacks of attributes and of matrices, and with them the rest of the context's own state.
#include <deque>
#include "evidence/snapshot/describer.h"
#include "gl/api/words.h"
#include "gl/context/framebuffers.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using Matrix = std::array<GLfloat, 16>;

constexpr Matrix kIdentity{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1};

// Runs the calls in the live context. None may have notes, or more than one datum for a parameter.
void run(const gl::Context& context, const format::Script& script) {
  gl::Functions functions = context.gl;
  format::for_each_line(script.bytes(), [&](const format::Line& line) {
    std::array<gl::Word, gl::kMaxParams> words = line.words;
    std::vector<std::string> aligned;
    aligned.reserve(line.data.size());
    for (const format::Line::Datum& datum : line.data)
      words[datum.slot] = gl::to_word(aligned.emplace_back(datum.bytes).data());
    line.command->invoke(gl::function_of(functions, *line.command), words.data());
  });
}

// The state at one level of the attribute stack.
struct Level {
  Level(const Ledger& ledger, bool for_stack) : pieces(describe_state(ledger, for_stack)) {
    const gl::Context& context = ledger.context;
    if (context.dialect.at_least(13, 10))
      selectors.add(CommandId::glActiveTexture, {context.integer(GL_ACTIVE_TEXTURE)});
    if (context.dialect.has_fixed_function())
      selectors.add(CommandId::glMatrixMode, {context.integer(GL_MATRIX_MODE)});
  }

  Pieces pieces;
  format::Script selectors;  // which the pieces change on their way
};

// The initial viewport depends on the first surface, so that piece is always set.
format::Script changes(const Ledger& ledger, const Pieces& before, const Level& after) {
  const bool has_matrices = ledger.context.dialect.has_fixed_function();
  format::Script script;
  if (ledger.context.dialect.at_least(13, 10)) script.add(CommandId::glActiveTexture, {GL_TEXTURE0});
  if (has_matrices) {
    script.add(CommandId::glMatrixMode, {GL_MODELVIEW});
    script.add(CommandId::glPushMatrix);
    script.add(CommandId::glLoadIdentity);
  }
  for (std::size_t index = 0; index < after.pieces.size(); ++index) {
    if (index == 0 || index >= before.size() || after.pieces[index] != before[index])
      script.append(after.pieces[index]);
  }
  if (has_matrices) script.add(CommandId::glPopMatrix);
  script.append(after.selectors);
  return script;
}

struct MatrixStack {
  GLenum mode;
  GLenum top;
  GLenum depth;
  GLenum unit = GL_NONE;
};

// Visits each, with its unit active. That of a program's matrices is also the matrix mode.
void for_each_stack(const Ledger& ledger, const std::function<void(const MatrixStack&)>& visit) {
  const gl::Context& context = ledger.context;
  if (!context.dialect.has_fixed_function()) return;
  visit({GL_MODELVIEW, GL_MODELVIEW_MATRIX, GL_MODELVIEW_STACK_DEPTH});
  visit({GL_PROJECTION, GL_PROJECTION_MATRIX, GL_PROJECTION_STACK_DEPTH});
  Pieces none;
  Describer(none, ledger).for_each_unit([&](GLenum unit) {
    visit({GL_TEXTURE, GL_TEXTURE_MATRIX, GL_TEXTURE_STACK_DEPTH, unit});
  });
  if (!context.has_extension("GL_ARB_vertex_program")) return;
  const GLint mode = context.integer(GL_MATRIX_MODE);
  for (GLenum matrix = GL_MATRIX0_ARB, end = matrix + context.integer(GL_MAX_PROGRAM_MATRICES_ARB);
       matrix < end; ++matrix) {
    context.gl.MatrixMode(matrix);
    visit({matrix, GL_CURRENT_MATRIX_ARB, GL_CURRENT_MATRIX_STACK_DEPTH_ARB});
  }
  context.gl.MatrixMode(mode);
}

// From the bottom up.
std::vector<Matrix> read_stack(const gl::Context& context, const MatrixStack& stack) {
  std::vector<Matrix> matrices(std::max(context.integer(stack.depth), 1));
  context.gl.GetFloatv(stack.top, matrices.back().data());
  if (matrices.size() == 1) return matrices;
  const GLint mode = context.integer(GL_MATRIX_MODE);
  context.gl.MatrixMode(stack.mode);
  for (std::size_t level = matrices.size() - 1; level-- > 0;) {
    context.gl.PopMatrix();
    context.gl.GetFloatv(stack.top, matrices[level].data());
  }
  for (std::size_t level = 1; level < matrices.size(); ++level) {
    context.gl.PushMatrix();
    if (matrices[level] != matrices[level - 1]) context.gl.LoadMatrixf(matrices[level].data());
  }
  context.gl.MatrixMode(mode);
  return matrices;
}

}  // namespace

// What was pushed can only be read by popping it, so the live stack is then built again too.
void write_attributes(const Output& out) {
  const Ledger& ledger = out.ledger;
  const gl::Context& context = ledger.context;
  const std::span<const state::SavedAttributes> saved = ledger.state.saved_attributes();
  std::deque<Level> levels;
  levels.emplace_front(ledger, !saved.empty());
  format::Script rebuilding;
  if (!saved.empty()) {
    const GLint draw_buffer = context.integer(GL_DRAW_BUFFER);
    const GLenum read_buffer = gl::read_buffer(context);
    for (std::size_t popped = 0; popped < saved.size(); ++popped) {
      context.gl.PopAttrib();
      levels.emplace_front(ledger, true);
    }
    for (std::size_t level = 0; level < saved.size(); ++level) {
      rebuilding.add(CommandId::glPushAttrib, {saved[level].mask});
      rebuilding.append(changes(ledger, levels[level].pieces, levels[level + 1]));
    }
    const gl::TightPixelStore store(context, gl::Direction::kUnpack);
    if (!out.subject.is_expendable) run(context, rebuilding);
    if (context.integer(GL_DRAW_BUFFER) != draw_buffer) context.gl.DrawBuffer(draw_buffer);
    if (gl::read_buffer(context) != read_buffer) context.gl.ReadBuffer(read_buffer);
    // The rest of the snapshot reads these.
    if (out.subject.is_expendable) run(context, levels.back().selectors);
  }
  format::Script script = changes(ledger, ledger.initial_state, levels.front());
  script.append(rebuilding);
  out.write(script);
}

void write_matrices(const Output& out) {
  const gl::Context& context = out.ledger.context;
  format::Script script;
  for_each_stack(out.ledger, [&](const MatrixStack& stack) {
    const std::vector<Matrix> matrices = read_stack(context, stack);
    if (matrices == std::vector{kIdentity}) return;
    if (stack.unit != GL_NONE && context.dialect.at_least(13, 10))
      script.add(CommandId::glActiveTexture, {stack.unit});
    script.add(CommandId::glMatrixMode, {stack.mode});
    for (std::size_t level = 0; level < matrices.size(); ++level) {
      if (level != 0) script.add(CommandId::glPushMatrix);
      if (matrices[level] != (level != 0 ? matrices[level - 1] : kIdentity))
        script.add(CommandId::glLoadMatrixf, {format::bytes_of_all(matrices[level])});
    }
  });
  if (script.empty()) return;
  if (context.dialect.at_least(13, 10))
    script.add(CommandId::glActiveTexture, {context.integer(GL_ACTIVE_TEXTURE)});
  script.add(CommandId::glMatrixMode, {context.integer(GL_MATRIX_MODE)});
  out.write(script);
}

bool has_pushed_matrices(const Ledger& ledger) {
  bool found = false;
  for_each_stack(ledger, [&](const MatrixStack& stack) { found |= ledger.context.integer(stack.depth) > 1; });
  return found;
}

}  // namespace glw::evidence
