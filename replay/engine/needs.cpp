#include "replay/engine/needs.h"
#include <algorithm>
#include "gl/api/effects.h"
#include "gl/context/draw_range.h"
#include "gl/context/memory.h"
#include "gl/indices.h"
#include "state/writes.h"

namespace glw::replay {
namespace {

using gl::Hook;
using Kind = pb::ImageName::Kind;

// Ranges that touch become one.
std::vector<std::uint64_t> merged(const std::vector<std::uint64_t>& ranges) {
  std::vector<std::pair<std::uint64_t, std::uint64_t>> pairs;
  for (std::size_t at = 0; at < ranges.size(); at += 2) pairs.emplace_back(ranges[at], ranges[at + 1]);
  std::ranges::sort(pairs);
  std::vector<std::uint64_t> result;
  for (const auto& [start, end] : pairs) {
    if (result.empty() || start > result.back()) result.insert(result.end(), {start, end});
    result.back() = std::max(result.back(), end);
  }
  return result;
}

const state::Framebuffer* framebuffer_of(const Step& step, gl::Key key, const state::Framebuffer* bound) {
  const gl::Arguments& call = step.arguments;
  if (!call.has(key) && !call.has(gl::Key::kFramebuffer)) return bound;
  return step.context.state->find_framebuffer(call.name(key, call.name(gl::Key::kFramebuffer)));
}

}  // namespace

pb::Need& NeedsFinder::touch(Kind kind, std::uint32_t owner, std::uint32_t name, Use use) {
  const auto [place, is_new] = needs_.try_emplace({kind, owner, name});
  pb::Need& need = place->second;
  if (is_new)
    need = {.name = pb::ImageName{kind, owner, name},
            .is_only_sampled = true,
            .is_written_first = use == Use::kWrite};
  need.is_only_sampled &= use == Use::kSample;
  return need;
}

void NeedsFinder::touch(Context& context, const state::Image* image, Use use) {
  if (image == nullptr) return;
  const bool is_texture = image->target != GL_RENDERBUFFER;
  const NameMap& names = context.names(is_texture ? gl::ObjectKind::kTexture : gl::ObjectKind::kRenderbuffer);
  touch(is_texture ? Kind::kTexture : Kind::kRenderbuffer, context.recorded.group,
        names.recorded_name(image->name), use);
  read(context, context.state->buffers.find(image->store));
  touch(context, context.state->textures.find(image->original), Use::kRead);
}

void NeedsFinder::read(Context& context, const state::Buffer* buffer, std::uint64_t start,
                       std::uint64_t size) {
  if (buffer == nullptr) return;
  pb::Need& need = touch(Kind::kBuffer, context.recorded.group,
                         context.names(gl::ObjectKind::kBuffer).recorded_name(buffer->name), Use::kRead);
  if (need.is_written_first) return;
  need.ranges.insert(need.ranges.end(), {start, start + std::min(size, UINT64_MAX - start)});
  if (std::has_single_bit(need.ranges.size()) && need.ranges.size() > 64) need.ranges = merged(need.ranges);
}

void NeedsFinder::touch_framebuffer(Context& context, const state::Framebuffer* framebuffer,
                                    const Surface* window, Use use) {
  if (framebuffer == nullptr) {
    if (window != nullptr) touch(Kind::kWindow, window->recorded.id, 0, use);
    return;
  }
  for (const state::Attachment& attachment : framebuffer->attachments)
    touch(context, attachment.image.get(), use);
}

void NeedsFinder::follow_shaders(Context& context, bool samples_all) {
  const state::Context& state = *context.state;
  samples_all |= state.program || state.habits.has_other_shaders;
  for (const state::TextureUnit& unit : state.attributes.units) {
    for (std::size_t place = 0; place < unit.textures.size(); ++place) {
      if (samples_all || (unit.enabled >> place & 1U) != 0)
        touch(context, state.textures.find(unit.textures[place]), Use::kSample);
    }
  }
  touch(Kind::kTexture, context.recorded.group, 0, Use::kSample);
  for (const state::ImageUnit& unit : state.image_units)
    touch(context, state.textures.find(unit.texture), Use::kRead);
  for (const auto* ranges : {&state.uniform_buffers, &state.storage_buffers, &state.counter_buffers,
                             &std::as_const(state.feedback->buffers)}) {
    for (const state::BufferRange& range : *ranges)
      read(context, state.buffers.find(range.buffer), range.offset, range.size);
  }
  all_textures_ |= !context.group->ledger->handles.empty();
  all_levels_ |= !context.group->ledger->samplers.empty();
}

void NeedsFinder::follow_vertices(Step& step) {
  Context& context = step.context;
  const state::Context& state = *context.state;
  const state::VertexArray& arrays = *state.vertex_array;
  const gl::Arguments& call = step.arguments;
  const bool is_draw = step.command.hook == Hook::kDrawArrays;
  const bool has_buffers = (arrays.enabled & arrays.buffered) != 0;
  const std::optional<gl::DrawRange> range =
      is_draw && has_buffers && step.askable() != nullptr ? gl::draw_range(step.gl(), call) : std::nullopt;
  for (gl::ArraySet rest = arrays.enabled & arrays.buffered; rest != 0; rest &= rest - 1) {
    const state::VertexArray::Slot& slot = arrays.used_slot(std::countr_zero(rest));
    const auto& source = arrays.used_slot(slot.binding).source;
    gl::ClientArray array = arrays.client_array(slot.array.number);
    array.stride = source.stride;
    const gl::Interval bytes =
        range && source.stride != 0 ? range->bytes_of(array) : gl::Interval{0, INT64_MAX};
    if (bytes.empty()) continue;
    const std::uint64_t start = source.offset + slot.relative_offset + bytes.first;
    start <= INT64_MAX ? read(context, state.buffers.find(source.buffer), start, bytes.end - bytes.first)
                       : read(context, state.buffers.find(source.buffer));
  }
  if (!is_draw || !call.has(gl::Key::kType)) return;
  const state::Buffer* elements = state.buffers.find(arrays.elements);
  if (!call.has(gl::Key::kIndices) || call.has(gl::Key::kDrawcount)) return read(context, elements);
  read(context, elements, call.wide(gl::Key::kIndices),
       std::uint64_t{call.name(gl::Key::kCount)} * gl::index_bytes(call.name(gl::Key::kType)));
}

void NeedsFinder::follow_lists(Step& step) {
  Context& context = step.context;
  const state::Context& state = *context.state;
  state.preview_lists(step.arguments, [&](const state::ListStep& listed) {
    if (listed.kind == state::ListStep::Kind::kCall && lists_.insert(listed.list).second) {
      const auto list = context.group->ledger->lists.find(listed.list);
      if (list == context.group->ledger->lists.end()) return;
      for (const auto& [source, writes] : list->second.sources) read(context, state.buffers.find(source));
    }
    if (listed.command == nullptr) return;
    touch(context, state.textures.find(listed.arguments().name(gl::Key::kTexture)), Use::kRead);
    if (gl::reads_framebuffer(*listed.command))
      touch_framebuffer(context, state.read_framebuffer, context.read.get(), Use::kRead);
    all_levels_ |= listed.command->work == gl::Work::kSetTextureParameter;
  });
}

void NeedsFinder::follow_buffers(Step& step) {
  Context& context = step.context;
  const state::Context& state = *context.state;
  const gl::Command& command = step.command;
  const auto read_bound = [&](auto place) { read(context, state.buffers.find(state.bound_buffer(place))); };
  if (command.transfers(gl::Binding::kUnpack)) read_bound(gl::Binding::kUnpack);
  if (step.arguments.has(gl::Key::kIndirect)) {
    for (const GLenum target : {GL_DRAW_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER, GL_PARAMETER_BUFFER})
      read_bound(target);
  }
  if (command.work == gl::Work::kCopyBuffer) read(context, state::copied_buffer(state, step.arguments));
  if (command.hook != Hook::kGetBufferData && command.hook != Hook::kMapBuffer &&
      command.hook != Hook::kAllocateBuffer)
    return;
  const state::Buffer* buffer = state.addressed_buffer(step.arguments);
  if (buffer == nullptr) return;
  if (command.hook == Hook::kAllocateBuffer) {
    touch(Kind::kBuffer, context.recorded.group,
          context.names(gl::ObjectKind::kBuffer).recorded_name(buffer->name), Use::kWrite);
  } else if (command.hook == Hook::kGetBufferData ||
             (buffer->mapping && buffer->mapping->has(GL_MAP_READ_BIT))) {
    read(context, buffer);
  }
}

void NeedsFinder::follow_textures(Step& step) {
  Context& context = step.context;
  const state::Context& state = *context.state;
  const gl::Command& command = step.command;
  const gl::Arguments& call = step.arguments;
  if (command.work == gl::Work::kCopyImage) {
    touch(context,
          (call.name(gl::Key::kSrcTarget) == GL_RENDERBUFFER ? state.renderbuffers : state.textures)
              .find(call.name(gl::Key::kSrcName)),
          Use::kRead);
  }
  if (gl::writes_texture(command)) {
    state::visit_writes(state, call, [&](const state::WrittenImage& written) {
      const Use use = command.hook == Hook::kCopy ? Use::kWrite : Use::kRead;
      written.image != nullptr ? touch(context, written.image, use)
                               : void(touch(Kind::kTexture, context.recorded.group, 0, Use::kRead));
    });
  } else if (command.hook == Hook::kGetTextureImage || command.work == gl::Work::kSetTextureParameter) {
    const GLenum pname = call.name(gl::Key::kPname, GL_TEXTURE_BASE_LEVEL);
    if (pname != GL_TEXTURE_BASE_LEVEL && pname != GL_TEXTURE_MAX_LEVEL && pname != GL_TEXTURE_MIN_FILTER)
      return;
    const state::Image* image = state.addressed_image(call);
    image != nullptr ? touch(context, image, Use::kRead)
                     : void(touch(Kind::kTexture, context.recorded.group, 0, Use::kRead));
  }
}

void NeedsFinder::follow(Step& step) {
  const gl::Command& command = step.command;
  Context& context = step.context;
  const state::Context& state = *context.state;
  if (step.fate != Step::Fate::kRun) return;
  if (gl::reads_framebuffer(command))
    touch_framebuffer(context, framebuffer_of(step, gl::Key::kReadFramebuffer, state.read_framebuffer),
                      context.read.get(), Use::kRead);
  if (command.hook == Hook::kCallList) follow_lists(step);
  if (gl::runs_shaders(command)) follow_shaders(context, command.hook == Hook::kCallList);
  if (command.hook == Hook::kDrawArrays || command.hook == Hook::kArrayElement) follow_vertices(step);
  follow_buffers(step);
  follow_textures(step);
  if (command.has(gl::trait::kDraws) || gl::completes_draw(command))
    touch_framebuffer(context, framebuffer_of(step, gl::Key::kDrawFramebuffer, state.draw_framebuffer),
                      context.draw.get(), Use::kWrite);
}

void NeedsFinder::follow(const Context& context, const pb::Notes& notes) {
  if (notes.presented != 0) touch(Kind::kWindow, notes.presented, 0, Use::kRead);
  for (const pb::Observation& seen : notes.observations) {
    if (seen.target != GL_NONE) touch(Kind::kTexture, context.recorded.group, seen.texture, Use::kRead);
  }
}

pb::Needs NeedsFinder::result() const {
  pb::Needs needs{
      .lists = {lists_.begin(), lists_.end()}, .all_textures = all_textures_, .all_levels = all_levels_};
  for (const auto& [key, need] : needs_) {
    // A buffer that is given new storage first needs nothing.
    if (need.name->kind == Kind::kBuffer && need.is_written_first) continue;
    needs.objects.push_back(need);
    needs.objects.back().ranges = merged(need.ranges);
  }
  return needs;
}

}  // namespace glw::replay
