// Lays out what transform feedback records: by the names that the program gave, or by the qualifiers in the
// shader, which win (OpenGL 4.6, section 11.1.2.1).
#include <set>

#include "soft/glsl/limits.h"
#include "soft/glsl/linker.h"

namespace glw::soft::glsl {
namespace {

constexpr std::string_view kSkip = "gl_SkipComponents";

class FeedbackLinker {
 public:
  FeedbackLinker(Executable& executable, const std::vector<Port>& outputs, const SlotFinder& slots_of)
      : executable_(executable), outputs_(outputs), slots_of_(slots_of) {}

  void capture_qualified() {
    for (const Port& output : outputs_) {
      const Qualifiers& qualifiers = output.qualifiers;
      if (qualifiers.offset < 0) continue;
      const int buffer = std::max(qualifiers.feedback_buffer, 0);
      int word = qualifiers.offset / 4;
      for (const Leaf& leaf : leaves_of(output.feedback_name, *output.type)) {
        word += word % leaf.type->scalar_words();
        record(buffer, word, output, leaf);
        word += leaf.elements() * leaf.type->components;
      }
      extend(buffer, qualifiers.feedback_stride / 4);
    }
    std::ranges::stable_sort(executable_.feedback_varyings, {}, [](const Resource& varying) {
      return std::pair(varying.block, varying.offset);
    });
  }

  void capture_named(const LinkSettings& settings) {
    int buffer = 0;
    for (const std::string& name : settings.feedback_varyings) {
      const auto end = static_cast<int>(extend(buffer, 0).slots.size());
      if (name == "gl_NextBuffer") {
        executable_.feedback_varyings.push_back({.name = name});
        ++buffer;
      } else if (name.starts_with(kSkip) && name.size() == kSkip.size() + 1 && name.back() >= '1' &&
                 name.back() <= '4') {
        executable_.feedback_varyings.push_back({.name = name, .array_size = name.back() - '0'});
        extend(buffer, end + name.back() - '0');
      } else {
        capture(name, buffer, end);
        if (settings.feedback_mode == GL_SEPARATE_ATTRIBS) ++buffer;
      }
    }
  }

  void list_buffers() {
    for (int binding = 0; binding < std::ssize(executable_.feedback); ++binding) {
      const std::vector<int>& slots = executable_.feedback[binding].slots;
      if (slots.empty()) continue;
      Resource buffer{.bytes = 4 * static_cast<int>(slots.size()), .binding = static_cast<GLuint>(binding)};
      for (int index = 0; index < std::ssize(executable_.feedback_varyings); ++index) {
        int& block = executable_.feedback_varyings[index].block;
        if (block != binding) continue;
        block = static_cast<int>(executable_.feedback_buffers.size());
        buffer.members.push_back(index);
      }
      executable_.feedback_buffers.push_back(std::move(buffer));
    }
  }

 private:
  FeedbackLayout& extend(int buffer, int words) {
    if (buffer >= kMaxFeedbackBuffers || words > kMaxFeedbackComponents)
      throw LinkError("transform feedback has too many buffers or components");
    if (buffer >= std::ssize(executable_.feedback)) executable_.feedback.resize(buffer + 1);
    FeedbackLayout& layout = executable_.feedback[buffer];
    if (words > std::ssize(layout.slots)) layout.slots.resize(words, -1);
    return layout;
  }

  void record(int buffer, int first_word, const Port& output, const Leaf& leaf) {
    const int words = leaf.elements() * leaf.type->components;
    FeedbackLayout& layout = extend(buffer, first_word + words);
    const bool has_others = std::ranges::any_of(layout.slots, [](int slot) { return slot >= 0; });
    if (output.qualifiers.stream >= pipeline::kMaxStreams ||
        (has_others && layout.stream != output.qualifiers.stream))
      throw LinkError("'" + leaf.name + "' is not in the stream of its transform feedback buffer");
    layout.stream = output.qualifiers.stream;

    const std::vector<int> slots = slots_of_(output);
    for (int word = 0; word < words; ++word) {
      const int slot = layout.slots[first_word + word] = slots.at(leaf.component + word);
      if (slot >= ir::slot::kCount || !captured_.insert(slot).second)
        throw LinkError("transform feedback names '" + leaf.name + "' twice");
    }
    executable_.feedback_varyings.push_back({.name = leaf.name,
                                             .type = gl_type(*leaf.type),
                                             .array_size = leaf.array_size,
                                             .block = buffer,
                                             .offset = 4 * first_word});
  }

  void capture(const std::string& name, int buffer, int first_word) {
    const auto [base, subscript] = split_subscript(name);
    for (const Port& output : outputs_) {
      if (!name.starts_with(output.feedback_name)) continue;
      for (Leaf leaf : leaves_of(output.feedback_name, *output.type)) {
        if (leaf.name == base && subscript && *subscript < leaf.array_size) {
          leaf.component += *subscript * leaf.type->components;
          leaf.array_size = 0;
          leaf.name = name;
        }
        if (leaf.name == name) return record(buffer, first_word, output, leaf);
      }
    }
    throw LinkError("transform feedback names '" + name + "', which is not an output");
  }

  Executable& executable_;
  const std::vector<Port>& outputs_;
  const SlotFinder& slots_of_;
  std::set<int> captured_;
};

}  // namespace

void link_feedback(Executable& executable, const std::vector<Port>& outputs, const SlotFinder& slots_of,
                   const LinkSettings& settings) {
  FeedbackLinker linker(executable, outputs, slots_of);
  const bool is_qualified =
      std::ranges::any_of(outputs, [](const Port& port) { return port.qualifiers.offset >= 0; });
  executable.feedback_mode = is_qualified ? GL_INTERLEAVED_ATTRIBS : settings.feedback_mode;
  is_qualified ? linker.capture_qualified() : linker.capture_named(settings);
  linker.list_buffers();
}

}  // namespace glw::soft::glsl
