#include "soft/check/examiner.h"
#include "soft/glsl/compiler.h"
#include "soft/pipeline/overlap.h"

namespace glw::soft::check {
namespace {

std::optional<Examiner> current;

constexpr std::pair<GLbitfield, const char*> kBarrierNames[] = {
    {GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT, "GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT"},
    {GL_ELEMENT_ARRAY_BARRIER_BIT, "GL_ELEMENT_ARRAY_BARRIER_BIT"},
    {GL_UNIFORM_BARRIER_BIT, "GL_UNIFORM_BARRIER_BIT"},
    {GL_TEXTURE_FETCH_BARRIER_BIT, "GL_TEXTURE_FETCH_BARRIER_BIT"},
    {GL_SHADER_IMAGE_ACCESS_BARRIER_BIT, "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT"},
    {GL_COMMAND_BARRIER_BIT, "GL_COMMAND_BARRIER_BIT"},
    {GL_TEXTURE_UPDATE_BARRIER_BIT, "GL_TEXTURE_UPDATE_BARRIER_BIT"},
    {GL_BUFFER_UPDATE_BARRIER_BIT, "GL_BUFFER_UPDATE_BARRIER_BIT"},
    {GL_FRAMEBUFFER_BARRIER_BIT, "GL_FRAMEBUFFER_BARRIER_BIT"},
    {GL_ATOMIC_COUNTER_BARRIER_BIT, "GL_ATOMIC_COUNTER_BARRIER_BIT"},
    {GL_SHADER_STORAGE_BARRIER_BIT, "GL_SHADER_STORAGE_BARRIER_BIT"}};

}  // namespace

void examine(gl::Examination* examination) {
  current.reset();
  ir::follow_doubts(nullptr);
  if (examination == nullptr) return;
  current.emplace(*examination);
  glsl::keep_lines();
  ir::follow_doubts([](const gl::Cause& cause) { return examiner().causes.number_of(cause); });
}

bool is_examining() { return current.has_value(); }

Examiner& examiner() { return current.value(); }

unsigned components_in(const gl::Layout& layout) {
  unsigned components = 0;
  for (std::size_t i = 0; i < layout.fields.size(); ++i)
    components |= layout.fields[i].bits != 0 ? 1U << i : 0;
  return components;
}

gl::Layout causes_layout() {
  constexpr auto kUint = gl::Encoding::kUint;
  return {.base = GL_RGBA,
          .bytes = sizeof(TexelCauses),
          .element_bytes = sizeof(CauseNumber),
          .fields = {{{0, 16, kUint}, {16, 16, kUint}, {32, 16, kUint}, {48, 16, kUint}}}};
}

pipeline::Image causes_image(Shadow& shadow, const pipeline::Image& image, const gl::Layout& layout) {
  pipeline::Image causes = image;
  causes.data = reinterpret_cast<std::byte*>(shadow.at(image.data, layout.bytes));
  for (std::size_t* stride : {&causes.row_stride, &causes.layer_stride, &causes.sample_stride})
    *stride = *stride / layout.bytes * sizeof(TexelCauses);
  return causes;
}

void note_allocation(pipeline::Bytes memory) {
  if (is_examining()) examiner().shadows.add(memory);
}

void note_release(pipeline::Bytes memory) {
  if (!is_examining()) return;
  examiner().shadows.forget(memory.data());
  std::erase_if(examiner().pending_stores,
                [memory](const PendingStores& stores) { return pipeline::overlap(stores.memory, memory); });
}

void note_use(pipeline::Bytes memory, GLbitfield barriers) {
  if (!is_examining() || examiner().examination.reader != gl::Examination::Reader::kProgram) return;
  for (PendingStores& stores : examiner().pending_stores) {
    if ((stores.barriers & barriers) != barriers || memory.empty() ||
        !pipeline::overlap(stores.memory, memory))
      continue;
    const auto* named = std::ranges::find_if(
        kBarrierNames, [barriers](const auto& entry) { return (entry.first & barriers) != 0; });
    examiner().report({.rule = gl::Rule::kMissingBarrier,
                       .text = std::string("what a shader stored is used with no glMemoryBarrier(") +
                               named->second + ") in between",
                       .origin = stores.call});
    stores.barriers &= ~barriers;
  }
}

void note_memory_barrier(GLbitfield barriers) {
  if (!is_examining()) return;
  for (PendingStores& stores : examiner().pending_stores) stores.barriers &= ~barriers;
  std::erase_if(examiner().pending_stores, [](const PendingStores& stores) { return stores.barriers == 0; });
}

void note_texture_barrier() {
  if (is_examining()) examiner().has_texture_barrier = true;
}

}  // namespace glw::soft::check
