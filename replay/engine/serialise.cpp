#include "replay/engine/serialise.h"
#include <algorithm>
#include <map>
#include <set>
#include "evidence/contexts.h"
#include "gl/context/framebuffers.h"
#include "replay/engine/window_buffers.h"

namespace glw::replay {
namespace {

using Kind = pb::ImageName::Kind;
using Object = pb::Part::Object;

class OnThread final : public evidence::Sink {
 public:
  explicit OnThread(evidence::Sink& sink) : sink_(sink) {}

  void write(const pb::Part& part, const format::Script& script, std::uint64_t version) override {
    sink_.write(with_thread(part), script, version);
  }
  bool repeat(const pb::Part& part, std::uint64_t version) override {
    return sink_.repeat(with_thread(part), version);
  }

  format::ThreadNumber thread = 0;

 private:
  [[nodiscard]] pb::Part with_thread(pb::Part part) const {
    part.thread = thread;
    return part;
  }

  evidence::Sink& sink_;
};

evidence::Need need_of(const pb::Needs& needs, std::uint32_t group, Object object, std::uint32_t name) {
  pb::ImageName wanted{object == Object::kTexture  ? Kind::kTexture
                       : object == Object::kBuffer ? Kind::kBuffer
                                                   : Kind::kRenderbuffer,
                       group, name};
  if (object == Object::kNone) wanted = {Kind::kWindow, name};
  if (object == Object::kTexture && needs.all_textures) return {};
  const auto found = std::ranges::find(needs.objects, std::optional(wanted), &pb::Need::name);
  if (found == needs.objects.end()) return {.is_needed = false};
  return {true, found->is_only_sampled && !needs.all_levels, found->is_written_first, found->ranges};
}

evidence::Subject subject_of(Context& context, const pb::Needs* needs) {
  evidence::Subject subject{.ledger = *context.ledger,
                            .binding = {.context = context.id, .first_use = context.recorded},
                            .window_buffers = context.window_buffers,
                            .is_between_frames = needs == nullptr || needs->is_between_frames,
                            .is_expendable = needs != nullptr};
  if (context.draw) subject.binding.draw = context.draw->recorded;
  if (context.read) subject.binding.read = context.read->recorded;
  if (needs != nullptr)
    subject.need_of = [needs, group = context.recorded.group](Object object, std::uint32_t name) {
      return need_of(*needs, group, object, name);
    };
  return subject;
}

void serialise_surface(Stage& stage, const evidence::Subject& subject, const Surface& surface,
                       evidence::Sink& sink) {
  const auto read = [&](bool front, gl::ClientFormat format) {
    if (const gl::Context* owner = format.format == GL_RGBA ? nullptr : owner_of_depth(stage, surface))
      return gl::read_window(*owner, GL_NONE, surface.whole(), format);
    std::optional<gl::Pixels> pixels;
    Driver::Handle pbuffer = format.format == GL_RGBA ? surface.holder_of(!front) : surface.main;
    stage.with_helper(pbuffer, pbuffer, [&](gl::Context& helper) {
      helper.read_drawable = evidence::drawable_of(surface.actual);
      helper.take_error();
      pixels = gl::read_pixels(helper, surface.whole(), format, {.window_is_bgra = true});
    });
    return pixels;
  };
  evidence::snapshot_surface(subject, surface.recorded, surface.other != nullptr, read, sink);
}

}  // namespace

void keep_ledger(Context& context) {
  context.ledger.emplace(
      *context.gl, *context.state, context.group->ledger,
      [&context](gl::ObjectKind kind, gl::Word actual) { return context.names(kind).recorded_name(actual); });
  context.gl->take_error();
}

bool can_serialise(Stage& stage, bool harmlessly) {
  bool can = true;
  stage.for_each_context([&](const Context& context) {
    can = can && !context.gl->lists.in_primitive() && !context.gl->lists.compiling() &&
          (!harmlessly || evidence::is_untouched_by_snapshot(*context.ledger));
  });
  return can;
}

void serialise(Stage& stage, evidence::Sink& sink, const pb::Needs* needs) {
  OnThread out(sink);
  out.thread = stage.threads().empty() ? 0 : stage.threads().begin()->first;
  std::set<std::uint32_t> groups;
  std::map<const Context*, pb::Binding> bindings;
  stage.for_each_context([&](Context& context) {
    context.gl->take_error();
    const evidence::Subject subject = subject_of(context, needs);
    evidence::snapshot_binding(subject, out);
    if (groups.insert(context.recorded.group).second) evidence::snapshot_group(subject, out);
    if (bindings.empty()) {
      for (const auto& [id, surface] : stage.surfaces()) serialise_surface(stage, subject, *surface, out);
    }
    evidence::snapshot_context(subject, out);
    (bindings[&context] = subject.binding).first_use.reset();
  });
  const auto bind = [&](const pb::Binding& binding) {
    format::Script script;
    script.note({.binding = binding});
    out.write({}, script, 0);
  };
  if (bindings.size() == 1 && stage.threads().size() == 1) return;
  if (!bindings.empty()) bind({});
  for (const auto& [thread, context] : stage.threads()) {
    out.thread = thread;
    bind(bindings[context]);
  }
}

}  // namespace glw::replay
