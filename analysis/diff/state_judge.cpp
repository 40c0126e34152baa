#include "analysis/diff/state_judge.h"

#include <fmt/core.h>

#include "evidence/images.h"
#include "gl/api/enum_names.h"

namespace glw::replay {
namespace {

bool are_of_one_kind(GLenum first, GLenum second) {
  const gl::Format* one = gl::find_format(first);
  const gl::Format* other = gl::find_format(second);
  return one == nullptr || other == nullptr || one->compression != gl::Compression::kNone ||
         other->compression != gl::Compression::kNone ||
         (one->base == other->base && one->is_integer() == other->is_integer());
}

Difference::Kind kind_of(const pb::ImageName& name) {
  return name.kind == pb::ImageName::Kind::kTexture ? Difference::Kind::kTexture : Difference::Kind::kFrame;
}

UndefinedTexels::Fetch image_at(const pb::ImageName& name, format::CallNumber until) {
  return [name, until](Worker& worker) {
    const pb::Interest interest{pb::Interest::Detail::kTexels, pb::Interest::Scope::kNamed, {name}};
    std::optional<std::vector<pb::Observation>> found;
    if (const Look seen = look(worker, {.until = until, .snapshot = interest}); seen.snapshot) {
      const pb::StateImage* twin = find_image(*seen.snapshot, name);
      found.emplace().push_back(twin != nullptr ? *twin->contents : pb::Observation{});
    }
    return found;
  };
}

}  // namespace

void match_format(const pb::Observation& expected, pb::Observation& actual) {
  if (!expected.image || !actual.image || !evidence::has_texels(*actual.image)) return;
  const pb::Image& wanted = *expected.image;
  pb::Image& image = *actual.image;
  if (wanted.format != image.format || wanted.type == image.type || evidence::texel_bytes(wanted) == 0)
    return;
  const std::size_t count = std::size_t{image.width} * image.height;
  std::string converted(count * layout_of(wanted).bytes, '\0');
  gl::convert_row(layout_of(image), image.texels.data(), layout_of(wanted), converted.data(), count);
  image.type = wanted.type;
  image.texels = std::move(converted);
}

std::string shape_difference(const pb::StateImage& expected, const pb::StateImage& actual,
                             bool same_renderer) {
  const pb::Image& theirs = *expected.contents->image;
  const pb::Image& ours = *actual.contents->image;
  if (theirs.width != ours.width || theirs.height != ours.height) {
    return fmt::format("Its size is {}x{}, where {}x{} was expected.", ours.width, ours.height, theirs.width,
                       theirs.height);
  }
  // A window's format is the nearest that the driver has, and no call chooses it.
  const bool agree = expected.name->kind == pb::ImageName::Kind::kWindow ||
                     expected.internal_format == actual.internal_format ||
                     (!same_renderer && are_of_one_kind(expected.internal_format, actual.internal_format));
  if (agree && theirs.format == ours.format) return {};
  return fmt::format("Its format is {}, where {} was expected.", gl::enum_text(actual.internal_format),
                     gl::enum_text(expected.internal_format));
}

std::string parameter_difference(const pb::TextureState& expected, const pb::TextureState& actual) {
  for (const pb::Parameter& theirs : expected.parameters) {
    for (const pb::Parameter& ours : actual.parameters) {
      if (ours.name == theirs.name && ours.value != theirs.value)
        return fmt::format("Its {} is {}, where {} was expected.", ours.name, ours.value, theirs.value);
    }
  }
  return {};
}

std::optional<Difference> StateJudge::compare(const pb::StateImage& expected, pb::StateImage actual,
                                              Tolerance tolerance, format::CallNumber until) {
  const pb::Observation& theirs = *expected.contents;
  pb::Observation& ours = *actual.contents;
  match_format(theirs, ours);
  if (!are_comparable(theirs, ours)) return std::nullopt;
  ImageDifference pixels = compare_images(theirs, ours, tolerance);
  if (pixels.texels == 0) return std::nullopt;
  TexelMask mask = undefined(expected, until);
  if (mask.size() != std::size_t{theirs.image->width} * theirs.image->height) mask.clear();
  if (!mask.empty()) {
    if (!tolerance.is_exact()) mask = widened(mask, theirs.image->width);
    pixels = compare_images(theirs, ours, tolerance, mask);
    undefined_texels_ += pixels.left_out;
  }
  if (pixels.texels == 0) return std::nullopt;
  if (tolerance.edges && pixels.pattern != Pattern::kMoved) {
    std::set<pb::Freedom> freedoms = explain_by_freedoms(
        theirs, ours, mask, free_texels(),
        [&](const TexelMask& excused) { return compare_images(theirs, ours, tolerance, excused); });
    if (!freedoms.empty()) {
      named_freedoms_.insert(freedoms.begin(), freedoms.end());
      return std::nullopt;
    }
  }
  return Difference{.kind = kind_of(*expected.name),
                    .expected = theirs,
                    .actual = std::move(ours),
                    .pixels = std::move(pixels),
                    .undefined = std::move(mask),
                    .subject = image_text(*expected.name)};
}

std::vector<TexelMask> StateJudge::undefined_observations(format::CallNumber call) {
  UndefinedTexels& twins = twins_before(call);
  ++twins_position_;
  return twins.of_observations(call);
}

TexelMask StateJudge::undefined(const pb::StateImage& image, format::CallNumber until) {
  const pb::ImageName& name = *image.name;
  if (last_mask_ && last_mask_->until == until && last_mask_->name == name) return last_mask_->mask;
  std::vector<TexelMask> masks = twins_before(until).masks(image_at(name, until));
  last_mask_ = {.until = until, .name = name, .mask = masks.empty() ? TexelMask{} : std::move(masks.front())};
  return last_mask_->mask;
}

const std::vector<FreeTexels>& StateJudge::free_texels() {
  if (!last_mask_->free) {
    std::vector<std::vector<FreeTexels>> found =
        freedoms_->masks(image_at(last_mask_->name, last_mask_->until));
    last_mask_->free = found.empty() ? std::vector<FreeTexels>{} : std::move(found.front());
  }
  return *last_mask_->free;
}

void StateJudge::suspect(const pb::Driver& expected, const pb::Driver& actual) {
  suspects_ = {expected, actual};
}

UndefinedTexels& StateJudge::twins_before(format::CallNumber until) {
  if (!twins_ || until < twins_position_) {
    freedoms_.reset();
    freedoms_.emplace(trace_, twins_.emplace(trace_, driver_, false, timeout_));
  }
  if (suspects_) twins_->suspect(suspects_->front(), suspects_->back());
  twins_position_ = until;
  last_mask_.reset();
  return *twins_;
}

}  // namespace glw::replay
