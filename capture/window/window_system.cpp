#include "capture/window/window_system.h"

#include "capture/options.h"
#include "capture/window/visibility.h"

namespace glw::capture {
namespace {

class PrivateContext final : public gl::Sidecar {
 public:
  explicit PrivateContext(Context& owner) : owner_(owner) {}
  ~PrivateContext() override {
    if (handle_ != nullptr) owner_.system->destroy_private_context(owner_, handle_);
  }

  gl::Context* enter() override {
    // What was destroyed while it was current could not be made current again.
    if (owner_.destroyed || (owner_.draw && owner_.draw->destroyed) ||
        (owner_.read && owner_.read->destroyed))
      return nullptr;
    if (!std::exchange(tried_, true)) {
      // Desktop OpenGL reads every format, so it is the better one wherever the driver lets the two share.
      handle_ = owner_.system->create_private_context(owner_, true);
      if (handle_ == nullptr) handle_ = owner_.system->create_private_context(owner_, false);
      static std::atomic_flag warned;
      if (handle_ == nullptr && !warned.test_and_set())
        say("the driver makes no second context to read textures in, so some evidence is left out");
    }
    if (handle_ == nullptr || !owner_.system->switch_to(owner_, handle_)) return nullptr;
    if (!context_) context_.emplace(owner_.gl->gl, owner_.group->shared).is_sidecar = true;
    return &*context_;
  }

  void leave() override { owner_.system->switch_to(owner_, nullptr); }

 private:
  Context& owner_;
  bool tried_ = false;
  void* handle_ = nullptr;
  std::optional<gl::Context> context_;
};

}  // namespace

bool update_size(Surface& surface) {
  if (surface.destroyed || (surface.facts.kind != pb::Surface::Kind::kWindow && surface.facts.width != 0))
    return false;
  const auto size = surface.system->size_of(surface);
  if (!size || *size == std::array{surface.facts.width, surface.facts.height}) return false;
  surface.facts.width = (*size)[0];
  surface.facts.height = (*size)[1];
  return true;
}

bool reads_undefined_pixels(const Context& context) {
  const Surface* surface = context.read.get();
  if (surface == nullptr || surface->facts.kind != pb::Surface::Kind::kWindow) return false;
  // Mesa renders into buffers of its own, whatever hides the window.
  if (context.gl->string(GL_VERSION).find("Mesa") != std::string::npos || !is_partly_hidden(surface->native))
    return false;
  static std::atomic_flag warned;
  if (!warned.test_and_set())
    say("while the window is hidden or covered, its pixels are not kept as evidence");
  return true;
}

std::unique_ptr<gl::Sidecar> make_sidecar(Context& context) {
  return std::make_unique<PrivateContext>(context);
}

}  // namespace glw::capture
