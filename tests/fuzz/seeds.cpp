// fuzz-seeds TRACE READER-SEED REPLAY-SEED: turns the start of a real trace into inputs for the fuzzers.
#include <fcntl.h>

#include "tests/fuzz/inputs.h"

namespace {

using namespace glw;

constexpr std::size_t kLargestSeed = 24000;

// Under the sanitizers, pixels take most of the time.
void shrink_surfaces(pb::Notes& notes) {
  constexpr std::uint32_t kSide = 20;
  notes.resized.clear();
  if (!notes.binding) return;
  for (std::optional<pb::Surface>* surface : {&notes.binding->draw, &notes.binding->read}) {
    if (*surface) (*surface)->width = (*surface)->height = kSide;
  }
}

std::string calls_of(const format::Trace& trace) {
  std::string seed;
  format::Cursor cursor(trace);
  for (const format::Call* call = nullptr;
       seed.size() < kLargestSeed && (call = cursor.next()) != nullptr && call->frame < 4;) {
    const gl::Command* command = call->function->command;
    if (command == nullptr || command->is(gl::CommandId::glGetStringi) ||
        command->hook == gl::Hook::kGetError || (command->family != gl::Family::kGl && call->notes.empty()))
      continue;
    // Whole images would make the seeds too large to mutate well, and their hashes lead to the same code.
    pb::Notes notes = cursor.notes();
    for (pb::Observation& observation : notes.observations) {
      if (std::uint64_t{observation.image->width} * observation.image->height > 256)
        observation.image->data = 0;
    }
    if (notes.binding && notes.binding->first_use) notes.binding->first_use->extensions.clear();
    shrink_surfaces(notes);
    std::string encoded;
    encode(notes, encoded);
    std::string data;
    std::uint8_t count = 0;
    for (format::Data& item : call->data) {
      if (item.size > 2048) continue;
      ++count;
      data.append(1, static_cast<char>(item.slot))
          .append(format::bytes_of(static_cast<std::uint16_t>(item.size)))
          .append(cursor.load(item));
    }
    seed += format::bytes_of(fuzz::CallHead{static_cast<std::uint16_t>(command->id),
                                            static_cast<std::uint8_t>(call->function->marks), count,
                                            static_cast<std::uint16_t>(encoded.size())});
    const format::Signature signature = format::Signature::parse(format::signature_text(*command, false));
    for (std::size_t index = 0; index < signature.params.size(); ++index) {
      seed += format::bytes_of(call->words[index]).substr(0, gl::size_of_code(signature.params[index].code));
    }
    if (signature.result.code != 'v')
      seed += format::bytes_of(call->result).substr(0, gl::size_of_code(signature.result.code));
    seed.append(data).append(encoded);
  }
  return seed;
}

void save(const std::string& path, const std::string& bytes) {
  format::File::open(path, O_WRONLY | O_CREAT | O_TRUNC).write(0, bytes);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const format::Trace trace = format::Trace::open(argv[1]);
  const std::string calls = calls_of(trace);
  save(argv[3], calls);

  const auto save_for_reader = [&](fuzz::Form form, const std::string& bytes) {
    save(argv[2] + std::to_string(static_cast<int>(form)),
         static_cast<char>(form) + bytes.substr(0, 4 * kLargestSeed));
  };
  std::string messages;
  if (!trace.blocks().empty()) encode(format::read_frame(trace.file(), trace.blocks().front()), messages);
  if (!trace.packs().empty()) encode(format::read_frame(trace.file(), trace.packs().front()), messages);
  save_for_reader(fuzz::Form::kFile, trace.file().read(0, trace.file().size()));
  save_for_reader(fuzz::Form::kMessages, messages);
  save_for_reader(fuzz::Form::kCalls, calls);
  return 0;
}
