#include "inspector/export/program.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "evidence/images.h"
#include "gl/context/vertex_arrays.h"
#include "inspector/export/arguments.h"
#include "inspector/export/checks.h"
#include "inspector/png.h"

namespace glw::inspector {
namespace {

using gl::CommandId;
using gl::Hook;
using gl::ObjectKind;

constexpr std::pair<const char*, std::string_view> kRuntime[] = {
#include <export_runtime.inc>
};

// Compilers are slow on very long functions.
constexpr std::size_t kLongestFunction = 1000;
// How far from its pointer the runtime has room for an array.
constexpr std::int64_t kArrayReach = std::int64_t{64} << 20U;

std::string surface_text(const std::optional<pb::Surface>& surface) {
  if (!surface) return "{}";
  const pb::Config config = surface->config.value_or(pb::Config{8, 8, 8, 8});
  std::string text = "{";
  for (const std::uint32_t value :
       {surface->id, surface->width, surface->height, config.red, config.green, config.blue, config.alpha,
        config.depth, config.stencil, config.samples}) {
    text += fmt::format("{}, ", static_cast<int>(value));
  }
  return text + (config.srgb ? "true}" : "false}");
}

void refuse_what_is_unsupported(const format::Call& call, const pb::Notes& notes) {
  const gl::Command* command = call.function->command;
  const Hook hook = command != nullptr ? command->hook : Hook::kNone;
  if (call.marked(format::mark::kFrontBuffer))
    refuse_export(call, "the front buffer of a double-buffered window");
  if (hook == Hook::kAccumulate) refuse_export(call, "accumulation buffers");
  if (hook == Hook::kProgramBinary) refuse_export(call, "program binaries");
  if (hook == Hook::kExternalImage || hook == Hook::kExternalMemory || !notes.external_images.empty())
    refuse_export(call, "external images or memory");
  const bool is_gl = call.function->name.starts_with("gl") && !call.function->name.starts_with("glX");
  const bool is_question =
      call.function->name.starts_with("glGet") || call.function->name.starts_with("glIs");
  if (is_gl && !is_question &&
      (command == nullptr || command->support == gl::Support::kUnsupported ||
       call.marked(format::mark::kUnsupported))) {
    refuse_export(call, "this function");
  }
}

// Questions and labels would only be in the reader's way.
bool is_worth_making(const format::Call& call) {
  const gl::Command* command = call.function->command;
  if (command == nullptr || command->family != gl::Family::kGl || command->hook == Hook::kNotReplayed)
    return false;
  if (command->hook == Hook::kGetTextureImage || command->hook == Hook::kInvalidate) return true;
  return !command->has(gl::trait::kQuery | gl::trait::kHint) || call.marked(format::mark::kUnfinished);
}

class Exporter {
 public:
  Exporter(const format::Trace& trace, const format::File& data)
      : trace_(trace), cursor_(trace), source_(data), checks_(trace, source_) {}

  Exported run(const std::function<void(format::CallNumber)>& on_progress) {
    while (const format::Call* call = cursor_.next()) {
      pb::Notes notes = call->notes.empty() ? pb::Notes{} : cursor_.notes();
      refuse_what_is_unsupported(*call, notes);
      evidence::load_texels(cursor_, notes);
      add(*call, notes);
      if (call->marked(format::mark::kFrameEnd) || (lines_.size() >= kLongestFunction && !primitive_start_)) {
        close_function(call->frame);
        if (on_progress) on_progress(call->number);
      }
    }
    close_function(trace_.frames() + 1);
    totals_.unchecked = checks_.left_out();
    return totals_;
  }

  [[nodiscard]] std::string main_text() const {
    return fmt::format(
        "// Made by glwitness export. It exits with 0 if the driver gives the expected texels, with 1 if "
        "not, and\n"
        "// with 125 if it cannot run. The checks name calls by their numbers in the trace.\n"
        "#include <cmath>\n\n#include \"declarations.h\"\n\n{}int main() {{\n  recorded_on({});\n{}  return "
        "conclude();\n}}\n",
        functions_, string_literal(trace_.header().driver.value_or(pb::Driver{}).renderer), main_body_);
  }
  [[nodiscard]] std::string declarations() const { return source_.declarations(); }

 private:
  void add(const format::Call& call, const pb::Notes& notes) {
    follow_contexts(call.thread, notes);
    if (threads_[call.thread].context == 0) return;
    const bool ends_frame = call.marked(format::mark::kFrameEnd);
    if (ends_frame) add_checks(call, notes);
    if (is_worth_making(call)) add_call(call, notes);
    if (ends_frame) {
      lines_.emplace_back("end_frame();");
    } else {
      add_checks(call, notes);
    }
  }

  // All threads run on one, which switches contexts for them.
  void follow_contexts(format::ThreadNumber thread, const pb::Notes& notes) {
    pb::Binding& binding = threads_[thread];
    if (notes.binding) {
      binding = *notes.binding;
      if (binding.first_use) contexts_[binding.context] = *std::exchange(binding.first_use, std::nullopt);
    }
    for (const pb::Surface& resized : notes.resized) {
      for (std::optional<pb::Surface>* surface : {&binding.draw, &binding.read}) {
        if (*surface && (*surface)->id == resized.id) *surface = resized;
      }
    }
    if (binding.context == 0 || binding == current_) return;
    current_ = binding;
    constexpr std::array kApis{"kCompatibility", "kCore", "kEs"};
    const pb::Context& context = contexts_[binding.context];
    lines_.push_back(fmt::format(
        "make_current({{{}, {}, Api::{}, {}}}, {},\n               {});", static_cast<int>(binding.context),
        static_cast<int>(context.group), kApis[static_cast<std::size_t>(context.api) % kApis.size()],
        static_cast<int>(context.version), surface_text(binding.draw), surface_text(binding.read)));
  }

  void add_call(const format::Call& call, const pb::Notes& notes) {
    const gl::Command& command = *call.function->command;
    add_memory(call, notes);
    const gl::Word program = call.arguments().name(gl::Key::kProgram, call.result);
    if (notes.program && call.arguments().has(gl::Key::kProgram)) bind_locations(program, *notes.program);
    const bool checks_error = notes.errors && !primitive_start_ &&
                              !call.marked(format::mark::kFrameEnd | format::mark::kUnfinished);
    if (checks_error) lines_.emplace_back("clear_errors();");
    if (command.hook == Hook::kBegin) primitive_start_ = lines_.size();
    lines_.push_back(call_statement(source_, cursor_, call));
    if (command.hook == Hook::kEnd || command.hook == Hook::kEndList) {
      primitive_start_.reset();
      found_arrays_ = 0;
    }
    ++totals_.calls;
    if (checks_error) {
      const GLenum error = notes.errors->raised;
      lines_.push_back(
          fmt::format("expect_error({}, {});", call.number, error == 0 ? "0" : source_.constant(error)));
      ++totals_.checks;
    }
    if (notes.program) find_locations(program, *notes.program);
  }

  void add_memory(const format::Call& call, const pb::Notes& notes) {
    for (const pb::BufferWrite& write : notes.buffer_writes) {
      const format::Bytes bytes = cursor_.load(write.data);
      lines_.push_back(fmt::format("write_mapped({}, {}u, {}, {});",
                                   name_expression(ObjectKind::kBuffer, write.buffer), write.offset,
                                   source_.data(bytes), bytes.size()));
    }
    for (const pb::ClientArray& array : notes.client_arrays) {
      const format::Bytes bytes = cursor_.load(array.data);
      if (array.array >= gl::kArrayCount || array.start > kArrayReach || array.start < -kArrayReach ||
          std::ssize(bytes) > kArrayReach) {
        refuse_export(call, "vertex arrays of more than 64 MB in the program's memory");
      }
      const gl::ArraySet bit = gl::ArraySet{1} << array.array;
      if (primitive_start_ && (std::exchange(found_arrays_, found_arrays_ | bit) & bit) == 0)
        lines_.insert(lines_.begin() + *primitive_start_, fmt::format("find_array({});", array.array));
      lines_.push_back(fmt::format("fill_{}array({}, {}, {}, {});", primitive_start_ ? "found_" : "",
                                   array.array, -array.start, source_.data(bytes), bytes.size()));
    }
  }

  void bind_locations(gl::Word program, const pb::Program& recorded) {
    for (const pb::Resource& resource : recorded.resources) {
      const bool is_input = resource.interface == GL_PROGRAM_INPUT;
      const bool is_later_output = resource.interface == GL_PROGRAM_OUTPUT && resource.location > 0 &&
                                   contexts_[current_.context].api != pb::Context::Api::kEs;
      if (!is_input && !is_later_output) continue;
      lines_.push_back(fmt::format(
          "{}({}, {}, {});",
          source_.function(is_input ? CommandId::glBindAttribLocation : CommandId::glBindFragDataLocation),
          name_expression(ObjectKind::kProgram, program), resource.location,
          string_literal(is_input ? resource.name : resource.name.substr(0, resource.name.find('[')))));
    }
  }

  void find_locations(gl::Word program, const pb::Program& recorded) {
    constexpr std::uint32_t kMostElements = 1U << 16U;
    for (const pb::Resource& resource : recorded.resources) {
      const GLenum interface = resource.interface;
      if (interface != GL_UNIFORM && interface != GL_UNIFORM_BLOCK && interface != GL_SHADER_STORAGE_BLOCK)
        continue;
      lines_.push_back(fmt::format("locate({}, {}, {}, {}, {});",
                                   name_expression(ObjectKind::kProgram, program),
                                   source_.constant(interface), resource.location,
                                   string_literal(resource.name), std::min(resource.count, kMostElements)));
    }
  }

  void add_checks(const format::Call& call, const pb::Notes& notes) {
    for (std::string& line : checks_.statements(call, notes)) {
      totals_.checks += line.starts_with("//") ? 0 : 1;
      lines_.push_back(std::move(line));
    }
  }

  void close_function(format::FrameNumber frame) {
    if (lines_.empty()) return;
    part_ = std::exchange(frame_, frame) == frame ? part_ + 1 : 1;
    const std::string name =
        part_ == 1 ? fmt::format("frame_{}", frame) : fmt::format("frame_{}_part_{}", frame, part_);
    functions_ += "static void " + name + "() {\n";
    for (const std::string& line : lines_) functions_ += "  " + line + "\n";
    functions_ += "}\n\n";
    main_body_ += "  " + name + "();\n";
    lines_.clear();
    primitive_start_.reset();
  }

  const format::Trace& trace_;
  format::Cursor cursor_;
  Source source_;
  CheckWriter checks_;
  Exported totals_;

  std::map<format::ThreadNumber, pb::Binding> threads_;
  std::map<std::uint32_t, pb::Context> contexts_;
  pb::Binding current_;
  std::optional<std::size_t> primitive_start_;  // the line of the open glBegin
  gl::ArraySet found_arrays_ = 0;

  std::vector<std::string> lines_;  // of the open function
  format::FrameNumber frame_ = 0;
  int part_ = 0;
  std::string functions_;
  std::string main_body_;
};

}  // namespace

Exported export_program(const format::Trace& trace, const std::string& folder,
                        const std::function<void(format::CallNumber)>& on_progress) {
  const format::File data = format::File::anonymous("data.bin");
  Exporter exporter(trace, data);
  const Exported totals = exporter.run(on_progress);
  write_file(folder + "/main.cpp", exporter.main_text());
  write_file(folder + "/declarations.h", exporter.declarations());
  write_file(folder + "/data.bin", data.read(0, data.size()) + '\0');
  for (const auto& [name, text] : kRuntime) write_file(folder + "/" + name, text);
  return totals;
}

}  // namespace glw::inspector
