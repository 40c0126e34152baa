// Keeps the shadows of images up to date through all but draws, and tells what a readback finds in them.
#include "soft/check/examiner.h"
#include "soft/pipeline/overlap.h"
#include "soft/pipeline/prepared_state.h"

namespace glw::soft::check {
namespace {

using Reader = gl::Examination::Reader;

bool is_empty(const Texels& texels) {
  return texels.view.data == nullptr || texels.view.width <= 0 || texels.view.height <= 0 ||
         texels.view.depth <= 0;
}

Shadow* shadow_of(const Texels& texels) {
  return is_examining() && !is_empty(texels) ? examiner().shadows.find(texels.view.data) : nullptr;
}

// Calls `visit` with the causes of each row, its number, its layer and its sample.
template <typename Visit>
void for_each_row(Shadow& shadow, const Texels& texels, Visit visit) {
  for (int sample = 0; sample < texels.view.samples; ++sample) {
    for (int layer = 0; layer < texels.view.depth; ++layer) {
      for (int y = 0; y < texels.view.height; ++y)
        visit(std::span(shadow.at(texels.row(y, layer, sample), texels.layout.bytes), texels.view.width), y,
              layer, sample);
    }
  }
}

void fill(const Texels& texels, const TexelCauses& causes, unsigned components) {
  Shadow* shadow = shadow_of(texels);
  components &= components_in(texels.layout);
  if (shadow == nullptr || ((shadow->suspect() | undefined_in(causes)) & components) == 0) return;
  const pipeline::Image& box = texels.view;
  if (std::size_t{texels.layout.bytes} * box.width * box.height * box.depth * box.samples ==
      shadow->memory().size())
    return shadow->fill(causes, components);
  for_each_row(*shadow, texels, [&](std::span<TexelCauses> row, int, int, int) {
    for (TexelCauses& texel : row) assign(texel, causes, components);
  });
  shadow->note_writes(undefined_in(causes) & components);
}

TexelCauses all_of(CauseNumber cause) { return {cause, cause, cause, cause}; }

}  // namespace

Texels Texels::part(int left, int bottom, int width, int height) const {
  Texels box = {view, layout, x + left, y + bottom};
  box.view.width = width;
  box.view.height = height;
  if (!is_empty(box)) box.view.data = row(bottom) + std::ptrdiff_t{left} * layout.bytes;
  return box;
}

void note_empty(const Texels& texels) {
  if (is_examining() && examiner().examination.of_new_storage)
    fill(texels, all_of(examiner().causes.number_of(*examiner().examination.of_new_storage)), kAllComponents);
}

void note_write(const Texels& texels, unsigned components) {
  if (!is_examining()) return;
  Examiner& self = examiner();
  const std::optional<gl::Cause>& cause = self.examination.of_writes;
  CauseNumber number = cause ? self.causes.number_of(*cause) : 0;
  // Storage is at fault only when it is read.
  if (cause && cause->rule != gl::Rule::kUnwrittenStorage)
    number = self.causes.at_call(number, self.examination.call);
  fill(texels, all_of(number), components);
}

void note_clear(const pipeline::RenderTarget& target, const pipeline::Clear& clear) {
  if (!is_examining()) return;
  const pipeline::Box box = pipeline::bounds_of(target, clear.scissor);
  const auto note = [&](const pipeline::Attachment& attachment, unsigned components) {
    const bool has_faces = attachment.faces[0] != nullptr;
    for (int face = 0; attachment && face < (has_faces ? target.layers : 1); ++face) {
      Texels texels = {attachment.image, attachment.layout};
      if (has_faces) texels.view.data = attachment.faces[face];
      texels.view.depth = has_faces ? 1 : target.layers;
      note_write(texels.part(box.left, box.bottom, box.right - box.left, box.top - box.bottom), components);
    }
  };
  for (std::size_t buffer = 0; buffer < target.colors.size(); ++buffer)
    note(target.colors[buffer], clear.color_masks[buffer]);
  if (clear.depth) note(target.depth, 1U << gl::kDepth);
  if (clear.stencil_mask != 0) note(target.stencil, 1U << gl::kStencil);
}

void note_copy(const Texels& source, const Texels& destination, unsigned components,
               const std::function<int(int axis, int place)>& source_of) {
  Shadow* from = shadow_of(source);
  Shadow* to = shadow_of(destination);
  if (to == nullptr) return;
  note_use(pipeline::memory_of(source.view, source.layout, source.view.depth),
           GL_FRAMEBUFFER_BARRIER_BIT | GL_TEXTURE_UPDATE_BARRIER_BIT);
  if (from != nullptr) from->review();
  if (from == nullptr || from->uniform() != nullptr)
    return fill(destination, from != nullptr ? TexelCauses(*from->uniform()) : TexelCauses{}, components);
  components &= components_in(destination.layout);
  std::vector<int> columns(destination.view.width);
  for (int x = 0; x < destination.view.width; ++x) columns[x] = source_of ? source_of(0, x) : x;
  const unsigned undefined = from->suspect();
  for_each_row(*to, destination, [&](std::span<TexelCauses> row, int y, int layer, int sample) {
    const TexelCauses* in =
        from->at(source.row(source_of ? source_of(1, y) : y, std::min(layer, source.view.depth - 1),
                            std::min(sample, source.view.samples - 1)),
                 source.layout.bytes);
    for (std::size_t x = 0; x < row.size(); ++x) assign(row[x], in[columns[x]], components);
  });
  to->note_writes(undefined & components);
}

void note_read(const Texels& texels, unsigned components, GLbitfield barrier) {
  Shadow* shadow = shadow_of(texels);
  if (shadow == nullptr || examiner().examination.reader == Reader::kReplay) return;
  Examiner& self = examiner();
  note_use(pipeline::memory_of(texels.view, texels.layout, texels.view.depth), barrier);
  if (self.examination.reader == Reader::kScreen && texels.layout.is_color())
    components &= ~(1U << gl::kAlpha);
  if ((shadow->suspect() & components) != 0) shadow->review();
  if ((shadow->suspect() & components) == 0) return;

  struct Seen {
    std::uint64_t pixels = 0;
    pipeline::Box box = {INT32_MAX, INT32_MAX, 0, 0};
  };
  std::map<CauseNumber, Seen> found;
  auto last = found.end();
  Texels first_sample = texels;
  first_sample.view.samples = 1;
  for_each_row(*shadow, first_sample, [&](std::span<TexelCauses> row, int y, int, int) {
    for (int x = 0; x < std::ssize(row); ++x) {
      const unsigned undefined = undefined_in(row[x]) & components;
      if (undefined == 0) continue;
      const CauseNumber number = row[x][std::countr_zero(undefined)];
      if (last == found.end() || last->first != number) last = found.try_emplace(number).first;
      pipeline::Box& box = last->second.box;
      box = {std::min(box.left, x), std::min(box.bottom, y), std::max(box.right, x + 1),
             std::max(box.top, y + 1)};
      ++last->second.pixels;
    }
  });
  for (const auto& [number, seen] : found) {
    std::optional<gl::Sighting> sighting = self.causes.sighting_of(number, self.examination.call);
    if (!sighting) continue;
    sighting->pixels = seen.pixels;
    sighting->box = {texels.x + seen.box.left, texels.y + seen.box.bottom, seen.box.right - seen.box.left,
                     seen.box.top - seen.box.bottom};
    self.examination.sightings.push_back(*sighting);
  }
}

}  // namespace glw::soft::check
