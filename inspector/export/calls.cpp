#include "inspector/export/calls.h"

#include <fmt/format.h>

#include <algorithm>

#include "evidence/image_size.h"
#include "evidence/programs.h"
#include "gl/api/words.h"
#include "gl/context/memory.h"

namespace glw::inspector {
namespace {

using gl::CommandId;
using gl::Hook;
using gl::Key;
using gl::ObjectKind;

// How far from its pointer the runtime has room for an array.
constexpr std::int64_t kArrayReach = std::int64_t{64} << 20U;

bool is_worth_making(const format::Call& call, const pb::Notes& notes) {
  const gl::Command& command = *call.function->command;
  if (command.hook == Hook::kNotReplayed || command.hook == Hook::kGetProgramBinary) return false;
  if (!command.has(gl::trait::kQuery | gl::trait::kHint) || command.hook == Hook::kInvalidate) return true;
  if (call.marked(format::mark::kUnfinished) || !notes.observations.empty()) return true;
  // An answer that goes into a buffer object may be drawn with.
  for (std::size_t index = 0; index < command.param_count; ++index) {
    if (command.params()[index].binding != gl::Binding::kNone && call.find(index) == nullptr) return true;
  }
  return false;
}

// The storage that stands in for an EGLImage must have a sized format, where the image may have had none.
GLenum sized_format(GLenum internal_format) {
  const gl::Format* format = gl::find_format(internal_format);
  return format != nullptr ? gl::effective_format(*format, GL_UNSIGNED_BYTE).name : GL_RGBA8;
}

}  // namespace

void CallWriter::add_external_images(const format::Call& call, const pb::Notes& notes) {
  for (const pb::ExternalImage& external : notes.external_images) {
    const bool is_renderbuffer = external.target == GL_RENDERBUFFER;
    if (!is_renderbuffer) external_textures_.insert(external.texture);
    if (!evidence::has_texels(*external.image) || external.image->format == GL_NONE) continue;
    lines_.push_back(fmt::format(
        "define_image({}, {}, {}, {}, {});", source_.constant(external.target),
        name_expression(is_renderbuffer ? ObjectKind::kRenderbuffer : ObjectKind::kTexture, external.texture),
        source_.constant(sized_format(external.internal_format)),
        call.function->name.find("Storage") != std::string::npos, source_.image(*external.image)));
  }
}

bool CallWriter::add(ExportedContext& context, const format::Call& call, const pb::Notes& notes) {
  const gl::Command& command = *call.function->command;
  const bool was_in_primitive = context.state->lists.in_primitive();
  if (!was_in_primitive) {
    for (const pb::BufferWrite& write : notes.buffer_writes) lines_.push_back(buffer_write(write) + ";");
  }
  add_client_arrays(context, call, notes);
  if (!was_in_primitive) {
    primitive_start_ = lines_.size();
    found_arrays_ = 0;
  }
  const bool links = notes.program && notes.program->linked && !was_in_primitive;
  const gl::Word program = call.arguments().name(Key::kProgram, call.result);
  if (links && call.arguments().has(Key::kProgram)) bind_locations(context, program, *notes.program);

  std::optional<std::string> statement = stand_in(context, call, notes);
  if (!statement && is_worth_making(call, notes)) {
    statement = call_statement(source_, cursor_, call, context);
    if (command.hook == Hook::kMapBuffer && !notes.observations.empty()) statement->insert(0, "mapping = ");
    if (notes.query_result) statement->insert(0, "if (!" + buffer_write(*notes.query_result) + ") ");
  }
  if (!statement || statement->empty()) return false;
  lines_.push_back(std::move(*statement));

  if (links) find_locations(call, program, *notes.program);
  if (command.hook == Hook::kUseProgram) context.used_program = program;
  context.errors_may_be_harmless |= command.has(gl::trait::kQuery | gl::trait::kHint) ||
                                    command.is(CommandId::glDisable) || command.is(CommandId::glHint);
  return true;
}

std::string CallWriter::buffer_write(const pb::BufferWrite& write) {
  const format::Bytes bytes = cursor_.load(write.data);
  return fmt::format("write_buffer({}, {}u, {}, {})", name_expression(ObjectKind::kBuffer, write.buffer),
                     write.offset, source_.data(bytes), bytes.size());
}

void CallWriter::add_client_arrays(const ExportedContext& context, const format::Call& call,
                                   const pb::Notes& notes) {
  const bool in_primitive = context.state->lists.executing_primitive();
  for (const pb::ClientArray& array : notes.client_arrays) {
    const format::Bytes bytes = cursor_.load(array.data);
    if (array.array >= gl::kArrayCount || array.start > kArrayReach || array.start < -kArrayReach ||
        std::ssize(bytes) > kArrayReach) {
      refuse_export(call, "vertex arrays of more than 64 MB in the program's memory");
    }
    const gl::ArraySet bit = gl::ArraySet{1} << array.array;
    if (in_primitive && (found_arrays_ & bit) == 0) {
      lines_.insert(lines_.begin() + std::min(primitive_start_, lines_.size()),
                    fmt::format("find_array({});", array.array));
      found_arrays_ |= bit;
    }
    lines_.push_back(fmt::format("fill_{}array({}, {}, {}, {});", in_primitive ? "found_" : "", array.array,
                                 -array.start, source_.data(bytes), bytes.size()));
  }
}

// Nothing if the call is made as it was recorded, and an empty text if nothing is to be done for it.
std::optional<std::string> CallWriter::stand_in(ExportedContext& context, const format::Call& call,
                                                const pb::Notes& notes) {
  const gl::Command& command = *call.function->command;
  const gl::Arguments arguments = call.arguments();
  const bool is_executed = context.state->lists.executing() && !context.state->lists.in_primitive();
  if (command.is(CommandId::glGetSynciv) || command.is(CommandId::glClientWaitSync))
    return wait_for_signal(call);
  if (command.is(CommandId::glTextureView) &&
      external_textures_.contains(arguments.name(Key::kOrigtexture))) {
    format::Call sized = call;
    sized.words[command.index_of(Key::kInternalformat)] = sized_format(arguments.name(Key::kInternalformat));
    return call_statement(source_, cursor_, sized, context);
  }
  if (command.is(CommandId::glFinishFenceNV) || (command.is(CommandId::glTestFenceNV) && call.result != 0))
    return source_.function(CommandId::glFinish) + "();";
  switch (command.hook) {
    case Hook::kProgramBinary: return link_from_source(call, notes);
    case Hook::kExternalMemory: return plain_storage(context, call, notes);
    case Hook::kExternalImage: return "";
    case Hook::kBindBuffer:
    case Hook::kAllocateBuffer:
      if (arguments.name(Key::kTarget) != GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD) return std::nullopt;
      return pinned_memory(context, call);
    case Hook::kClear:
      if (is_executed && (arguments.name(Key::kMask) & GL_ACCUM_BUFFER_BIT) != 0)
        lines_.emplace_back("clear_accumulation();");
      return std::nullopt;
    case Hook::kAccumulate:
      if (!is_executed) return std::nullopt;
      return fmt::format("accumulate({}, {});", source_.constant(call.words[0], command.params()[0].group),
                         number_literal('f', call.words[1]));
    default:
      // No memory is ever imported into a memory object, so none is needed.
      for (const gl::Param& param : command.params()) {
        if (param.object == ObjectKind::kMemory) return "";
      }
      return std::nullopt;
  }
}

// A program that found a fence signalled goes on to rely on it, however fast the driver is.
std::string CallWriter::wait_for_signal(const format::Call& call) {
  const gl::Command& command = *call.function->command;
  const bool waits = command.is(CommandId::glClientWaitSync);
  bool signalled = waits && (call.result == GL_ALREADY_SIGNALED || call.result == GL_CONDITION_SATISFIED);
  for (format::Data& data : call.data) {
    signalled |= static_cast<int>(data.slot) == command.index_of(Key::kValues) &&
                 cursor_.load(data) == format::bytes_of(GLint{GL_SIGNALED});
  }
  if (!signalled && !waits) return "";
  const gl::Word flags = signalled ? GL_SYNC_FLUSH_COMMANDS_BIT : call.arguments().name(Key::kFlags);
  return fmt::format("{}({}, {}, {});", source_.function(CommandId::glClientWaitSync),
                     name_expression(ObjectKind::kSync, call.arguments().wide(Key::kSync)),
                     source_.bitmask(flags, gl::command(CommandId::glClientWaitSync).params()[1].group),
                     signalled ? "20000000000" : "0");
}

// The driver would keep the pointer. The program's later writes come as buffer writes.
std::string CallWriter::pinned_memory(ExportedContext& context, const format::Call& call) {
  const gl::Command& command = *call.function->command;
  if (command.hook == Hook::kBindBuffer) context.pinned_buffer = call.arguments().name(Key::kBuffer);
  if (command.hook == Hook::kBindBuffer || context.pinned_buffer == 0) return "";
  const format::Bytes bytes = cursor_.load(command.index_of(Key::kData));
  if (bytes.empty()) return "";
  return fmt::format("define_buffer({}, {}, {});",
                     name_expression(ObjectKind::kBuffer, context.pinned_buffer), bytes.size(),
                     source_.data(bytes));
}

// glTexStorageMem2DEXT becomes glTexStorage2D, and so on.
std::string CallWriter::plain_storage(const ExportedContext& context, const format::Call& call,
                                      const pb::Notes& notes) {
  std::string name = call.function->name;
  const std::size_t infix = name.find("StorageMem");
  if (infix == std::string::npos || !notes.errors || notes.errors->raised != GL_NO_ERROR) return "";
  name.erase(infix + std::string_view("Storage").size(), 3).resize(name.size() - 3);
  const format::Function function{.name = name, .command = gl::find_command(name)};
  if (function.command == nullptr) refuse_export(call, "this function");
  // The two differ only in their last parameters: memory and offset, or a buffer's data and flags.
  format::Call plain = call;
  plain.function = &function;
  if (const int data = function.command->index_of(Key::kData); data >= 0) {
    plain.words[data] = 0;
    plain.words[function.command->index_of(Key::kFlags)] = GL_DYNAMIC_STORAGE_BIT;
  }
  return call_statement(source_, cursor_, plain, context);
}

std::string CallWriter::link_from_source(const format::Call& call, const pb::Notes& notes) {
  if (!notes.program || !notes.program->linked) return "";
  if (!notes.program->recipe) refuse_export(call, "a program that came as a binary, with no source");
  const pb::Recipe& recipe = *notes.program->recipe;
  std::vector<std::string> shaders;
  for (const pb::Shader& shader : recipe.shaders)
    shaders.push_back(
        fmt::format("\n      {{{}, {}}}", source_.constant(shader.type), string_literal(shader.source)));
  std::vector<std::string> varyings;
  for (const std::string& name : recipe.feedback_varyings) varyings.push_back(string_literal(name));
  return fmt::format("link_from_source({}, {{{}}}, {{{}}}, {}, {});",
                     name_expression(ObjectKind::kProgram, call.arguments().name(Key::kProgram)),
                     fmt::join(shaders, ","), fmt::join(varyings, ", "),
                     source_.constant(recipe.feedback_mode), recipe.separable);
}

void CallWriter::bind_locations(const ExportedContext& context, gl::Word program,
                                const pb::Program& recorded) {
  for (const pb::Resource& resource : evidence::bindings_for(recorded, bound_outputs_)) {
    const bool is_input = resource.interface == GL_PROGRAM_INPUT;
    if (!is_input && context.recorded.api == pb::Context::Api::kEs) continue;
    lines_.push_back(fmt::format(
        "{}({}, {}, {});",
        source_.function(is_input ? CommandId::glBindAttribLocation : CommandId::glBindFragDataLocation),
        name_expression(ObjectKind::kProgram, program), resource.location, string_literal(resource.name)));
  }
}

void CallWriter::find_locations(const format::Call& call, gl::Word program, const pb::Program& recorded) {
  constexpr std::uint32_t kMostElements = 1U << 16U;
  const std::string name = name_expression(ObjectKind::kProgram, program);
  lines_.push_back(fmt::format("expect_linked({}, {});", call.number, name));
  for (const pb::Resource& resource : recorded.resources) {
    if (resource.interface == GL_PROGRAM_INPUT || resource.interface == GL_PROGRAM_OUTPUT) continue;
    lines_.push_back(fmt::format("locate({}, {}, {}, {}, {});", name, source_.constant(resource.interface),
                                 resource.location, string_literal(resource.name),
                                 std::min(resource.count, kMostElements)));
  }
}

}  // namespace glw::inspector
