#include "analysis/diff/flows.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "gl/api/effects.h"
#include "state/follower.h"
#include "state/writes.h"

namespace glw::replay {
namespace {

using Buffer = pb::ImageName::Buffer;
using Kind = pb::ImageName::Kind;
using Use = Input::Use;
using format::CallNumber;
using gl::Key;
using gl::Work;
using state::TracedContext;
using Visit = std::function<void(const format::Call&, const TracedContext&, const gl::Arguments&)>;

// Visits the GL calls before `until` that are carried out, each with the state that it finds.
void walk(const format::Trace& trace, CallNumber until, const Visit& visit) {
  state::Follower follower;
  format::Cursor cursor(trace);
  while (const format::Call* call = cursor.position() < until ? cursor.next() : nullptr) {
    const gl::Command* command = call->function->command;
    const bool is_gl = command != nullptr && command->family == gl::Family::kGl;
    const TracedContext& context =
        follower.enter(*call, is_gl && call->number != 0 ? pb::Notes{} : cursor.notes());
    if (!is_gl) continue;
    if (!command->has(gl::trait::kAttribute) && context.state->lists.executing()) {
      if (const std::optional<gl::Arguments> arguments = follower.arguments(cursor, *call))
        visit(*call, context, *arguments);
    }
    follower.follow(cursor, *call);
  }
}

GLuint copied_buffer(const state::Context& state, const gl::Arguments& call, Key name, Key target) {
  return call.has(name) ? call.name(name) : state.bound_buffer(call.name(target)).name;
}

bool binds(const std::vector<state::BufferRange>& bindings, GLuint buffer) {
  return std::ranges::any_of(bindings,
                             [&](const state::BufferRange& bound) { return bound.buffer.name == buffer; });
}

bool writes_buffer(const state::Context& state, const gl::Arguments& call, GLuint name) {
  const gl::Command& command = call.command();
  if (command.work == Work::kCopyBuffer)
    return copied_buffer(state, call, Key::kWriteBuffer, Key::kWriteTarget) == name;
  if (command.work == Work::kWriteBuffer || command.work == Work::kClearBuffer ||
      command.hook == gl::Hook::kAllocateBuffer || command.hook == gl::Hook::kUnmapBuffer) {
    const state::Buffer* addressed = state.addressed_buffer(call);
    return addressed != nullptr && addressed->name == name;
  }
  if (command.transfers(gl::Binding::kPack)) return state.bound_buffer(gl::Binding::kPack).name == name;
  if (gl::gets_query_result(command))
    return call.name(Key::kBuffer, state.bound_buffer(gl::Binding::kQuery).name) == name;
  const state::Buffer* buffer = gl::runs_shaders(command) ? state.buffers.find(name) : nullptr;
  return buffer != nullptr && (binds(state.storage_buffers, name) || binds(state.counter_buffers, name) ||
                               (state.feedback->is_running() && binds(state.feedback->buffers, name)) ||
                               (buffer->backs_texture && buffer->is_shader_output));
}

bool writes(const TracedContext& context, const gl::Arguments& call, const pb::ImageName& image) {
  const bool is_window = image.kind == Kind::kWindow;
  if (is_window ? !context.draw || context.draw->id != image.owner : context.facts.group != image.owner)
    return false;
  if (image.kind == Kind::kBuffer) return writes_buffer(*context.state, call, image.name);
  const gl::Texture object{image.name, image.kind == Kind::kRenderbuffer ? GL_RENDERBUFFER : image.target};
  bool found = false;
  const bool is_all = state::visit_writes(*context.state, call, [&](const state::WrittenImage& written) {
    found |= is_window ? written.is_window() : written.place.texture == object;
  });
  return found || (!is_all && !is_window);
}

class InputFinder {
 public:
  InputFinder(const TracedContext& context, const gl::Arguments& call, const pb::TexelName& written)
      : context_(context), state_(*context.state), call_(call), written_(written) {}

  std::vector<Input> find() && {
    const gl::Command& command = call_.command();
    if (gl::reads_framebuffer(command)) add_copied_pixel();
    if (command.work == Work::kCopyImage) add_copied_image();
    if (command.work == Work::kGenerateMipmaps || command.hook == gl::Hook::kGetTextureImage)
      add_texture(state_.addressed_image(call_));
    if (command.work == Work::kCopyBuffer)
      add_buffer(copied_buffer(state_, call_, Key::kReadBuffer, Key::kReadTarget));
    if (command.transfers(gl::Binding::kUnpack)) add_buffer(state_.bound_buffer(gl::Binding::kUnpack).name);
    if (gl::runs_shaders(command)) add_shader_inputs();
    if (gl::runs_shaders(command) && command.work != Work::kDispatch) add_draw_inputs();
    return std::move(inputs_);
  }

 private:
  void add(const pb::ImageName& image, Use use, GLint x = 0, GLint y = 0) {
    const pb::TexelName texel{image, x, y};
    if (std::ranges::find(inputs_, texel, &Input::texel) == inputs_.end()) inputs_.push_back({texel, use});
  }

  void add_buffer(GLuint name) {
    if (name != 0) add({Kind::kBuffer, context_.facts.group, name}, Use::kAnywhere);
  }

  void add_texture(const state::Image* texture) {
    if (texture == nullptr) return;
    if (texture->target == GL_TEXTURE_BUFFER) return add_buffer(texture->store.name);
    add(name_of(*texture, 0, 0), Use::kAnywhere);
  }

  [[nodiscard]] pb::ImageName name_of(const state::Image& image, GLint level, GLint layer) const {
    if (image.target == GL_RENDERBUFFER) return {Kind::kRenderbuffer, context_.facts.group, image.name};
    return {Kind::kTexture,
            context_.facts.group,
            image.name,
            image.target,
            static_cast<std::uint32_t>(level),
            static_cast<std::uint32_t>(std::max(layer, 0))};
  }

  // Which colour attachment is read is not followed, so all of them are given.
  void add_framebuffer(const state::Framebuffer* framebuffer, const std::optional<pb::Surface>& window,
                       Use use, GLint x, GLint y) {
    if (framebuffer == nullptr && window) {
      for (const Buffer buffer : {Buffer::kMain, Buffer::kFront, Buffer::kDepth, Buffer::kStencil}) {
        if (use != Use::kTested || buffer >= Buffer::kDepth)
          add({.kind = Kind::kWindow, .owner = window->id, .buffer = buffer}, use, x, y);
      }
    }
    if (framebuffer == nullptr) return;
    for (const state::Attachment& attachment : framebuffer->attachments) {
      if (use != Use::kTested || attachment.point == GL_DEPTH_ATTACHMENT ||
          attachment.point == GL_STENCIL_ATTACHMENT)
        add(name_of(*attachment.image, attachment.level, attachment.layer), use, x, y);
    }
  }

  // Where a blit takes a pixel from, along one axis.
  [[nodiscard]] GLint blit_source(GLint place, Key from_start, Key from_end, Key to_start, Key to_end) const {
    const auto at = [&](Key key) { return static_cast<double>(call_.integer(key)); };
    if (at(to_end) == at(to_start)) return place;
    const double share = (place + 0.5 - at(to_start)) / (at(to_end) - at(to_start));
    return static_cast<GLint>(
        std::clamp(std::floor(std::lerp(at(from_start), at(from_end), share)), -1.0, 1e9));
  }

  void add_copied_pixel() {
    const state::Framebuffer* source = call_.has(Key::kReadFramebuffer)
                                           ? state_.find_framebuffer(call_.name(Key::kReadFramebuffer))
                                           : state_.read_framebuffer;
    const auto moved = [&](GLint place, Key from, Key to) {
      return static_cast<GLint>(std::int64_t{place} - call_.integer(to) + call_.integer(from));
    };
    if (call_.command().work == Work::kBlit) {
      add_framebuffer(source, context_.read, Use::kCopied,
                      blit_source(written_.x, Key::kSrcX0, Key::kSrcX1, Key::kDstX0, Key::kDstX1),
                      blit_source(written_.y, Key::kSrcY0, Key::kSrcY1, Key::kDstY0, Key::kDstY1));
    } else if (call_.command().hook == gl::Hook::kCopy) {
      add_framebuffer(source, context_.read, Use::kCopied, moved(written_.x, Key::kX, Key::kXoffset),
                      moved(written_.y, Key::kY, Key::kYoffset));
    } else {
      add_framebuffer(source, context_.read, Use::kAnywhere, 0, 0);
    }
  }

  void add_copied_image() {
    const bool is_renderbuffer = call_.name(Key::kSrcTarget) == GL_RENDERBUFFER;
    const state::Image* source =
        (is_renderbuffer ? state_.renderbuffers : state_.textures).find(call_.name(Key::kSrcName));
    if (source == nullptr) return;
    const auto moved = [&](std::int64_t place, Key from, Key to) {
      return static_cast<GLint>(place - call_.integer(to) + call_.integer(from));
    };
    add(name_of(*source, call_.integer(Key::kSrcLevel), moved(written_.image->layer, Key::kSrcZ, Key::kDstZ)),
        Use::kCopied, moved(written_.x, Key::kSrcX, Key::kDstX), moved(written_.y, Key::kSrcY, Key::kDstY));
  }

  void add_shader_inputs() {
    for (const state::TextureUnit& unit : state_.attributes.units) {
      for (const state::Ref<state::Image> texture : unit.textures) add_texture(state_.textures.find(texture));
    }
    for (const state::ImageUnit& unit : state_.image_units) add_texture(state_.textures.find(unit.texture));
    // A display list may bind any texture, and a handle may lead to any.
    if (call_.command().hook == gl::Hook::kCallList || state_.habits.stores_through_handles) {
      for (const auto& texture : state_.group->textures.all()) {
        if (texture->target != GL_NONE) add_texture(texture.get());
      }
    }
    for (const auto* bindings : {&state_.uniform_buffers, &state_.storage_buffers, &state_.counter_buffers}) {
      for (const state::BufferRange& bound : *bindings) add_buffer(bound.buffer.name);
    }
    for (const GLenum target : {GL_DRAW_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER, GL_PARAMETER_BUFFER})
      add_buffer(state_.bound_buffer(target).name);
  }

  void add_draw_inputs() {
    const state::VertexArray& arrays = *state_.vertex_array;
    for (gl::ArraySet rest = arrays.enabled & arrays.buffered; rest != 0; rest &= rest - 1)
      add_buffer(arrays.used_slot(arrays.used_slot(std::countr_zero(rest)).binding).source.buffer.name);
    add_buffer(arrays.elements.name);
    add_framebuffer(state_.draw_framebuffer, context_.draw, Use::kTested, written_.x, written_.y);
  }

  const TracedContext& context_;
  const state::Context& state_;
  const gl::Arguments& call_;
  const pb::TexelName& written_;
  std::vector<Input> inputs_;
};

}  // namespace

std::vector<Write> writes_to(const format::Trace& trace, const pb::ImageName& image, CallNumber until) {
  std::vector<Write> found;
  CallNumber last_begin = 0;
  walk(trace, until,
       [&](const format::Call& call, const TracedContext& context, const gl::Arguments& arguments) {
         const gl::Hook hook = arguments.command().hook;
         if (hook == gl::Hook::kBegin) {
           last_begin = call.number;
         } else if ((hook == gl::Hook::kEnd || !context.state->lists.in_primitive()) &&
                    writes(context, arguments, image)) {
           found.push_back({hook == gl::Hook::kEnd ? last_begin : call.number, call.number, call.frame});
         }
       });
  return found;
}

std::vector<Input> inputs_of(const format::Trace& trace, CallNumber call, const pb::TexelName& written) {
  std::vector<Input> inputs;
  walk(trace, call + 1,
       [&](const format::Call& seen, const TracedContext& context, const gl::Arguments& arguments) {
         if (seen.number == call) inputs = InputFinder(context, arguments, written).find();
       });
  return inputs;
}

}  // namespace glw::replay
