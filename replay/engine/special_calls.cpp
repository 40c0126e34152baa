#include "replay/engine/special_calls.h"

#include <algorithm>

#include "gl/api/words.h"
#include "replay/engine/window_buffers.h"

namespace glw::replay {
namespace {

using gl::CommandId;
using gl::Hook;
using gl::Key;

constexpr gl::Word kPatienceNanoseconds = 20'000'000'000;

void select_color_buffers(Step& step) {
  constexpr GLsizei kMostBuffers = 64;
  const int last = step.command.param_count - 1;
  if (step.command.params()[last].role == gl::Role::kValue) {
    step.words[last] = translate_color_buffer(step.context, static_cast<GLenum>(step.words[last]));
    return;
  }
  const GLsizei count = step.arguments.integer(Key::kN);
  if (count <= 0 || count > kMostBuffers || step.words[last] == 0) return;
  const auto* recorded = gl::from_word<const GLenum*>(step.words[last]);
  auto* buffers = reinterpret_cast<GLenum*>(step.allocate(count * sizeof(GLenum)));
  std::copy_n(recorded, count, buffers);
  translate_color_buffers(step.context, {buffers, buffers + count});
  step.words[last] = gl::to_word(buffers);
}

// A program that found a fence signalled goes on to rely on it, however fast this driver is.
void wait_as_long_as_the_program_did(Step& step) {
  if (step.command.is(CommandId::glClientWaitSync)) {
    const bool signalled =
        step.call.result == GL_ALREADY_SIGNALED || step.call.result == GL_CONDITION_SATISFIED;
    step.word(Key::kTimeout) = signalled ? kPatienceNanoseconds : 0;
    if (signalled) step.word(Key::kFlags) |= GL_SYNC_FLUSH_COMMANDS_BIT;
    return;
  }
  const int values = step.command.index_of(Key::kValues);
  for (format::Data& data : step.call.data) {
    if (static_cast<int>(data.slot) != values ||
        step.cursor.load(data) != format::bytes_of(GLint{GL_SIGNALED}))
      continue;
    const auto sync = gl::from_word<GLsync>(step.word(Key::kSync));
    if (sync != nullptr) step.gl().gl.ClientWaitSync(sync, GL_SYNC_FLUSH_COMMANDS_BIT, kPatienceNanoseconds);
  }
}

// The storage that stands in for an EGLImage must have a sized format, where the image may have had none.
void size_format_of_view(Step& step) {
  const gl::Format* format = gl::find_format(step.arguments.name(Key::kInternalformat));
  if (format != nullptr &&
      step.context.group->external_textures.contains(step.arguments.name(Key::kOrigtexture)))
    step.word(Key::kInternalformat) = gl::effective_format(*format, GL_UNSIGNED_BYTE).name;
}

bool is_ours_to_accumulate(const Step& step) {
  return step.askable() != nullptr && step.gl().lists.executing() && emulates_accumulation(step.context);
}

}  // namespace

void adapt_special_call(Step& step) {
  const gl::Command& command = step.command;
  if (command.is(CommandId::glClientWaitSync) || command.is(CommandId::glGetSynciv))
    return wait_as_long_as_the_program_did(step);
  if (command.is(CommandId::glTextureView)) return size_format_of_view(step);
  // Fences of NV_fence are not made, so a program that has found one passed gets a wait for everything.
  const bool has_passed_fence = command.is(CommandId::glFinishFenceNV) ||
                                (command.is(CommandId::glTestFenceNV) && step.call.result != 0);
  if (has_passed_fence && step.askable() != nullptr) step.gl().gl.Finish();
  switch (command.hook) {
    case Hook::kSelectBuffers: return select_color_buffers(step);
    case Hook::kLinkProgram: return before_link(step);
    case Hook::kProgramBinary: return build_program(step);
    case Hook::kExternalMemory: return replace_external_memory(step);
    case Hook::kUseProgram: step.context.used_program = step.arguments.name(Key::kProgram); return;
    case Hook::kExternalImage:
    case Hook::kGetProgramBinary:
    case Hook::kNotReplayed: step.fate = Step::Fate::kDropped; return;
    case Hook::kBindBuffer:
    case Hook::kAllocateBuffer:
      if (step.arguments.name(Key::kTarget) == GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD)
        replace_pinned_memory(step);
      return;
    case Hook::kClear:
      if ((step.arguments.name(Key::kMask) & GL_ACCUM_BUFFER_BIT) != 0 && is_ours_to_accumulate(step))
        clear_accumulation(step.context);
      return;
    case Hook::kAccumulate:
      if (is_ours_to_accumulate(step) &&
          accumulate(step.stage, step.arguments.name(Key::kOp), gl::from_word<float>(step.words[1]))) {
        step.fate = Step::Fate::kDone;
      }
      return;
    default: return;
  }
}

}  // namespace glw::replay
