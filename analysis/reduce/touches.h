// Works out which cells a draw, a clear, a copy or an upload reads and writes.
#pragma once

#include <initializer_list>
#include <unordered_map>

#include "analysis/reduce/effects.h"
#include "state/follower.h"

namespace glw::replay {

// Gives each different list of words a small number.
class Numbering {
 public:
  std::uint32_t of(std::span<const gl::Word> words);
  std::uint32_t of(std::initializer_list<gl::Word> words) { return of({words.begin(), words.size()}); }
  [[nodiscard]] std::uint32_t size() const { return numbers_.size(); }

 private:
  std::unordered_map<std::uint64_t, std::uint32_t> numbers_;
};

// Gathers the touches of one call.
class Touches {
 public:
  Touches(Numbering& numbering, const state::TracedContext& context)
      : numbering_(numbering), context_(context), state_(*context.state) {}

  // `always` stands for texturing that a display list turns on.
  void sample_bound_textures(bool always);
  void read_texture(GLuint name);
  void read_window(std::uint32_t surface);
  // Each of these is for the framebuffer that the call names, or else the bound one.
  void read_framebuffer(const gl::Arguments& call);
  void draw(const gl::Arguments& call);
  // `may_replace` is false where the window has two colour buffers in use.
  void clear(const gl::Arguments& call, GLbitfield buffers, bool may_replace);
  void accumulate();
  // For a command of gl::writes_texture that addresses one texture.
  void write_texture(const gl::Arguments& call);
  void set_texture_parameter(const gl::Arguments& call);
  void use_list(GLuint name, Touch::Mode mode);

  std::vector<Touch> found;

 private:
  enum class Object : std::uint8_t { kWindow, kRenderbuffer, kTexture, kList };
  // A texture's base level is its kColor, whatever its format; its other images are kRest.
  enum class Part : std::uint8_t { kColor, kDepth, kStencil, kRest, kStorage };
  struct Target {
    GLbitfield buffer;
    Cell cell;
    bool is_whole;
  };

  Cell cell(Object object, GLuint name, Part part);
  std::vector<Target> targets(const state::Framebuffer* framebuffer,
                              const std::optional<pb::Surface>& window);
  [[nodiscard]] const state::Framebuffer* draw_framebuffer(const gl::Arguments& call) const;

  Numbering& numbering_;
  const state::TracedContext& context_;
  const state::Context& state_;
};

}  // namespace glw::replay
