// A GL context and its share group. Only the thread to which a context is current may touch it, and it
// holds the share group's lock while it does.
#pragma once

#include <map>
#include <utility>

#include "gl/dialect.h"
#include "soft/buffer/buffer.h"
#include "soft/context/display_list.h"
#include "soft/context/group_lock.h"
#include "soft/draw/state.h"
#include "soft/fixed/state.h"
#include "soft/pixels/state.h"
#include "soft/program/state.h"
#include "soft/raster/state.h"
#include "soft/texture/state.h"
#include "soft/vertex/state.h"

namespace glw::soft {

struct DebugState;
struct Framebuffer;
struct Renderbuffer;

struct ShareGroup {
  ShareGroup();
  ~ShareGroup();

  GroupLock lock;
  const Context* last_caller = nullptr;
  std::unique_ptr<pipeline::Renderer> renderer;  // before the objects, whose memory it must outlive
  Objects<Buffer> buffers;
  Objects<Texture> textures;
  Objects<Sampler> samplers;
  Objects<Renderbuffer> renderbuffers;
  Objects<Framebuffer> framebuffers;  // those of EXT_framebuffer_object; the others belong to one context
  Objects<Object> syncs;
  std::map<GLuint, std::shared_ptr<const DisplayList>> lists;
  SharedPrograms programs;
  std::map<std::pair<GLenum, GLuint>, std::string> labels;  // by kind of object and name
};

struct FramebufferState {
  Objects<Framebuffer> objects;
  std::shared_ptr<Framebuffer> window_draw;  // framebuffer 0, as each target sees it
  std::shared_ptr<Framebuffer> window_read;
  std::shared_ptr<Framebuffer> draw;  // never null
  std::shared_ptr<Framebuffer> read;
  std::shared_ptr<Renderbuffer> renderbuffer;
};

// Puts back a piece of state that glPushAttrib saved.
using Restore = std::function<void()>;
using AttributeStack = std::vector<std::vector<Restore>>;

struct Context {
  Context(gl::Dialect spoken, GLbitfield context_flags, std::shared_ptr<ShareGroup> group);
  Context(const Context&) = delete;
  ~Context();

  // Records an error without leaving the command. See also error.h.
  void error(GLenum code);
  // Draws the vertices that immediate mode has held back.
  void flush_batch();

  // Any capability of glEnable but those that a texture unit, a viewport or a draw buffer has, and the vertex
  // arrays.
  [[nodiscard]] bool enabled(GLenum capability) const { return capabilities[capability]; }
  [[nodiscard]] pipeline::Renderer& renderer() const { return *shared->renderer; }

  const std::shared_ptr<ShareGroup> shared;
  const gl::Dialect dialect;
  const unsigned dialect_bit;  // kCompat, kCore, kEs1 or kEs2
  const GLbitfield flags;      // GL_CONTEXT_FLAGS

  GLenum reset_strategy = GL_NO_RESET_NOTIFICATION;
  GLenum first_error = GL_NO_ERROR;
  std::bitset<0x10000> capabilities;  // by enum
  std::map<GLenum, GLenum> hints;     // those that were set
  std::shared_ptr<DebugState> debug;
  ListState lists;
  AttributeStack attribute_stack;
  AttributeStack client_attribute_stack;

  BufferBindings buffers;
  TextureState texture;
  FramebufferState framebuffer;
  PixelState pixel;
  RasterState raster;
  FixedState fixed;
  VertexState vertex;
  ProgramState program;
  DrawState draw;
};

// Held while a context works on what it shares.
class ContextCall {
 public:
  explicit ContextCall(Context& ctx) : guard_(ctx.shared->lock) {
    // Another context may have freed an image that this one's cached draw state points to.
    if (std::exchange(ctx.shared->last_caller, &ctx) != &ctx) ctx.draw.stale = true;
  }

 private:
  GroupLock::Guard guard_;
};

extern constinit thread_local Context* current_context;

}  // namespace glw::soft
