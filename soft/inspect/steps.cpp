// The shader debugger's run of one invocation.
#include "soft/inspect/parts.h"
#include "soft/inspect/tracer.h"
#include "soft/program/objects.h"

namespace glw::soft::inspect {
namespace {

constexpr std::size_t kLogWords = 1 << 20;
constexpr std::size_t kMostSteps = 20000;

std::string text_of(const glsl::Type& type, const std::uint32_t* words) {
  return value_text(type.scalar, type.rows(), type.columns(), words);
}

// Turns the log into steps. Each is one visit to a line, with what has changed when that is done.
class Steps {
 public:
  void add(const Probe& probe, const std::uint32_t* words) {
    std::string name = probe.name;
    for (int i = 0; i < probe.indices; ++i)
      name.replace(name.find(Probe::kIndex), 1, number_text(glsl::Scalar::kInt, words++));
    switch (probe.kind) {
      case Probe::kLine:
        if (steps.empty() || steps.back()["line"] != probe.line || steps.back()["frame"] != stack_.back())
          begin(probe.line);
        is_in_step_ = true;
        break;
      case Probe::kEnter:
        frames.push_back({{"function", name}, {"caller", stack_.empty() ? Json() : Json(stack_.back())}});
        stack_.push_back(frames.size() - 1);
        is_in_step_ = false;
        break;
      case Probe::kLeave:
        if (stack_.size() > 1) stack_.pop_back();
        break;
      case Probe::kLookup:
        if (steps.empty()) break;
        steps.back()["lookups"].push_back(
            {{"sampler", name},
             {"coordinates", text_of(*probe.coordinates, words + probe.type->components)},
             {"texel", text_of(*probe.type, words)}});
        break;
      case Probe::kDiscard: is_discarded = true; break;
      default: add_values(name, probe, words);
    }
  }

  Json steps = Json::array();
  Json frames = Json::array();
  bool is_discarded = false;

 private:
  void begin(std::uint32_t line) {
    steps.push_back({{"line", line},
                     {"frame", stack_.back()},
                     {"values", std::exchange(early_, Json::array())},
                     {"lookups", Json::array()}});
  }

  void add_values(const std::string& name, const Probe& probe, const std::uint32_t* words) {
    Json& values = is_in_step_ ? steps.back()["values"] : early_;
    for (const glsl::Leaf& leaf : glsl::leaves_of(name, *probe.type)) {
      for (int element = 0; element < leaf.elements() && !leaf.type->is_opaque(); ++element) {
        values.push_back(
            {{"name", leaf.name + (leaf.array_size != 0 ? "[" + std::to_string(element) + "]" : "")},
             {"type", type_text(leaf.type->scalar, leaf.type->rows(), leaf.type->columns())},
             {"value",
              text_of(*leaf.type, words + leaf.component + std::ptrdiff_t{element} * leaf.type->components)},
             {"frame", probe.kind == Probe::kLocal ? Json(stack_.back()) : Json()}});
      }
    }
  }

  std::vector<std::size_t> stack_;  // of frames
  Json early_ = Json::array();      // parameters and initial values, which wait for the function's first line
  bool is_in_step_ = false;
};

}  // namespace

Json step_through(Context& ctx, glsl::Stage stage, const pipeline::Shader& shader,
                  const std::function<void(const pipeline::Shader&)>& run) {
  const glsl::Executable* executable = stage_executable(ctx, stage);
  if (executable == nullptr || executable->stage(stage).module->text().empty())
    return {{"refusal", std::string("This call has no ") + glsl::stage_name(stage) + " shader in GLSL."}};
  const glsl::LinkedStage& linked = executable->stage(stage);
  const auto variant =
      std::ranges::find(linked.variants, shader.program, [](const auto& each) { return each.code.program; });
  if (variant == linked.variants.end()) return {};

  std::vector<std::uint32_t> log(kLogWords);
  pipeline::ShaderMemory memory = shader.memory != nullptr ? *shader.memory : pipeline::ShaderMemory();
  const std::size_t own_buffers = executable->storage_blocks.size() + executable->counter_buffers.size();
  memory.buffers.resize(own_buffers);
  memory.buffers.push_back(std::as_writable_bytes(std::span(log)));
  std::vector<Probe> probes;
  gl::DrawQuestion& question = *ctx.draw.question;
  const auto make = [&](const glsl::Translation& translation) {
    return make_tracer(translation, question, ir::memory::kFirstBound + static_cast<int>(own_buffers),
                       probes);
  };
  try {
    run({glsl::translate_with(make, *executable, stage, variant->input, variant->output).program,
         shader.uniforms, &memory});
  } catch (const glsl::LinkError&) {
    return {{"refusal", "This shader is too large to step through."}};
  }
  if (log[0] <= question.run) {
    question.run -= log[0];
    return {};
  }

  Steps found;
  std::size_t at = kFirstRecord;
  while (at < log.size() && log[at] - 1 < probes.size() &&
         at + 1 + probes[log[at] - 1].words() <= log.size() && found.steps.size() < kMostSteps) {
    const Probe& probe = probes[log[at] - 1];
    found.add(probe, &log[at + 1]);
    at += 1 + probe.words();
  }
  return {{"text", linked.module->text()},
          {"frames", std::move(found.frames)},
          {"steps", std::move(found.steps)},
          {"discarded", found.is_discarded},
          {"whole", at < log.size() && log[at] == 0}};
}

}  // namespace glw::soft::inspect
