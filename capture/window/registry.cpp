#include "capture/window/registry.h"

#include "capture/window/window_system.h"

namespace glw::capture {
namespace {

void end_context(Context& context, pb::Notes& notes) {
  context.sidecar.reset();
  if (context.gl) context.gl->sidecar = nullptr;
  if (context.announced) notes.ended_contexts.push_back(context.id);
  if (--context.group->contexts == 0) notes.ended_groups.push_back(context.group->id);
}

}  // namespace

Registry& Registry::instance() {
  static auto* const registry = new Registry;  // calls may come after static destructors have run
  return *registry;
}

std::unique_lock<std::timed_mutex> Registry::keep_order() {
  constexpr std::chrono::seconds kPatience{2};
  return {locks_->order, std::chrono::system_clock::now() + kPatience};
}

std::shared_ptr<Context> Registry::add_context(WindowSystem& system, void* display, void* handle,
                                               void* share) {
  const std::lock_guard lock(locks_->members);
  auto context = std::make_shared<Context>();
  context->system = &system;
  context->display = display;
  context->handle = handle;
  context->id = ++context_count_;
  if (const std::shared_ptr<Context> other = find_context(share)) {
    context->group = other->group;
  } else {
    context->group = std::make_shared<Group>();
    context->group->id = context->id;
  }
  ++context->group->contexts;
  return contexts_[handle] = context;
}

std::shared_ptr<Surface> Registry::add_surface(WindowSystem& system, void* display, std::uintptr_t handle,
                                               pb::Surface::Kind kind) {
  const std::lock_guard lock(locks_->members);
  return surfaces_[handle] =
             std::make_shared<Surface>(Surface{.system = &system,
                                               .display = display,
                                               .handle = handle,
                                               .native = handle,
                                               .facts = {.id = ++surface_count_, .kind = kind}});
}

std::shared_ptr<Context> Registry::find_context(void* handle) const {
  const std::lock_guard lock(locks_->members);
  const auto found = contexts_.find(handle);
  return found != contexts_.end() ? found->second : nullptr;
}

std::shared_ptr<Surface> Registry::find_surface(std::uintptr_t handle) const {
  const std::lock_guard lock(locks_->members);
  const auto found = surfaces_.find(handle);
  return found != surfaces_.end() ? found->second : nullptr;
}

void Registry::destroy_context(void* handle, pb::Notes& notes) {
  const std::lock_guard lock(locks_->members);
  const std::shared_ptr<Context> context = find_context(handle);
  if (!context) return;
  context->destroyed = true;
  if (!context->current) end_context(*context, notes);
  contexts_.erase(handle);
}

void Registry::destroy_surface(std::uintptr_t handle, pb::Notes& notes) {
  const std::lock_guard lock(locks_->members);
  const std::shared_ptr<Surface> surface = find_surface(handle);
  if (!surface) return;
  surface->destroyed = true;
  notes.ended_surfaces.push_back(surface->facts.id);
  surfaces_.erase(handle);
}

void Registry::destroy_all_of(void* display, pb::Notes& notes) {
  const std::lock_guard lock(locks_->members);
  for (const auto& [handle, context] : decltype(contexts_)(contexts_)) {
    if (context->display == display) destroy_context(handle, notes);
  }
  for (const auto& [handle, surface] : decltype(surfaces_)(surfaces_)) {
    if (surface->display == display) destroy_surface(handle, notes);
  }
}

void Registry::release(Context& context, pb::Notes& notes) {
  const std::lock_guard lock(locks_->members);
  if (std::exchange(context.current, false)) --context.group->current_contexts;
  context.draw.reset();
  context.read.reset();
  if (context.destroyed) end_context(context, notes);
}

void Registry::forget_what_was_recorded() {
  locks_ = new Locks;  // a thread that the child lacks may hold the old ones
  for (auto& [handle, context] : contexts_) context->announced = false;
}

}  // namespace glw::capture
