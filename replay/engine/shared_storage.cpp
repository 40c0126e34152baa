// Storage that belonged to the program, to an EGLImage or to another API is replaced with the driver's own.
#include "evidence/images.h"
#include "gl/context/buffers.h"
#include "gl/context/renderbuffers.h"
#include "replay/engine/step.h"

namespace glw::replay {
namespace {

using gl::Key;

void define_texture(gl::Context& context, gl::Texture texture, GLenum internal_format,
                    const gl::Pixels& pixels, bool immutable = false) {
  const gl::TextureAccess access(context, true);
  if (access.context() == nullptr || !gl::has_texture_target(*access.context(), texture.target)) return;
  gl::Context& current = *access.context();
  const auto level = gl::describe_level(current, {texture});
  if (!level || level->size != gl::Extent{pixels.width, pixels.height} || immutable) {
    const gl::Format* format = gl::find_format(internal_format);
    const GLenum sized = format != nullptr ? gl::effective_format(*format, GL_UNSIGNED_BYTE).name : GL_RGBA8;
    current.gl.BindTexture(texture.target, texture.name);
    if (immutable) {
      current.gl.TexStorage2D(texture.target, 1, sized, pixels.width, pixels.height);
    } else {
      current.gl.TexImage2D(texture.target, 0, static_cast<GLint>(sized), pixels.width, pixels.height, 0,
                            pixels.format.format, pixels.format.type, nullptr);
    }
    current.gl.BindTexture(texture.target, 0);
    current.take_error();
  }
  gl::write_texture(current, {texture}, 0, 0, pixels);
}

void define_renderbuffer(gl::Context& context, GLuint name, GLenum internal_format,
                         const gl::Pixels& pixels) {
  const gl::TextureAccess access(context, true);
  if (access.context() == nullptr) return;
  const auto info = gl::describe_renderbuffer(*access.context(), name);
  if (!info || info->width != pixels.width || info->height != pixels.height) {
    context.gl.BindRenderbuffer(GL_RENDERBUFFER, name);
    context.gl.RenderbufferStorage(GL_RENDERBUFFER,
                                   gl::find_format(internal_format) != nullptr ? internal_format : GL_RGBA8,
                                   pixels.width, pixels.height);
    context.gl.BindRenderbuffer(GL_RENDERBUFFER, 0);
  }
  gl::with_renderbuffer(*access.context(), name, [&](const gl::Context& own, const gl::Format& format) {
    if (!format.is_color()) return;
    const gl::TightPixelStore store(own, gl::Direction::kUnpack);
    own.gl.Viewport(0, 0, pixels.width, pixels.height);
    own.gl.WindowPos2i(0, 0);
    own.gl.DrawPixels(pixels.width, pixels.height, pixels.format.format, pixels.format.type,
                      pixels.bytes.data());
  });
}

// Such a texture can only be filled through an EGLImage, for which the core has a way of its own.
void define_external_texture(Stage& stage, GLuint name, GLenum internal_format, const gl::Pixels& pixels) {
  Context& context = *stage.current();
  const gl::Functions& gl = context.gl->gl;
  GLuint& twin = context.group->external_twins[name];
  if (twin == 0) gl.GenTextures(1, &twin);
  const GLuint bound_2d = gl::bound_texture(*context.gl, GL_TEXTURE_2D).name;
  gl.BindTexture(GL_TEXTURE_2D, twin);
  gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  gl.BindTexture(GL_TEXTURE_2D, bound_2d);
  define_texture(*context.gl, {twin, GL_TEXTURE_2D}, internal_format, pixels);
  if (stage.driver.is_core()) return stage.driver.core().fill_external(name, twin);
  const gl::Texture before = gl::bound_texture(*context.gl, GL_TEXTURE_EXTERNAL_OES);
  Driver::Handle image = before.target != GL_NONE ? stage.driver.create_image(context.handle, twin) : nullptr;
  if (image == nullptr)
    throw CannotRun("the driver lacks GL_OES_EGL_image_external or EGL_KHR_gl_texture_2D_image");
  gl.BindTexture(GL_TEXTURE_EXTERNAL_OES, name);
  gl.EGLImageTargetTexture2DOES(GL_TEXTURE_EXTERNAL_OES, image);
  gl.BindTexture(GL_TEXTURE_EXTERNAL_OES, before.name);
  stage.driver.destroy_image(image);
}

}  // namespace

void apply_buffer_writes(Step& step) {
  const auto apply = [&](const pb::BufferWrite& write) {
    const auto buffer = static_cast<GLuint>(step.context.names(gl::ObjectKind::kBuffer).find(write.buffer));
    if (state::Buffer* written = step.context.state->buffers.find(buffer)) ++written->writes;
    return gl::write_buffer_data(step.gl(), buffer, write.offset, step.cursor.load(write.data));
  };
  for (const pb::BufferWrite& write : step.notes.buffer_writes) apply(write);
  if (step.notes.query_result && apply(*step.notes.query_result)) step.fate = Step::Fate::kDropped;
}

void apply_external_images(Stage& stage, const format::Call& call, pb::Notes& notes) {
  Context& context = *stage.current();
  for (pb::ExternalImage& external : notes.external_images) {
    const bool has_texels = evidence::has_texels(*external.image) && external.image->format != GL_NONE;
    const gl::Pixels pixels = evidence::to_pixels(std::move(*external.image));
    const bool is_renderbuffer = external.target == GL_RENDERBUFFER;
    const auto name = static_cast<GLuint>(
        context.names(is_renderbuffer ? gl::ObjectKind::kRenderbuffer : gl::ObjectKind::kTexture)
            .find(external.texture));
    if (!is_renderbuffer) context.group->external_textures.insert(name);
    if (state::Image* image =
            (is_renderbuffer ? context.state->renderbuffers : context.state->textures).find(name))
      image->changes_unseen = true;
    if (has_texels && is_renderbuffer) {
      define_renderbuffer(*context.gl, name, external.internal_format, pixels);
    } else if (has_texels && external.target == GL_TEXTURE_EXTERNAL_OES) {
      define_external_texture(stage, name, external.internal_format, pixels);
    } else if (has_texels) {
      define_texture(*context.gl, {name, external.target}, external.internal_format, pixels,
                     call.function->name.find("Storage") != std::string::npos);
    }
  }
  context.gl->take_error();
}

// The driver would keep the pointer. The program's later writes come as buffer writes.
void replace_pinned_memory(Step& step) {
  step.fate = Step::Fate::kDropped;
  if (step.command.hook == gl::Hook::kBindBuffer)
    step.context.pinned_buffer = step.arguments.name(Key::kBuffer);
  if (step.askable() == nullptr || step.context.pinned_buffer == 0) return;
  const gl::ArrayBufferBinding binding(step.gl(), step.context.pinned_buffer);
  if (step.command.hook != gl::Hook::kAllocateBuffer) return;
  step.gl().gl.BufferData(GL_ARRAY_BUFFER, step.arguments.wide(Key::kSize),
                          step.arguments.pointer<const void>(Key::kData), GL_DYNAMIC_DRAW);
}

// glTexStorageMem2DEXT becomes glTexStorage2D, and so on. A file descriptor from a trace is never passed on.
void replace_external_memory(Step& step) {
  step.fate = Step::Fate::kDropped;
  std::string name = step.command.name;
  const std::size_t infix = name.find("StorageMem");
  if (infix == std::string::npos || !step.notes.errors || step.notes.errors->raised != GL_NO_ERROR) return;
  name.erase(infix + std::string_view("Storage").size(), 3).resize(name.size() - 3);
  const gl::Command* plain = gl::find_command(name);
  void* function = plain != nullptr ? step.stage.driver.function(*plain) : nullptr;
  if (function == nullptr) step.cannot_run("the driver lacks " + name);
  // The two differ only in their last parameters: memory and offset, or a buffer's data and flags.
  std::array<gl::Word, gl::kMaxParams> words = step.words;
  if (plain->index_of(Key::kData) >= 0) {
    words[plain->index_of(Key::kData)] = 0;
    words[plain->index_of(Key::kFlags)] = GL_DYNAMIC_STORAGE_BIT;
  }
  plain->invoke(function, words.data());
  step.fate = Step::Fate::kDone;
}

}  // namespace glw::replay
