// glFlush, glFinish and sync objects. Whatever can observe the pipeline's work waits for it by itself, so a
// fence has nothing to remember: to ask about one is to finish.
#include "soft/check/hooks.h"
#include "soft/context/registry.h"
#include "soft/pipeline/renderer.h"

namespace glw::soft {
namespace {

void flush(Context& ctx) { ctx.renderer().flush(); }

void finish(Context& ctx) { ctx.renderer().finish(); }

// A GLsync is a name in a pointer's clothes, and is never followed.
GLuint sync_name(GLsync sync) {
  const auto number = reinterpret_cast<std::uintptr_t>(sync);
  return number >> 32 == 0 ? number : 0;
}

GLboolean is_sync(Context& ctx, GLsync sync) { return ctx.shared->syncs.is_reserved(sync_name(sync)); }

GLsync fence_sync(Context& ctx, GLenum condition, GLbitfield flags) {
  require_enum(condition, {GL_SYNC_GPU_COMMANDS_COMPLETE});
  require_value(flags == 0);
  GLuint name = 0;
  ctx.shared->syncs.generate(1, &name);
  return reinterpret_cast<GLsync>(std::uintptr_t{name});
}

void delete_sync(Context& ctx, GLsync sync) {
  require_value(sync == nullptr || is_sync(ctx, sync));
  const GLuint name = sync_name(sync);
  ctx.shared->syncs.remove(1, &name, [](const auto&) {});
}

GLenum client_wait_sync(Context& ctx, GLsync sync, GLbitfield flags, GLuint64 /*timeout*/) {
  if (!is_sync(ctx, sync) || (flags & ~GL_SYNC_FLUSH_COMMANDS_BIT) != 0) {
    ctx.error(GL_INVALID_VALUE);
    return GL_WAIT_FAILED;
  }
  finish(ctx);
  return GL_ALREADY_SIGNALED;
}

void wait_sync(Context& ctx, GLsync sync, GLbitfield flags, GLuint64 timeout) {
  require_value(is_sync(ctx, sync) && flags == 0 && timeout == GL_TIMEOUT_IGNORED);
}

GLint sync_parameter(Context& ctx, GLenum name) {
  switch (name) {
    case GL_OBJECT_TYPE: return GL_SYNC_FENCE;
    case GL_SYNC_CONDITION: return GL_SYNC_GPU_COMMANDS_COMPLETE;
    case GL_SYNC_FLAGS: return 0;
    case GL_SYNC_STATUS: finish(ctx); return GL_SIGNALED;
    default: fail(GL_INVALID_ENUM);
  }
}

void get_sync(Context& ctx, GLsync sync, GLenum name, GLsizei count, GLsizei* length, GLint* out) {
  require_value(is_sync(ctx, sync) && count >= 0);
  const GLint value = sync_parameter(ctx, name);
  if (count > 0 && out != nullptr) *out = value;
  if (length != nullptr) *length = 1;
}

// A draw or a dispatch that writes memory is finished before its call returns, so nothing is left to order.
void memory_barrier(Context&, GLbitfield barriers) {
  constexpr GLbitfield kKnown = (GL_QUERY_BUFFER_BARRIER_BIT << 1) - 1;
  require_value(barriers == GL_ALL_BARRIER_BITS || (barriers & ~kKnown) == 0);
  check::note_memory_barrier(barriers);
}

void memory_barrier_by_region(Context&, GLbitfield barriers) {
  constexpr GLbitfield kKnown = GL_ATOMIC_COUNTER_BARRIER_BIT | GL_FRAMEBUFFER_BARRIER_BIT |
                                GL_SHADER_IMAGE_ACCESS_BARRIER_BIT | GL_SHADER_STORAGE_BARRIER_BIT |
                                GL_TEXTURE_FETCH_BARRIER_BIT | GL_UNIFORM_BARRIER_BIT;
  require_value(barriers == GL_ALL_BARRIER_BITS || (barriers & ~kKnown) == 0);
  check::note_memory_barrier(barriers);
}

void texture_barrier(Context& ctx) {
  finish(ctx);
  check::note_texture_barrier();
}

// Each pixel is blended in the order of the calls anyway.
void blend_barrier(Context&) {}

}  // namespace

void register_sync(Registry& registry) {
  constexpr Traits kSync = kProgrammable | kKeepsDrawState;
  GLW_COMMAND(Flush, flush, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(Finish, finish, kEverywhere | kKeepsDrawState);
  GLW_COMMAND(TextureBarrier, texture_barrier, kDesktop | kListed);
  GLW_COMMAND(TextureBarrierNV, texture_barrier, kDesktop | kListed);
  GLW_COMMAND(MemoryBarrier, memory_barrier, kSync | kListed);
  GLW_COMMAND(MemoryBarrierByRegion, memory_barrier_by_region, kSync | kListed);
  GLW_COMMAND(BlendBarrier, blend_barrier, kSync | kListed);
  GLW_COMMAND(FenceSync, fence_sync, kSync);
  GLW_COMMAND(IsSync, is_sync, kSync);
  GLW_COMMAND(DeleteSync, delete_sync, kSync);
  GLW_COMMAND(ClientWaitSync, client_wait_sync, kSync);
  GLW_COMMAND(WaitSync, wait_sync, kSync);
  GLW_COMMAND(GetSynciv, get_sync, kSync);
  GLW_STATE(GL_MAX_SERVER_WAIT_TIMEOUT, kProgrammable, std::int64_t{1} << 60);
}

}  // namespace glw::soft
