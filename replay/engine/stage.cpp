#include "replay/engine/stage.h"

#include <utility>

#include "evidence/contexts.h"
#include "replay/compare/kinship.h"

namespace glw::replay {
namespace {

constexpr std::size_t kMostContexts = 1024;
constexpr std::size_t kMostSurfaces = 4096;

class PrivateContext final : public gl::Sidecar {
 public:
  PrivateContext(Stage& stage, Context& owner) : stage_(stage), owner_(owner) {}
  ~PrivateContext() override {
    if (handle_ != nullptr) stage_.driver.destroy_context(handle_);
  }

  gl::Context* enter() override {
    if (!std::exchange(tried_, true)) handle_ = stage_.driver.create_own_context(owner_.handle);
    if (handle_ == nullptr || !stage_.driver.make_current(handle_, nullptr, nullptr)) return nullptr;
    if (!context_) context_.emplace(stage_.driver.functions(), owner_.group->shared).is_sidecar = true;
    return &*context_;
  }

  void leave() override { stage_.restore(); }

 private:
  Stage& stage_;
  Context& owner_;
  bool tried_ = false;
  Driver::Handle handle_ = nullptr;
  std::optional<gl::Context> context_;
};

}  // namespace

Stage::Stage(Driver& used, bool uses_front_buffers, Events events)
    : driver(used), uses_front_buffers_(uses_front_buffers), events_(std::move(events)) {}

Stage::~Stage() {
  static_cast<void>(driver.make_current(nullptr, nullptr, nullptr));
  while (!contexts_.empty()) end_context(contexts_.begin()->first);
  for (const auto& [id, group] : groups_) {
    if (group->keeper != nullptr) driver.destroy_context(group->keeper);
  }
  if (helper_handle_ != nullptr) driver.destroy_context(helper_handle_);
}

Context* Stage::switch_thread(format::ThreadNumber thread) {
  thread_ = thread;
  const auto found = threads_.find(thread);
  Context* wanted = found != threads_.end() ? found->second : nullptr;
  if (std::exchange(current_, wanted) != wanted) restore();
  return current_;
}

void Stage::for_each_context(const std::function<void(Context&)>& visit) {
  Context* const before = current_;
  for (auto& [id, context] : contexts_) {
    if (std::exchange(current_, &context) != &context) restore();
    visit(context);
  }
  if (std::exchange(current_, before) != before) restore();
}

void Stage::restore() {
  if (current_ == nullptr) return;
  const Surface* draw = current_->draw.get();
  const Surface* read = draw != nullptr ? current_->read.get() : nullptr;
  Driver::Handle source = read != nullptr ? read->holder_of(!current_->window_buffers.read_front) : nullptr;
  if (!driver.make_current(current_->handle, read != nullptr ? draw->main : nullptr, source)) {
    throw CannotRun(read != nullptr ? "the driver will not make a context current on a pbuffer"
                                    : "the driver will not make a context current without a surface");
  }
  if (current_->gl)
    current_->gl->read_drawable = read != nullptr ? evidence::drawable_of(read->actual) : gl::Drawable{};
}

void Stage::bind(const pb::Binding& binding) {
  threads_.erase(thread_);
  current_ = nullptr;
  if (binding.context == 0 || (!binding.first_use && !contexts_.contains(binding.context))) return;
  std::shared_ptr<Surface> draw = surface_for(binding.draw);
  std::shared_ptr<Surface> read = surface_for(binding.read);
  const bool is_new = !contexts_.contains(binding.context);
  if (is_new) {
    if (contexts_.size() >= kMostContexts)
      throw CannotRun("the trace has more than the limit of 1024 contexts at once");
    try {
      create_context(contexts_[binding.context], binding);
    } catch (const CannotRun&) {
      contexts_.erase(binding.context);
      throw;
    }
  }
  current_ = threads_[thread_] = &contexts_.at(binding.context);
  // The old surfaces must stay until the context has left them.
  std::swap(current_->draw, draw);
  std::swap(current_->read, read);
  restore();
  if (is_new) meet_context(*current_);
}

void Stage::create_context(Context& context, const pb::Binding& binding) {
  context.id = binding.context;
  context.recorded = *binding.first_use;
  std::shared_ptr<Group>& group = groups_[context.recorded.group];
  if (!group) group = std::make_shared<Group>();
  context.group = group;
  const gl::Dialect dialect = evidence::dialect_of(context.recorded);
  context.handle = driver.create_context(
      dialect, context.recorded.flags, group->members.empty() ? group->keeper : group->members.front(),
      binding.draw ? binding.draw->config.value_or(kPlainConfig) : kPlainConfig);
  if (context.handle == nullptr) throw CannotRun("the driver cannot make a context for " + dialect.name());
  group->members.push_back(context.handle);
}

void Stage::meet_context(Context& context) {
  context.sidecar = std::make_unique<PrivateContext>(*this, context);
  context.state = std::make_shared<state::Context>(context.group->shared);
  context.gl.emplace(driver.functions(), context.state).sidecar = context.sidecar.get();
  context.state->is_legacy = context.gl->has.legacy;
  if (context.read) context.gl->read_drawable = evidence::drawable_of(context.read->actual);
  context.same_renderer =
      context.recorded.driver &&
      kinship_of(*context.recorded.driver, evidence::describe_driver(*context.gl)) == Kinship::kSameBuild &&
      context.gl->dialect == evidence::dialect_of(context.recorded);
  context.all_arrays = gl::existing_arrays(*context.gl);
  events_.context_made(*context.gl);
}

std::shared_ptr<Surface> Stage::surface_for(const std::optional<pb::Surface>& facts) {
  if (!facts) return nullptr;
  if (surfaces_.size() >= kMostSurfaces) surfaces_.erase(surfaces_.begin());
  std::shared_ptr<Surface>& surface = surfaces_[facts->id];
  if (!surface) surface = std::make_shared<Surface>(driver);
  update_surface(*facts);
  return surface;
}

void Stage::update_surface(const pb::Surface& facts) {
  Surface* surface = find_surface(facts.id);
  if (surface == nullptr || !surface->update(facts, uses_front_buffers_)) return;
  if (const std::string mismatch = surface->mismatch(); !mismatch.empty()) events_.warn(mismatch);
  restore();
  events_.surface_made(*surface);
}

Surface* Stage::find_surface(std::uint32_t id) const {
  const auto found = surfaces_.find(id);
  return found != surfaces_.end() ? found->second.get() : nullptr;
}

void Stage::end_context(std::uint32_t id) {
  const auto found = contexts_.find(id);
  if (found == contexts_.end()) return;
  Context& context = found->second;
  std::erase_if(threads_, [&](const auto& entry) { return entry.second == &context; });
  if (current_ == &context) current_ = nullptr;
  if (current_ == nullptr) static_cast<void>(driver.make_current(nullptr, nullptr, nullptr));
  Group& group = *context.group;
  std::erase(group.members, context.handle);
  if (Driver::Handle old = std::exchange(group.keeper, context.handle)) driver.destroy_context(old);
  contexts_.erase(found);
}

void Stage::end_objects(const pb::Notes& notes) {
  for (const std::uint32_t id : notes.ended_contexts) end_context(id);
  for (const std::uint32_t id : notes.ended_groups) {
    const auto found = groups_.find(id);
    if (found == groups_.end() || !found->second->members.empty()) continue;
    if (found->second->keeper != nullptr) driver.destroy_context(found->second->keeper);
    groups_.erase(found);
  }
  for (const std::uint32_t id : notes.ended_surfaces) surfaces_.erase(id);
}

void Stage::with_helper(Driver::Handle draw, Driver::Handle read,
                        const std::function<void(gl::Context&)>& work) {
  if (current_ != nullptr && current_->gl && !current_->gl->lists.in_primitive()) driver.functions().Finish();
  if (helper_handle_ == nullptr) helper_handle_ = driver.create_own_context(nullptr);
  if (helper_handle_ == nullptr || !driver.make_current(helper_handle_, draw, read)) {
    throw CannotRun("the driver will not make a second context current on a pbuffer");
  }
  if (!helper_) helper_.emplace(driver.functions(), std::make_shared<gl::History>());
  work(*helper_);
  driver.functions().Finish();
  restore();
}

}  // namespace glw::replay
