// GLX and EGL calls. Replay does not repeat them: it follows the notes that are made here, which mean the
// same for both.
#include "capture/topics.h"
#include "capture/window/registry.h"
#include "capture/window/window_system.h"
#include "evidence/contexts.h"

namespace glw::capture {
namespace {

using gl::Hook;
using gl::Key;
using Kind = pb::Surface::Kind;

WindowSystem& system_of(const Call& call) { return call.command.family == gl::Family::kGlx ? glx() : egl(); }

// Every call on a context or a surface takes the display and then that.
void* display_of(const Call& call) { return reinterpret_cast<void*>(call.words[0]); }

std::shared_ptr<Surface> surface_of(const Call& call) {
  return Registry::instance().find_surface(call.words[1]);
}

bool succeeded(const Call& call) { return call.command.result().code == 'v' || call.result != 0; }

void add_context(Call& call) {
  const gl::Arguments& arguments = call.arguments;
  const gl::Word share = arguments.wide(Key::kShareContext, arguments.wide(Key::kShareList));
  Registry::instance().add_context(system_of(call), display_of(call), reinterpret_cast<void*>(call.result),
                                   reinterpret_cast<void*>(share));
}

void add_surface(Call& call) {
  const Kind kind = call.command.work == gl::Work::kMakePbuffer  ? Kind::kPbuffer
                    : call.command.work == gl::Work::kMakePixmap ? Kind::kPixmap
                                                                 : Kind::kWindow;
  Surface& surface = *Registry::instance().add_surface(system_of(call), display_of(call), call.result, kind);
  surface.has_contents = kind == Kind::kPixmap;
  surface.system->describe_new_surface(surface, call.arguments);
}

// GLX takes a plain X window without being told of it first.
std::shared_ptr<Surface> current_surface(WindowSystem& system, void* display, std::uintptr_t handle) {
  if (handle == 0) return nullptr;
  std::shared_ptr<Surface> surface = Registry::instance().find_surface(handle);
  if (!surface || surface->display != display)
    surface = Registry::instance().add_surface(system, display, handle, Kind::kWindow);
  surface->size_is_stale = true;
  return surface;
}

void describe_surfaces(Context& context) {
  // A program may change contexts many times in a frame, and a configuration does not change.
  if (context.draw && !context.gl->lists.in_primitive() &&
      context.draw->described_in.insert(context.id).second) {
    pb::Config config = evidence::describe_config(*context.gl);
    context.system->complete_config(*context.draw, config);
    config.preserved = context.draw->facts.config && context.draw->facts.config->preserved;
    context.draw->facts.config = config;
  }
  for (Surface* surface : {context.draw.get(), context.read.get()}) {
    if (surface == nullptr) continue;
    if (surface->facts.width == 0) update_size(*surface);
    if (!surface->facts.config)
      surface->facts.config = context.draw ? context.draw->facts.config.value_or(pb::Config{}) : pb::Config{};
  }
  context.gl->read_drawable = context.read ? evidence::drawable_of(context.read->facts) : gl::Drawable{};
}

void note_binding(Call& call) {
  pb::Binding& binding = call.notes().binding.emplace();
  if (call.context == nullptr) return;
  Context& context = *call.context;
  binding.context = context.id;
  if (context.draw) binding.draw = context.draw->facts;
  if (context.read) binding.read = context.read->facts;
  if (std::exchange(context.announced, true)) return;
  binding.first_use = evidence::describe_context(*context.gl);
  binding.first_use->group = context.group->id;
  call.recording.name_driver(*binding.first_use->driver);
}

void follow_current(Call& call) {
  WindowSystem& system = system_of(call);
  const WindowSystem::Current now = system.current();
  std::shared_ptr<Context>& context = call.thread.context;
  if (context && context->system != &system && now.context == nullptr) return;
  const bool same_context = context && context->handle == now.context;
  const auto handle = [](const std::shared_ptr<Surface>& surface) { return surface ? surface->handle : 0; };
  if (same_context && handle(context->draw) == now.draw && handle(context->read) == now.read) return;
  if (!same_context) {
    if (context) Registry::instance().release(*context, call.notes());
    context = Registry::instance().find_context(now.context);
    if (!context && now.context != nullptr)
      context = Registry::instance().add_context(system, now.display, now.context, nullptr);
  }
  call.context = context.get();
  if (context) {
    if (!context->gl) {
      context->sidecar = make_sidecar(*context);
      context->state = std::make_shared<state::Context>(context->group->shared);
      context->gl.emplace(system.functions(), context->state).sidecar = context->sidecar.get();
      context->state->is_legacy = context->gl->has.legacy;
      if (call.recording.options.takes_snapshots()) {
        context->ledger.emplace(*context->gl, *context->state, context->group->ledger, nullptr);
        context->gl->take_error();
      }
      context->reads_window_as_bgra =
          context->gl->dialect.at_least(12, 0) || context->gl->has_extension("GL_EXT_read_format_bgra");
    }
    if (!context->current) ++context->group->current_contexts;
    context->memory = &call.thread.memory;
    context->draws_are_routine = false;
    context->current = context->externals_are_stale = true;
    context->draw = current_surface(system, now.display, now.draw);
    context->read = current_surface(system, now.display, now.read);
    describe_surfaces(*context);
  }
  note_binding(call);
}

// A program that asks for the back buffer's age, or to have it kept, relies on what it holds.
void note_reliance_on_back_buffer(Call& call) {
  constexpr std::array<gl::Word, 2> kBufferAge{0x20F4, 0x313D};
  constexpr gl::Word kSwapBehavior = 0x3093;
  constexpr gl::Word kPreserved = 0x3094;
  const gl::Word attribute = call.words[2];
  if (attribute != kBufferAge[0] && attribute != kBufferAge[1] &&
      (attribute != kSwapBehavior || call.words[3] != kPreserved))
    return;
  const std::shared_ptr<Surface> surface = surface_of(call);
  if (!surface) return;
  if (!surface->facts.config) surface->facts.config.emplace();
  if (!std::exchange(surface->facts.config->preserved, true)) call.notes().resized.push_back(surface->facts);
}

}  // namespace

void announce_context(Call& call) {
  say("this forked process goes on with its parent's context, whose earlier state is not in its trace");
  note_binding(call);
}

void before_window_call(Call& call) {
  if (call.command.hook != Hook::kSwap) return;
  const bool current =
      call.context != nullptr && call.context->draw && call.context->draw->handle == call.words[1];
  const std::shared_ptr<Surface> surface = current ? call.context->draw : surface_of(call);
  if (surface && call.command.work == gl::Work::kSwapPart && surface->facts.config)
    surface->facts.config->preserved = true;
  end_frame(call, surface.get(), true);
}

void after_window_call(Call& call) {
  if (call.watches_errors()) call.set_errors_aside();
  if (!succeeded(call)) return;
  Registry& registry = Registry::instance();
  switch (call.command.hook) {
    case Hook::kCreateContext: return add_context(call);
    case Hook::kCreateSurface: return add_surface(call);
    case Hook::kDestroyContext:
      return registry.destroy_context(reinterpret_cast<void*>(call.words[1]), call.notes());
    case Hook::kDestroySurface: return registry.destroy_surface(call.words[1], call.notes());
    case Hook::kTerminate: return registry.destroy_all_of(display_of(call), call.notes());
    case Hook::kSwap:
      if (Surface* surface = call.context != nullptr ? call.context->draw.get() : nullptr;
          surface != nullptr && surface->handle == call.words[1]) {
        surface->requests_at_swap = surface->system->requests_sent(*surface);
      }
      return;
    case Hook::kMakeCurrent: return follow_current(call);
    case Hook::kSurfaceAttribute: return note_reliance_on_back_buffer(call);
    case Hook::kCreateImage: return after_create_image(call);
    case Hook::kBindSurface: {
      const std::shared_ptr<Surface> surface = surface_of(call);
      return after_bind_surface(call, surface ? surface->texture_target : GL_TEXTURE_2D);
    }
    default: return;
  }
}

}  // namespace glw::capture
