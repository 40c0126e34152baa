// Finds which contents a stretch of calls reads, so that a snapshot before it can leave out the rest.
#pragma once

#include <replay/worker/worker.proto.h>
#include <map>
#include <set>
#include "replay/engine/step.h"

namespace glw::replay {

class NeedsFinder {
 public:
  // After each call that went through a Step.
  void follow(Step& step);
  // For each call's evidence, and the frame that it shows.
  void follow(const Context& context, const pb::Notes& notes);

  [[nodiscard]] pb::Needs result() const;

 private:
  enum class Use : std::uint8_t { kSample, kRead, kWrite };
  using Key = std::tuple<pb::ImageName::Kind, std::uint32_t, std::uint32_t>;

  // Gives the need, which is new if nothing has touched the object yet.
  pb::Need& touch(pb::ImageName::Kind kind, std::uint32_t owner, std::uint32_t name, Use use);
  void touch(Context& context, const state::Image* image, Use use);
  void read(Context& context, const state::Buffer* buffer, std::uint64_t start = 0,
            std::uint64_t size = UINT64_MAX);
  void touch_framebuffer(Context& context, const state::Framebuffer* framebuffer, const Surface* window,
                         Use use);

  void follow_shaders(Context& context, bool samples_all);
  void follow_vertices(Step& step);
  void follow_lists(Step& step);
  void follow_buffers(Step& step);
  void follow_textures(Step& step);

  std::map<Key, pb::Need> needs_;
  std::set<std::uint32_t> lists_;
  bool all_textures_ = false;
  bool all_levels_ = false;
};

}  // namespace glw::replay
