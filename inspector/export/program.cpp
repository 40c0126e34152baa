#include "inspector/export/program.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "evidence/contexts.h"
#include "evidence/images.h"
#include "inspector/export/calls.h"
#include "inspector/export/checks.h"
#include "inspector/export/packing.h"
#include "inspector/export/runtime_files.h"
#include "inspector/png.h"
#include "state/follower.h"

namespace glw::inspector {
namespace {

using gl::Hook;

// Compilers are slow on very long functions.
constexpr std::size_t kLongestFunction = 1000;
// About ten seconds of compiling. The statements of a longer trace are packed.
constexpr std::uint64_t kMostPlainCalls = 30'000;

std::string window_text(const std::optional<pb::Surface>& surface) {
  if (!surface) return "{}";
  const pb::Config config = surface->config.value_or(pb::Config{.red = 8, .green = 8, .blue = 8, .alpha = 8});
  const std::array sizes{surface->id,    surface->width,      surface->height, config.red,
                         config.green,   config.blue,         config.alpha,    config.depth,
                         config.stencil, config.accumulation, config.samples};
  return fmt::format("{{{}, {}, {}, {}}}", fmt::join(sizes, ", "), config.double_buffered, config.srgb,
                     config.floating);
}

bool is_unsupported(const format::Call& call) {
  const gl::Command* command = call.function->command;
  return command == nullptr || command->support == gl::Support::kUnsupported ||
         call.marked(format::mark::kUnsupported);
}

class Exporter {
 public:
  Exporter(const format::Trace& trace, const format::File& data)
      : trace_(trace),
        cursor_(trace),
        source_(data),
        calls_(cursor_, source_, lines_),
        checks_(trace, source_) {}

  Exported run(const std::function<void(format::CallNumber)>& on_progress) {
    while (const format::Call* call = cursor_.next()) {
      pb::Notes notes = call->notes.empty() ? pb::Notes{} : cursor_.notes();
      evidence::load_texels(cursor_, notes);
      add(*call, notes);
      const bool in_primitive = follower_.current(call->thread).state->lists.executing_primitive();
      if (call->marked(format::mark::kFrameEnd) || (lines_.size() >= kLongestFunction && !in_primitive)) {
        close_function(call->frame);
        if (on_progress) on_progress(call->number);
      }
    }
    close_function(trace_.frames() + 1);
    totals_.unchecked = checks_.left_out();
    return totals_;
  }

  [[nodiscard]] std::string main_text() const {
    const pb::Driver driver = trace_.header().driver.value_or(pb::Driver{});
    return fmt::format(
        R"(// Made by glwitness export. It exits with 0 if the driver gives the expected texels, with 1 if not, and
// with 125 if it cannot run. The checks name calls by their numbers in the trace.
#include "declarations.h"

{}static void all_frames() {{
{}{}}}

int main() {{ return run({}, {}, {}, {}, all_frames); }}
)",
        packer_.shapes_text() + functions_,
        trace_.count(format::mark::kFrontBuffer) != 0 ? "  use_front_buffers();\n" : "", main_body_,
        string_literal(trace_.header().program), string_literal(driver.vendor),
        string_literal(driver.renderer), string_literal(driver.version));
  }
  [[nodiscard]] std::string declarations() const { return source_.declarations(); }

 private:
  // The steps, and their order, are those of replay::Engine.
  void add(const format::Call& call, const pb::Notes& notes) {
    if (!switch_context(follower_.enter(call, notes))) return;
    ExportedContext& context = contexts_[current_.context];
    const gl::Command* command = call.function->command;
    const bool can_ask = !context.state->lists.in_primitive();
    const bool ends_frame = call.marked(format::mark::kFrameEnd);
    const bool is_checkpoint = ends_frame || call.marked(format::mark::kCheckpoint);
    const bool has_returned = !call.marked(format::mark::kUnfinished);
    if (can_ask && notes.errors) check_earlier_errors(context, call, notes.errors->earlier);
    if (can_ask) calls_.add_external_images(call, notes);
    if (can_ask && is_checkpoint) add_checks(call, notes);

    if (is_unsupported(call)) {
      leave_out(call);
    } else if (command->hook == Hook::kGetError) {
      if (can_ask && has_returned) check_earlier_errors(context, call, static_cast<GLenum>(call.result));
    } else if (command->family == gl::Family::kGl && calls_.add(context, call, notes)) {
      ++totals_.calls;
      follower_.follow(cursor_, call);
      const bool can_still_ask = can_ask && !context.state->lists.in_primitive();
      if (can_still_ask && notes.errors && has_returned && !is_checkpoint) check_error(context, call, notes);
      if (can_still_ask && !is_checkpoint) add_checks(call, notes);
    }

    if (can_ask && ends_frame) {
      const bool swaps = state::shows_back_buffer(call);
      lines_.push_back(swaps ? fmt::format("swap_buffers({});", notes.presented) : "end_frame();");
    }
    if (const auto& chosen = notes.window_buffers; chosen && trace_.count(format::mark::kFrontBuffer) != 0) {
      lines_.push_back(fmt::format("select_buffers({}, {}, {});", chosen->draw_front, chosen->draw_back,
                                   chosen->read_front));
    }
  }

  // False if the thread has none.
  bool switch_context(const state::TracedContext& traced) {
    if (traced.id == 0) return false;
    if (contexts_[traced.id].state != traced.state)
      contexts_[traced.id] = {.recorded = traced.facts, .state = traced.state};
    const pb::Binding binding = traced.binding();
    if (binding == current_) return true;
    current_ = binding;
    constexpr std::array kApis{"kCompatibility", "kCore", "kEs"};
    const pb::Context& context = contexts_[binding.context].recorded;
    const gl::Dialect dialect = evidence::dialect_of(context);
    lines_.push_back(fmt::format("make_current({{{}, {}, Api::{}, {}, {:#x}}},\n      {},\n      {});",
                                 static_cast<int>(binding.context), static_cast<int>(context.group),
                                 kApis[static_cast<std::size_t>(dialect.api)], dialect.version, context.flags,
                                 window_text(binding.draw), window_text(binding.read)));
    return true;
  }

  void leave_out(const format::Call& call) {
    const std::string& name = call.function->name;
    if (name.starts_with("glGet") || name.starts_with("glIs") || !totals_.left_out.insert(name).second)
      return;
    lines_.push_back(fmt::format("left_out({});", string_literal(name)));
  }

  // An error that the program had may have come from a call that is not made here.
  void check_earlier_errors(ExportedContext& context, const format::Call& call, GLenum recorded) {
    const bool anywhere = !std::exchange(context.errors_may_be_harmless, false);
    lines_.push_back(recorded == GL_NO_ERROR
                         ? fmt::format("expect_no_errors_before({}, {});", call.number, anywhere)
                         : "clear_errors();");
  }

  void check_error(ExportedContext& context, const format::Call& call, const pb::Notes& notes) {
    const GLenum error = notes.errors->raised;
    const Hook hook = call.function->command->hook;
    // What stands in for these cannot fail as they did.
    const bool is_replaced =
        hook == Hook::kExternalMemory || hook == Hook::kProgramBinary || notes.query_result;
    context.errors_may_be_harmless = false;
    if (is_replaced) return lines_.push_back("clear_errors();");
    lines_.push_back(fmt::format("expect_error({}, {}, {});", call.number,
                                 error == GL_NO_ERROR ? "0" : source_.constant(error),
                                 call.marked(format::mark::kCopy)));
    ++totals_.error_checks;
  }

  void add_checks(const format::Call& call, const pb::Notes& notes) {
    for (std::string& line : checks_.statements(call, notes)) {
      ++totals_.image_checks;
      lines_.push_back(std::move(line));
    }
  }

  void close_function(format::FrameNumber frame) {
    if (lines_.empty()) return;
    if (trace_.calls() > kMostPlainCalls) {
      main_body_ += fmt::format("  run_packed(kShapes, {}, {});  // frame {}\n",
                                source_.data(packer_.pack(lines_)), lines_.size(), frame);
      return lines_.clear();
    }
    part_ = std::exchange(frame_, frame) == frame ? part_ + 1 : 1;
    const std::string name =
        part_ == 1 ? fmt::format("frame_{}", frame) : fmt::format("frame_{}_part_{}", frame, part_);
    functions_ += "static void " + name + "() {\n";
    for (const std::string& line : lines_) functions_ += "  " + line + "\n";
    functions_ += "}\n\n";
    main_body_ += "  " + name + "();\n";
    lines_.clear();
  }

  const format::Trace& trace_;
  format::Cursor cursor_;
  Source source_;
  std::vector<std::string> lines_;  // of the open function
  CallWriter calls_;
  CheckWriter checks_;
  StatementPacker packer_;
  Exported totals_;

  state::Follower follower_;
  std::map<std::uint32_t, ExportedContext> contexts_;
  pb::Binding current_;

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
  Exported totals = exporter.run(on_progress);
  write_file(folder + "/main.cpp", exporter.main_text());
  write_file(folder + "/declarations.h", exporter.declarations());
  write_file(folder + "/data.bin", data.read(0, data.size()) + '\0');
  for (const RuntimeFile& file : runtime_files()) write_file(folder + "/" + file.path, file.text);
  return totals;
}

}  // namespace glw::inspector
