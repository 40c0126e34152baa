#include "capture/call.h"

#include "evidence/images.h"
#include "format/hash.h"

namespace glw::capture {

using format::journal::Frame;

Call::Call(Recording& active, Thread& own, const gl::Command& called, gl::Word* arguments_in)
    : recording(active),
      thread(own),
      command(called),
      words(arguments_in),
      arguments(called, arguments_in),
      context(own.context.get()) {}

pb::Notes& Call::notes() {
  if (!notes_) notes_.emplace();
  return *notes_;
}

void Call::add_memory(int param, format::Bytes bytes, format::ImageShape shape) {
  if (param < static_cast<int>(gl::kMaxParams)) recorded_pointers_ |= 1U << static_cast<unsigned>(param);
  if (!recording.is_running()) return;
  if (bytes.size() > format::kMaxDataBytes - data_bytes_) {
    say(std::string(command.name) + " uses more than 2 GB of memory, which is left out of the trace");
    bytes = {};
  }
  data_bytes_ += bytes.size();
  if (kept_)
    kept_->data.push_back({static_cast<std::uint32_t>(param), kept_->bytes.emplace_back(bytes), shape});
  thread.add_item(recording, param, bytes, shape);
}

std::uint32_t Call::add_data(format::Bytes bytes, format::ImageShape shape) {
  add_memory(static_cast<int>(next_slot_), bytes, shape);
  return next_slot_++;
}

void Call::store(pb::Image& image) {
  image.data = add_data(image.texels, evidence::shape_of(image));
  thread.keep_spare_image(std::exchange(image.texels, {}));
}

void Call::add_observation(pb::Observation observation) {
  pb::Image& image = *observation.image;
  if (recording.options.evidence == pb::Evidence::kHashes ||
      image.texels.size() > format::kMaxDataBytes - data_bytes_) {
    if (image.derivation) return;
    image.hash = format::hash(image.texels);
    thread.keep_spare_image(std::exchange(image.texels, {}));
  } else {
    store(image);
  }
  notes().observations.push_back(std::move(observation));
}

std::optional<format::journal::Ticket> Call::promise_more() {
  const std::optional<format::journal::Ticket> ticket = recording.journal.open_mailbox();
  if (ticket) mailbox_ = ticket->mailbox;
  is_numbered |= ticket.has_value();
  return ticket;
}

GLenum Call::set_errors_aside() {
  if (askable() == nullptr || (begun_ ? took_raised_ : watches_errors_)) return raised_;
  context->take_error();
  const GLenum error = std::exchange(context->unnoted_error, GL_NO_ERROR);
  if (!notes().errors) notes().errors.emplace();
  if (begun_ && watches_errors_) {
    notes().errors->raised = raised_ = error;
  } else {
    notes().errors->earlier = error;
  }
  (begun_ ? took_raised_ : watches_errors_) = true;
  return raised_;
}

void Call::refuse(GLenum error) {
  if (askable() != nullptr) context->take_error();
  if (context->owed_error == GL_NO_ERROR) context->owed_error = error;
  if (context->unnoted_error == GL_NO_ERROR) context->unnoted_error = error;
  is_refused = true;
}

void Call::begin() {
  std::array<char, (gl::kMaxParams + 1) * sizeof(gl::Word)> row;
  std::size_t size = 0;
  for (unsigned index = 0; index < command.param_count; ++index) {
    const gl::Param& param = command.params()[index];
    const gl::Word word = recorded_word(index);
    std::memcpy(&row[size], &word, sizeof word);
    size += param.is_pointer() ? sizeof word : gl::size_of_code(param.code);
  }
  write(Frame::Kind::kBegin, {row.data(), size});
  begun_ = true;
}

void Call::end() {
  const gl::Param& type = command.result();
  // The address of a mapping or a string means nothing at replay; whether there was one does.
  const gl::Word word =
      type.is_pointer() && command.family == gl::Family::kGl ? gl::Word{result != 0} : result;
  const std::size_t size = type.is_pointer()  ? sizeof word
                           : type.code == 'v' ? 0
                                              : gl::size_of_code(type.code);
  write(Frame::Kind::kEnd, format::bytes_of(word).substr(0, size));
}

std::optional<format::Line> Call::line() const {
  if (!kept_) return std::nullopt;
  format::Line line{.command = &command, .result = result, .data = kept_->data, .notes = kept_->notes};
  for (unsigned index = 0; index < command.param_count; ++index) line.words[index] = recorded_word(index);
  return line;
}

void Call::write(Frame::Kind kind, format::Bytes row) {
  std::string& encoded = thread.encoded_notes;
  encoded.clear();
  if (notes_) encode(*notes_, encoded);
  notes_.reset();
  if (kept_) kept_->notes += encoded;
  const bool begins = kind == Frame::Kind::kBegin;
  const format::journal::Part part{.sequence = !begins && is_numbered ? 1U : 0U,
                                   .marks = marks,
                                   .number = begins ? static_cast<std::uint16_t>(command.id) : mailbox_};
  thread.write_part(recording, kind, part, row, encoded);
}

}  // namespace glw::capture
