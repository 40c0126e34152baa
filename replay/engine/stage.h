// The contexts and surfaces of a replay, which follow the notes on GLX and EGL calls. All threads of the
// trace run on one, which switches contexts for them.
#pragma once

#include <functional>

#include "format/call.h"
#include "replay/engine/context.h"

namespace glw::replay {

class Stage {
 public:
  struct Events {
    std::function<void(const std::string&)> warn;
    std::function<void(const gl::Context&)> context_made;
    std::function<void(Surface&)> surface_made;
  };

  Stage(Driver& used, bool uses_front_buffers, Events events);
  ~Stage();

  // Makes the thread's context current. Null if it has none.
  Context* select(format::ThreadNumber thread) {
    return thread == thread_ ? current_ : switch_thread(thread);
  }
  [[nodiscard]] Context* current() const { return current_; }
  // Visits every context, with that one current.
  void for_each_context(const std::function<void(Context&)>& visit);

  // Those that have a context.
  [[nodiscard]] const std::map<format::ThreadNumber, Context*>& threads() const { return threads_; }
  [[nodiscard]] const std::map<std::uint32_t, std::shared_ptr<Surface>>& surfaces() const {
    return surfaces_;
  }

  void bind(const pb::Binding& binding);
  void update_surface(const pb::Surface& facts);
  void end_objects(const pb::Notes& notes);
  // Null if no context has used it.
  [[nodiscard]] Surface* find_surface(std::uint32_t id) const;

  // Runs `work` in a context of our own, whose state is the initial one, on these pbuffers.
  void with_helper(Driver::Handle draw, Driver::Handle read, const std::function<void(gl::Context&)>& work);
  // Makes the current context current again, with the pbuffers that it should have now.
  void restore();

  Driver& driver;

 private:
  Context* switch_thread(format::ThreadNumber thread);
  void create_context(Context& context, const pb::Binding& binding);
  void meet_context(Context& context);
  std::shared_ptr<Surface> surface_for(const std::optional<pb::Surface>& facts);
  void end_context(std::uint32_t id);

  bool uses_front_buffers_;
  Events events_;
  std::map<std::uint32_t, Context> contexts_;
  std::map<std::uint32_t, std::shared_ptr<Group>> groups_;
  std::map<std::uint32_t, std::shared_ptr<Surface>> surfaces_;
  std::map<format::ThreadNumber, Context*> threads_;
  format::ThreadNumber thread_ = 0;
  Context* current_ = nullptr;
  Driver::Handle helper_handle_ = nullptr;
  std::optional<gl::Context> helper_;
};

}  // namespace glw::replay
