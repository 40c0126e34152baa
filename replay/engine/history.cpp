#include "replay/engine/history.h"
#include <algorithm>
#include <bit>
#include <utility>
#include "gl/api/effects.h"
#include "state/writes.h"

namespace glw::replay {
namespace {

using Kind = pb::ImageName::Kind;
using gl::Key;
using gl::Outcome;
using gl::WatchedPixel;

constexpr int kMostDrawBuffers = 8;

bool starts_work(const gl::Command& command) {
  return command.hook != gl::Hook::kEnd &&
         (command.has(gl::trait::kDraws) || gl::completes_draw(command) || gl::writes_texture(command) ||
          command.work == gl::Work::kDispatch);
}

}  // namespace

bool History::is_ours(const pb::ImageName& name, bool any_layer) const {
  return name.kind == image_.kind && name.name == image_.name && name.buffer == image_.buffer &&
         name.level == image_.level && (any_layer || name.layer == image_.layer) &&
         (image_.owner == 0 || name.owner == image_.owner);
}

bool History::may_write(Step& step) const {
  if (image_.kind != Kind::kWindow && image_.owner != 0 && image_.owner != step.context.recorded.group)
    return false;
  bool is_written = false;
  const bool is_all =
      state::visit_writes(*step.context.state, step.arguments, [&](const state::WrittenImage& written) {
        const gl::Texture texture = written.place.texture;
        const Kind kind = written.is_window()                 ? Kind::kWindow
                          : texture.target == GL_RENDERBUFFER ? Kind::kRenderbuffer
                                                              : Kind::kTexture;
        const NameMap& names = step.context.names(kind == Kind::kTexture ? gl::ObjectKind::kTexture
                                                                         : gl::ObjectKind::kRenderbuffer);
        is_written |= kind == image_.kind &&
                      (kind == Kind::kWindow || names.recorded_name(texture.name) == image_.name);
      });
  return is_written || !is_all;
}

void History::find_target(Step& step) {
  is_drawn_to_ = false;
  for (const Target& target : bound_targets(step.context, GL_DRAW_FRAMEBUFFER)) {
    if (is_drawn_to_ || !is_ours(target.image, target.is_layered)) continue;
    pixel_.layer = target.is_layered ? static_cast<int>(image_.layer) : 0;
    pixel_.buffer = target.point == GL_DEPTH_ATTACHMENT     ? WatchedPixel::kDepthBuffer
                    : target.point == GL_STENCIL_ATTACHMENT ? WatchedPixel::kStencilBuffer
                                                            : 0;
    const bool is_chosen =
        pixel_.buffer == 0 && image_.kind != Kind::kWindow && step.gl().dialect.at_least(20, 30);
    while (is_chosen && pixel_.buffer < kMostDrawBuffers &&
           std::cmp_not_equal(step.gl().integer(GL_DRAW_BUFFER0 + pixel_.buffer), target.point))
      ++pixel_.buffer;
    is_drawn_to_ = pixel_.buffer < kMostDrawBuffers;
  }
}

History::Values History::values_of(const gl::Texel& texel) const {
  Values values;
  for (std::size_t index = 0; index < texel.size(); ++index) {
    if (layout_.is_color() || layout_.fields[index].bits != 0) values.push_back(texel[index]);
  }
  return values;
}

History::Values History::read(Step& step) {
  pb::ImageName name = image_;
  if (name.kind != Kind::kWindow) name.owner = step.context.recorded.group;
  if (name.kind == Kind::kTexture)
    name.target = step.gl().texture_target(
        static_cast<GLuint>(step.context.names(gl::ObjectKind::kTexture).find(name.name)));
  Inventory unused;
  const pb::Interest interest{
      pb::Interest::Detail::kTexels, pb::Interest::Scope::kNamed, {name}, pb::Area{pixel_.x, pixel_.y, 1, 1}};
  for (const pb::StateImage& found : take_snapshot(step.stage, unused, interest, step.call.number).images) {
    const pb::Image& image = *found.contents->image;
    const std::optional<gl::Layout> layout = gl::client_layout({image.format, image.type});
    if (!layout || image.texels.size() < layout->bytes) continue;
    image_.owner = name.owner;
    layout_ = *layout;
    gl::Texel texel{};
    gl::decode_row(layout_, image.texels.data(), {&texel, 1});
    return values_of(texel);
  }
  return {};
}

bool History::is_filled_by(const gl::Arguments& call) const {
  const bool is_color = pixel_.buffer >= 0;
  const bool is_depth = pixel_.buffer == WatchedPixel::kDepthBuffer;
  const auto lies_between = [&](int place, Key one, Key other) {
    return (call.integer(one) <= place) != (call.integer(other) <= place);
  };
  if (call.command().work == gl::Work::kBlit &&
      !(lies_between(pixel_.x, Key::kDstX0, Key::kDstX1) && lies_between(pixel_.y, Key::kDstY0, Key::kDstY1)))
    return false;
  if (call.has(Key::kMask))
    return (call.name(Key::kMask) & (is_color   ? GL_COLOR_BUFFER_BIT
                                     : is_depth ? GL_DEPTH_BUFFER_BIT
                                                : GL_STENCIL_BUFFER_BIT)) != 0;
  const GLenum buffer = call.name(Key::kBuffer);
  if (is_color) return buffer == GL_COLOR && call.integer(Key::kDrawbuffer) == pixel_.buffer;
  return buffer == GL_DEPTH_STENCIL || buffer == (is_depth ? GL_DEPTH : GL_STENCIL);
}

// Of a clear or a blit of the bound framebuffer. Nothing for any other call.
std::optional<Outcome> History::outcome_of_fill(const Step& step) const {
  const gl::Context& context = step.gl();
  const bool is_blit = step.command.work == gl::Work::kBlit;
  const bool names_framebuffer =
      step.arguments.has(Key::kFramebuffer) || step.arguments.has(Key::kDrawFramebuffer);
  if ((!is_blit && step.command.work != gl::Work::kClear) || names_framebuffer || !is_drawn_to_ ||
      step.error != GL_NO_ERROR || !is_filled_by(step.arguments))
    return std::nullopt;
  std::array<GLint, 4> box{};
  context.gl.GetIntegerv(GL_SCISSOR_BOX, box.data());
  if (context.gl.IsEnabled(GL_SCISSOR_TEST) != 0 &&
      gl::Rect{pixel_.x, pixel_.y, 1, 1}.clipped_to({box[0], box[1], box[2], box[3]}).empty())
    return Outcome::kScissored;
  if (is_blit) return Outcome::kWritten;
  std::array<GLint, 4> mask{};
  if (pixel_.buffer > 0) {
    context.gl.GetIntegeri_v(GL_COLOR_WRITEMASK, pixel_.buffer, mask.data());
  } else {
    context.gl.GetIntegerv(pixel_.buffer == 0                            ? GL_COLOR_WRITEMASK
                           : pixel_.buffer == WatchedPixel::kDepthBuffer ? GL_DEPTH_WRITEMASK
                                                                         : GL_STENCIL_WRITEMASK,
                           mask.data());
  }
  return mask == std::array<GLint, 4>{} ? Outcome::kMasked : Outcome::kWritten;
}

void History::before(Step& step) {
  if (is_pending_ || step.askable() == nullptr || step.gl().lists.compiling() || !starts_work(step.command) ||
      !may_write(step))
    return;
  is_pending_ = true;
  before_ = read(step);
  find_target(step);
  step.gl().gl.Finish();
  if (is_drawn_to_) step.stage.driver.core().watch(&pixel_);
}

void History::after(Step& step) {
  if (!is_pending_ || step.askable() == nullptr) return;
  is_pending_ = false;
  step.gl().gl.Finish();
  step.stage.driver.core().watch(nullptr);
  const auto send = [&](pb::PixelEvent event, Outcome outcome) {
    event.place = place_of(step.call);
    event.outcome = static_cast<pb::PixelEvent::Outcome>(outcome);
    emit_({.pixel_event = std::move(event)});
  };
  const Values now = read(step);
  const std::vector<gl::WatchedFragment> fragments = std::exchange(pixel_.fragments, {});
  for (const gl::WatchedFragment& fragment : fragments) {
    pb::PixelEvent event{.primitive = fragment.primitive,
                         .before = values_of(fragment.before),
                         .after = values_of(fragment.after)};
    if (fragment.color) event.color = values_of(*fragment.color);
    if (fragment.depth) event.depths = {*fragment.depth, fragment.stored_depth};
    send(std::move(event), fragment.outcome);
  }
  // A NaN is not equal to itself.
  const bool has_changed = !std::ranges::equal(before_, now, {}, std::bit_cast<std::uint64_t, double>,
                                               std::bit_cast<std::uint64_t, double>);
  const bool is_explained = !fragments.empty() && (step.command.hook != gl::Hook::kCallList ||
                                                   values_of(fragments.back().after) == now);
  const std::optional<Outcome> filled = outcome_of_fill(step);
  if (!now.empty() && !is_explained && (has_changed || filled)) {
    send({.primitive = -1,
          .before = fragments.empty() ? before_ : values_of(fragments.back().after),
          .after = now},
         has_changed ? Outcome::kWritten : *filled);
  }
}

}  // namespace glw::replay
