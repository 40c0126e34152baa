#include "replay/engine/snapshot.h"

#include <algorithm>
#include <utility>

#include "evidence/contexts.h"
#include "evidence/images.h"
#include "format/hash.h"
#include "gl/context/buffers.h"
#include "gl/context/framebuffers.h"
#include "replay/engine/window_buffers.h"
#include "replay/engine/witness.h"
#include "state/writes.h"

namespace glw::replay {
namespace {

using Buffer = pb::ImageName::Buffer;
using Detail = pb::Interest::Detail;
using Kind = pb::ImageName::Kind;
using Scope = pb::Interest::Scope;
using Attach = std::function<void(GLenum target, GLenum point)>;

constexpr std::array<GLenum, 8> kDefaultTextures{
    GL_TEXTURE_1D,        GL_TEXTURE_2D,       GL_TEXTURE_3D,       GL_TEXTURE_CUBE_MAP,
    GL_TEXTURE_RECTANGLE, GL_TEXTURE_1D_ARRAY, GL_TEXTURE_2D_ARRAY, GL_TEXTURE_CUBE_MAP_ARRAY};

bool is_askable(const Context& context) {
  return !context.gl->lists.in_primitive() && !context.gl->lists.compiling();
}

void attach_all(const gl::Format& format, GLenum target, const Attach& attach) {
  if (format.is_color()) attach(target, GL_COLOR_ATTACHMENT0);
  if (format.has_depth()) attach(target, GL_DEPTH_ATTACHMENT);
  if (format.has_stencil()) attach(target, GL_STENCIL_ATTACHMENT);
}

// Reads an image through framebuffers of the sidecar's, resolving its samples if it has any.
std::optional<gl::Pixels> read_attached(const gl::Context& own, const pb::StateImage& image,
                                        const gl::Format& format, const Attach& attach) {
  const gl::Functions& gl = own.gl;
  const gl::Pixels plan = evidence::to_pixels(*image.contents->image);
  const gl::Rect rect{image.contents->x, image.contents->y, plan.width, plan.height};
  const GLint right = rect.x + rect.width;
  const GLint top = rect.y + rect.height;
  const auto bind = [&](GLuint framebuffer, const Attach& attach_image) {
    gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    attach_all(format, GL_FRAMEBUFFER, attach_image);
    if (format.is_color() || own.dialect.is_es()) return;
    gl.DrawBuffer(GL_NONE);
    gl.ReadBuffer(GL_NONE);
  };
  std::array<GLuint, 2> framebuffers{};
  GLuint resolved = 0;
  gl.GenFramebuffers(2, framebuffers.data());
  bind(framebuffers[0], attach);
  if (image.samples > 0) {
    gl.GenRenderbuffers(1, &resolved);
    gl.BindRenderbuffer(GL_RENDERBUFFER, resolved);
    gl.RenderbufferStorage(GL_RENDERBUFFER, image.internal_format, right, top);
    bind(framebuffers[1], [&](GLenum target, GLenum point) {
      gl.FramebufferRenderbuffer(target, point, GL_RENDERBUFFER, resolved);
    });
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers[0]);
    gl.BlitFramebuffer(rect.x, rect.y, right, top, rect.x, rect.y, right, top,
                       GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT, GL_NEAREST);
    gl.BindFramebuffer(GL_READ_FRAMEBUFFER, framebuffers[1]);
  }
  std::optional<gl::Pixels> pixels;
  if (own.take_error() == GL_NO_ERROR) pixels = gl::read_pixels(own, rect, plan.format);
  gl.DeleteFramebuffers(2, framebuffers.data());
  gl.DeleteRenderbuffers(1, &resolved);
  return pixels;
}

std::optional<gl::Pixels> read_multisampled(gl::Context& context, const gl::TextureImage& where,
                                            const pb::StateImage& image, const gl::Format& format) {
  const gl::TextureAccess access(context, true);
  if (access.context() == nullptr) return std::nullopt;
  return read_attached(*access.context(), image, format, [&](GLenum target, GLenum point) {
    if (where.texture.target == GL_TEXTURE_2D_MULTISAMPLE) {
      context.gl.FramebufferTexture2D(target, point, where.texture.target, where.texture.name, 0);
    } else {
      context.gl.FramebufferTextureLayer(target, point, where.texture.name, 0, where.layer);
    }
  });
}

class Reader {
 public:
  Reader(Stage& stage, const Inventory& inventory, const pb::Interest& interest, pb::Snapshot& snapshot)
      : stage_(stage), inventory_(inventory), interest_(interest), snapshot_(snapshot) {}

  void visit(Context& context) {
    collect_errors(context);
    if (!is_askable(context)) return;
    context.gl->take_error();
    if (groups_.insert(context.recorded.group).second) {
      add_textures(context);
      for (const auto& renderbuffer : context.group->shared->renderbuffers.all())
        add_renderbuffer(context, renderbuffer->name);
      for (const pb::ImageName& name : interest_.names) {
        if (name.kind == Kind::kBuffer && name.owner == context.recorded.group) add_buffer(context, name);
      }
    }
    for (Surface* surface : {context.draw.get(), context.read.get()}) {
      if (surface != nullptr && surfaces_.insert(surface).second) add_window(*surface);
    }
    context.gl->take_error();
  }

 private:
  void collect_errors(Context& context) {
    const ErrorSpan span = std::exchange(context.since_note, {});
    const ErrorSeen& seen = span.first_that_matters;
    snapshot_.calls_dropped |= span.uncertain;
    if (seen.error == GL_NO_ERROR) return;
    if (!snapshot_.first_error || seen.place.call < snapshot_.first_error->place->call)
      snapshot_.first_error = {.place = seen.place, .replayed = seen.error};
  }

  // Whether all images of an object are wanted. `actual` is the driver's name for it.
  [[nodiscard]] bool wants_all(const pb::ImageName& object, GLuint actual) const {
    return interest_.scope == Scope::kAll ||
           (interest_.scope == Scope::kWritten && inventory_.was_written(object.kind, object.owner, actual));
  }
  [[nodiscard]] bool wants_any(const pb::ImageName& object, GLuint actual) const {
    return wants_all(object, actual) ||
           std::any_of(interest_.names.begin(), interest_.names.end(), [&](const pb::ImageName& name) {
             return name.kind == object.kind && name.owner == object.owner && name.name == object.name;
           });
  }
  [[nodiscard]] bool wants(const pb::ImageName& name, GLuint actual) const {
    if (interest_.whole_textures && name.kind == Kind::kTexture) return wants_any(name, actual);
    return wants_all(name, actual) || std::count(interest_.names.begin(), interest_.names.end(), name) != 0;
  }
  [[nodiscard]] gl::Rect wanted_part(GLsizei width, GLsizei height) const {
    const gl::Rect whole{0, 0, width, height};
    const std::optional<pb::Area>& area = interest_.area;
    return area ? whole.clipped_to({area->x, area->y, area->width, area->height}) : whole;
  }

  // `read` gets the image as it was planned.
  void add(pb::StateImage image,
           const std::function<std::optional<gl::Pixels>(const pb::StateImage&)>& read) {
    pb::Image& stored = *image.contents->image;
    if (interest_.detail != Detail::kList) {
      const std::uint64_t size = std::uint64_t{stored.width} * stored.height * evidence::texel_bytes(stored);
      std::optional<gl::Pixels> pixels = size <= evidence::kLargestObservation ? read(image) : std::nullopt;
      image.unreadable = !pixels;
      if (pixels) stored.hash = format::hash(pixels->bytes);
      if (pixels && interest_.detail == Detail::kTexels) stored.texels = std::move(pixels->bytes);
    }
    snapshot_.images.push_back(std::move(image));
  }

  void add_textures(Context& context) {
    std::map<std::pair<GLuint, GLenum>, gl::Texture> textures;  // by their names in the trace
    const NameMap& names = context.names(gl::ObjectKind::kTexture);
    for (const auto& texture : context.group->shared->textures.all())
      textures[{names.recorded_name(texture->name), texture->target}] = {texture->name, texture->target};
    if (context.gl->dialect.is_desktop()) {
      for (const GLenum target : kDefaultTextures) textures[{0, target}] = {0, target};
    }
    std::optional<gl::TextureAccess> access;
    for (const auto& [key, texture] : textures) {
      const pb::ImageName object{Kind::kTexture, context.recorded.group, key.first, texture.target};
      if (!wants_any(object, texture.name) || !gl::has_texture_target(*context.gl, texture.target)) continue;
      if (!access) access.emplace(*context.gl);
      if (access->context() != nullptr) add_texture(*access->context(), object, texture);
    }
  }

  void add_texture(gl::Context& context, const pb::ImageName& object, gl::Texture texture) {
    if (texture.name != 0 && context.gl.IsTexture(texture.name) == 0) return;
    bool has_levels = false;
    for (GLint level = 0, limit = gl::level_limit(context, texture.target); level < limit; ++level) {
      // Each face of a cube has a size of its own, or none.
      const GLint faces = texture.target == GL_TEXTURE_CUBE_MAP ? 6 : 1;
      for (GLint face = 0; face < faces; ++face) {
        const std::optional<gl::LevelInfo> info = gl::describe_level(context, {texture, level, face});
        if (!info) continue;
        has_levels = true;
        const GLint border = gl::spatial_axes(texture.target) > 2 ? info->border : 0;
        const GLint layers = faces > 1 ? 1 : info->size.depth - 2 * border;
        for (GLint layer = face; layer < face + layers; ++layer) {
          pb::ImageName name = object;
          name.level = level;
          name.layer = layer;
          if (wants(name, texture.name)) add_level(context, name, {texture, level, layer + border}, *info);
        }
      }
    }
    if (has_levels || texture.name != 0)
      snapshot_.textures.push_back({object, describe_texture_parameters(context, texture)});
  }

  // Some drivers keep no borders, so they are left out.
  void add_level(gl::Context& context, const pb::ImageName& name, const gl::TextureImage& where,
                 const gl::LevelInfo& info) {
    const GLint bottom = gl::spatial_axes(name.target) > 1 ? info.border : 0;
    const gl::Rect part = wanted_part(info.size.width - 2 * info.border, info.size.height - 2 * bottom);
    const gl::Rect inside{part.x + info.border, part.y + bottom, part.width, part.height};
    if (inside.empty()) return;
    const pb::Observation plan{
        .kind = pb::Observation::Kind::kCheckpoint,
        .texture = name.name,
        .target = name.target,
        .level = name.level,
        .layer = name.layer,
        .x = part.x,
        .y = part.y,
        .image = evidence::to_image({inside.width, inside.height, info.readback_format()}),
        .bits = {info.bits.begin(), info.bits.end()}};
    add({name, plan, info.internal_format, static_cast<std::uint32_t>(info.samples)},
        [&](const pb::StateImage& image) {
          return info.samples > 0 ? read_multisampled(context, where, image, *info.format)
                                  : gl::read_texture(context, where, inside, info.readback_format());
        });
  }

  void add_renderbuffer(Context& context, GLuint actual) {
    const auto recorded =
        static_cast<GLuint>(context.names(gl::ObjectKind::kRenderbuffer).recorded_name(actual));
    const pb::ImageName name{Kind::kRenderbuffer, context.recorded.group, recorded};
    if (!wants(name, actual) || context.gl->gl.IsRenderbuffer(actual) == 0) return;
    const gl::TextureAccess access(*context.gl, true);
    if (access.context() == nullptr) return;
    const gl::Context& own = *access.context();
    const auto get = [&](GLenum pname) {
      GLint value = 0;
      own.gl.GetRenderbufferParameteriv(GL_RENDERBUFFER, pname, &value);
      return value;
    };
    own.gl.BindRenderbuffer(GL_RENDERBUFFER, actual);
    const gl::Rect part = wanted_part(get(GL_RENDERBUFFER_WIDTH), get(GL_RENDERBUFFER_HEIGHT));
    const GLenum internal_format = get(GL_RENDERBUFFER_INTERNAL_FORMAT);
    const std::uint32_t samples = get(GL_RENDERBUFFER_SAMPLES);
    own.gl.BindRenderbuffer(GL_RENDERBUFFER, 0);
    const gl::Format* named = gl::find_format(internal_format);
    if (named == nullptr || part.empty()) return;
    const gl::Format& format = named->sized ? *named : gl::effective_format(*named, GL_UNSIGNED_BYTE);
    pb::Observation plan = evidence::plan_framebuffer(own, part, format);
    plan.kind = pb::Observation::Kind::kCheckpoint;
    plan.bits.assign(format.bits.begin(), format.bits.end());
    add({name, plan, internal_format, samples}, [&](const pb::StateImage& image) {
      return read_attached(own, image, format, [&](GLenum target, GLenum point) {
        own.gl.FramebufferRenderbuffer(target, point, GL_RENDERBUFFER, actual);
      });
    });
  }

  void add_buffer(Context& context, const pb::ImageName& name) {
    constexpr std::uint64_t kWord = sizeof(GLuint);
    const auto actual = static_cast<GLuint>(context.names(gl::ObjectKind::kBuffer).find(name.name));
    const state::Buffer* buffer = context.state->buffers.find(actual);
    if (buffer == nullptr) return;
    const gl::Rect part =
        wanted_part(static_cast<GLsizei>(std::min<std::uint64_t>(buffer->size / kWord, INT32_MAX)), 1);
    if (part.empty()) return;
    const gl::Pixels plan{part.width, 1, {GL_RED_INTEGER, GL_UNSIGNED_INT}};
    add({name, pb::Observation{.x = part.x, .image = evidence::to_image(plan), .bits = {32, 0, 0, 0}},
         GL_R32UI},
        [&](const pb::StateImage& /*image*/) -> std::optional<gl::Pixels> {
          if (context.gl->dialect.at_least(42, 31))
            context.gl->gl.MemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
          std::optional<std::string> bytes =
              gl::read_buffer_data(*context.gl, actual, kWord * part.x, kWord * part.width);
          if (!bytes) return std::nullopt;
          return gl::Pixels{plan.width, 1, plan.format, std::move(*bytes)};
        });
  }

  void add_window(Surface& surface) {
    const gl::Drawable window = evidence::drawable_of(surface.actual);
    const pb::Config& wanted = *surface.recorded.config;
    if (window.width <= 0 || window.height <= 0) return;
    add_window_buffer(surface, Buffer::kMain, window.color_format, true);
    if (surface.other != nullptr) add_window_buffer(surface, Buffer::kFront, window.color_format, false);
    if (wanted.depth != 0)
      add_window_buffer(surface, Buffer::kDepth, window.depth_format, !surface.main_is_front);
    if (wanted.stencil != 0)
      add_window_buffer(surface, Buffer::kStencil, window.stencil_format, !surface.main_is_front);
  }

  void add_window_buffer(Surface& surface, Buffer buffer, GLenum internal_format, bool back) {
    const pb::ImageName name{.kind = Kind::kWindow, .owner = surface.recorded.id, .buffer = buffer};
    const gl::Format* format = gl::find_format(internal_format);
    const gl::Rect part = wanted_part(surface.whole().width, surface.whole().height);
    if (format == nullptr || part.empty() || !wants(name, 0)) return;
    const gl::ClientFormat client =
        gl::readback_format(*format, *std::max_element(format->bits.begin(), format->bits.end()));
    const pb::Observation plan{.kind = pb::Observation::Kind::kFrame,
                               .x = part.x,
                               .y = part.y,
                               .image = evidence::to_image({part.width, part.height, client}),
                               .bits = {format->bits.begin(), format->bits.end()}};
    add({name, plan, internal_format, surface.actual.config->samples}, [&](const pb::StateImage& /*image*/) {
      pb::Observation seen = plan;
      return observe_window(stage_, surface, back, seen) == evidence::Outcome::kTaken
                 ? std::optional(evidence::to_pixels(std::move(*seen.image)))
                 : std::nullopt;
    });
  }

  Stage& stage_;
  const Inventory& inventory_;
  const pb::Interest& interest_;
  pb::Snapshot& snapshot_;
  std::set<std::uint32_t> groups_;
  std::set<const Surface*> surfaces_;
};

}  // namespace

void Inventory::follow(Step& step, bool with_writes) {
  if (!with_writes || step.fate == Step::Fate::kDropped || step.askable() == nullptr ||
      !step.gl().lists.executing())
    return;
  const Context& context = step.context;
  all_written_ |= !state::visit_writes(*context.state, step.arguments, [&](const state::WrittenImage& image) {
    const gl::Texture& object = image.place.texture;
    if (!image.is_window()) {
      written_.emplace(object.target == GL_RENDERBUFFER ? Kind::kRenderbuffer : Kind::kTexture,
                       context.recorded.group, object.name);
    } else if (context.draw) {
      written_.emplace(Kind::kWindow, context.draw->recorded.id, 0);
    }
  });
}

bool Inventory::was_written(Kind kind, std::uint32_t owner, GLuint name) const {
  return all_written_ || written_.contains({kind, owner, name});
}

void Inventory::forget_writes() {
  written_.clear();
  all_written_ = false;
}

void replace_images(Stage& stage, const std::vector<pb::StateImage>& images) {
  std::set<std::uint32_t> groups;
  stage.for_each_context([&](Context& context) {
    if (!is_askable(context) || !groups.insert(context.recorded.group).second) return;
    pb::Notes textures;
    for (const pb::StateImage& image : images) {
      if (image.name->owner != context.recorded.group) continue;
      if (image.name->kind == Kind::kTexture) textures.observations.push_back(*image.contents);
      if (image.name->kind != Kind::kBuffer) continue;
      const auto actual = static_cast<GLuint>(context.names(gl::ObjectKind::kBuffer).find(image.name->name));
      gl::write_buffer_data(*context.gl, actual, 0, image.contents->image->texels);
    }
    inject(context, textures);
  });
}

pb::Snapshot take_snapshot(Stage& stage, Inventory& inventory, const pb::Interest& interest,
                           format::CallNumber calls) {
  pb::Snapshot snapshot{.calls = calls};
  Reader reader(stage, inventory, interest, snapshot);
  // The current context comes first, as the default textures that are shown are its own.
  if (Context* current = stage.current()) {
    reader.visit(*current);
    if ((interest.scope == Scope::kAll || interest.with_bound) && is_askable(*current))
      snapshot.bound = describe_bound_state(*current);
  }
  stage.for_each_context([&](Context& context) { reader.visit(context); });
  if (interest.scope != Scope::kNamed) inventory.forget_writes();
  return snapshot;
}

}  // namespace glw::replay
