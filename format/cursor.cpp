#include "format/cursor.h"

#include <algorithm>

#include "format/tiles.h"

namespace glw::format {
namespace {

void require(bool sound, const char* otherwise) {
  if (!sound) throw Error(otherwise);
}

template <typename T>
gl::Word word_at(const char* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return static_cast<gl::Word>(value);
}

gl::Word decode_value(char code, const char* bytes) {
  if (code == 'f' || code == 'I') [[likely]]
    return word_at<std::uint32_t>(bytes);
  switch (code) {
    case 'v': return 0;
    case 'b': return word_at<std::int8_t>(bytes);
    case 'B': return word_at<std::uint8_t>(bytes);
    case 'h': return word_at<std::int16_t>(bytes);
    case 'H': return word_at<std::uint16_t>(bytes);
    case 'i': return word_at<std::int32_t>(bytes);
    default: return word_at<std::uint64_t>(bytes);
  }
}

// Sizes are checked against the values as they stand in the trace, so the driver must see the same types.
const gl::Command* bind(const pb::Function& function) {
  const gl::Command* command = gl::find_command(function.name);
  if (command == nullptr) return nullptr;
  const bool matches =
      function.signature == signature_text(*command, false) ||
      (command->has(gl::trait::kPlain) && function.signature == signature_text(*command, true));
  return matches ? command : nullptr;
}

// Its row must be all there is to it, with each array where its elements are aligned.
bool is_attribute(const Function& function) {
  const gl::Command* command = function.command;
  if (command == nullptr || function.marks != 0 || !command->has(gl::trait::kAttribute) ||
      !command->has(gl::trait::kPlain))
    return false;
  const Signature::Field* field = function.signature.params.data();
  for (const gl::Param& param : command->params()) {
    const std::size_t misplaced =
        (field->offset | function.signature.row_bytes) % gl::size_of_code(param.code);
    if (param.object != gl::ObjectKind::kNone ||
        (param.is_pointer() && (field->array_bytes == 0 || misplaced != 0)))
      return false;
    ++field;
  }
  return true;
}

std::string in_rows(std::string columns, std::size_t stride) {
  if (stride <= 1) return columns;
  std::string rows(columns.size(), '\0');
  from_columns(columns, stride, rows.data());
  return rows;
}

}  // namespace

const Call* Cursor::next() {
  try {
    if (position_ >= block_end_) [[unlikely]] {
      if (position_ >= trace_.calls()) return nullptr;
      load_block(trace_.block_of_call(position_));
    }
    step(true);
    if (call_.marked(mark::kFrameEnd)) [[unlikely]]
      add_held_frame();
  } catch (const Error& error) {
    fail(position_, error);
  }
  return &call_;
}

void Cursor::seek(CallNumber call) {
  if (call >= trace_.calls()) {
    position_ = block_end_ = trace_.calls();
    return;
  }
  try {
    if (call < position_ || call >= block_end_) load_block(trace_.block_of_call(call));
    while (position_ < call) step(false);
  } catch (const Error& error) {
    fail(position_, error);
  }
}

void Cursor::seek_frame(FrameNumber frame) {
  if (frame <= 1) return seek(0);
  const std::size_t block = trace_.block_of_frame_end(frame - 1);
  if (block == trace_.blocks().size()) return seek(trace_.calls());
  try {
    load_block(block);
    while (frame_ < frame && position_ < block_end_) step(false);
  } catch (const Error& error) {
    fail(position_, error);
  }
}

void Cursor::load_block(std::size_t index) {
  const pb::Entry& entry = trace_.blocks()[index];
  position_ = block_end_ = entry.first;
  columns_.clear();
  block_ = {};
  pb::Trace message = read_frame(trace_.file(), entry);
  require(message.blocks.size() == 1, "a block of calls does not match its index entry");
  block_ = std::move(message.blocks.front());
  columns_.resize(block_.functions.size());
  for (std::size_t place = 0; place < columns_.size(); ++place) {
    pb::Function& stored = block_.functions[place];
    Column& column = columns_[place];
    column.function = {stored.name, Signature::parse(stored.signature), stored.marks, bind(stored)};
    column.inline_bytes = in_rows(std::move(stored.inline_data), stored.inline_stride);
    column.has_extras = !stored.extras.empty();
    column.is_attribute = !column.has_extras && is_attribute(column.function);
    column.rows = RowReader(stored.rows, column.function.signature.row_bytes);
    column.extras = ByteStream(stored.extras);
    column.inline_data = ByteStream(column.inline_bytes);
    column.notes = ByteStream(stored.notes);
  }
  order_ = ByteStream(block_.order);
  block_end_ = entry.first + entry.count;
  frame_ = trace_.frames_before(index) + 1;
  next_run_ = run_left_ = 0;
  next_blob_ = block_.next_blob;
}

inline void Cursor::step(bool decode_row) {
  const std::uint64_t place = order_.varint();
  require(place < columns_.size(), "a call names a function that its block lacks");
  Column& column = columns_[place];
  while (run_left_ == 0) {
    require(next_run_ + 2 <= block_.thread_runs.size(), "a call belongs to no thread");
    call_.thread = block_.thread_runs[next_run_];
    run_left_ = block_.thread_runs[next_run_ + 1];
    next_run_ += 2;
  }
  --run_left_;
  data_.clear();
  if (!loaded_.empty()) loaded_.clear();
  call_.notes = {};
  call_.function = &column.function;
  if (decode_row) {
    const char* row = column.rows.peek();
    require(row != nullptr, "a record runs past the end of its block");
    decode_arguments(column.function.signature, row);
  }
  column.rows.skip();
  if (column.has_extras) decode_extras(column);
  call_.data = data_;
  call_.number = position_++;
  call_.frame = frame_;
  frame_ += column.function.marks & mark::kFrameEnd;
}

inline void Cursor::decode_arguments(const Signature& signature, const char* row) {
  char* array = arrays_.data();
  std::uint32_t index = 0;
  for (const Signature::Field& field : signature.params) {
    if (field.array_bytes == 0) {
      call_.words[index] = decode_value(field.code, row + field.offset);
    } else {
      call_.words[index] = 0;
      std::memcpy(array, row + field.offset, field.array_bytes);
      data_.push_back({.slot = index, .size = field.array_bytes, .bytes = array});
      array += (field.array_bytes + 7U) & ~7U;
    }
    ++index;
  }
  call_.result = decode_value(signature.result.code, row + signature.result.offset);
}

void Cursor::decode_extras(Column& column) {
  extents_.clear();
  std::uint64_t total = 0;
  for (std::uint64_t items = column.extras.varint(); items > 0; --items) {
    Data data;
    data.slot = static_cast<std::uint32_t>(column.extras.varint());
    data.size = column.extras.varint();
    require(data.size <= kMaxDataBytes - total, "a call has more than the limit of 2 GB of data");
    total += data.size;
    data.first_extent = extents_.size();
    std::uint64_t extents = column.extras.varint();
    if (extents == 0) {
      data.bytes = column.inline_data.take(data.size).data();
      data_.push_back(data);
      continue;
    }
    data.shape.texel_bytes = static_cast<std::uint32_t>(column.extras.varint());
    if (data.shape.texel_bytes != 0) {
      data.shape.row_bytes = static_cast<std::uint32_t>(column.extras.varint());
      require(is_tileable(data.shape), "an image has a malformed shape");
    }
    std::uint64_t missing = data.size;
    for (; extents > 0; --extents, ++data.extent_count) {
      const std::uint64_t place = column.extras.varint();
      const Extent extent{place == 0 ? next_blob_ : place - 1, column.extras.varint()};
      require(extent.size <= missing, "the pieces of a call's data do not add up");
      missing -= extent.size;
      next_blob_ = std::max(next_blob_, extent.offset + extent.size);
      extents_.push_back(extent);
    }
    require(missing == 0, "the pieces of a call's data do not add up");
    data_.push_back(data);
  }
  call_.notes = column.notes.take(column.extras.varint());
}

// Makes the call look as if it had been recorded with a checkpoint of the window.
void Cursor::add_held_frame() {
  constexpr std::uint32_t kPixelBytes = 4;
  const std::vector<pb::HeldFrame>& all = trace_.header().held_frames;
  const auto held = std::ranges::find(all, call_.frame, &pb::HeldFrame::frame);
  pb::Notes notes;
  if (held == all.end() || !decode(call_.notes, notes) || !notes.summary || notes.summary->hash != held->hash)
    return;
  constexpr const char* kMalformed = "a frame that the header holds is malformed";
  require(held->observation && held->observation->image, kMalformed);
  pb::Image& image = *notes.observations.emplace_back(*held->observation).image;
  const std::uint64_t pixels = std::uint64_t{image.width} * image.height;
  require(pixels != 0 && pixels <= kMaxDataBytes / kPixelBytes, kMalformed);

  Data data{.slot = kFirstNoteSlot,
            .size = pixels * kPixelBytes,
            .first_extent = static_cast<std::uint32_t>(extents_.size())};
  for (const Data& other : data_) data.slot = std::max(data.slot, other.slot + 1);
  if (const ImageShape shape{image.width * kPixelBytes, kPixelBytes}; is_tileable(shape)) data.shape = shape;
  std::uint64_t missing = data.size;
  for (std::size_t at = 0; at + 1 < held->extents.size(); at += 2, ++data.extent_count) {
    require(held->extents[at + 1] <= missing, kMalformed);
    missing -= extents_.emplace_back(Extent{held->extents[at], held->extents[at + 1]}).size;
  }
  require(missing == 0, kMalformed);
  image.data = data.slot;
  data_.push_back(data);
  call_.data = data_;
  notes.summary.reset();
  notes_with_held_frame_.clear();
  encode(notes, notes_with_held_frame_);
  call_.notes = notes_with_held_frame_;
  with_held_frame_ = *call_.function;
  with_held_frame_.marks |= mark::kCheckpoint;
  call_.function = &with_held_frame_;
}

char* Cursor::allocate(std::size_t size) {
  return loaded_.emplace_back(std::make_unique_for_overwrite<char[]>(size)).get();
}

Bytes Cursor::load(Data& data) {
  if (data.size == 0) return "";
  if (data.bytes != nullptr) {
    if (reinterpret_cast<std::uintptr_t>(data.bytes) % 8 != 0) {
      data.bytes = static_cast<char*>(std::memcpy(allocate(data.size), data.bytes, data.size));
    }
    return {data.bytes, data.size};
  }
  char* bytes = allocate(data.size);
  const Extent* extent = &extents_[data.first_extent];
  Extent rest = *extent;
  const auto fetch = [&](char* into, std::size_t count) {
    while (count > 0) {
      while (rest.size == 0) rest = *++extent;
      const std::size_t part = std::min<std::uint64_t>(count, rest.size);
      blobs_.read({rest.offset, part}, into);
      rest = {rest.offset + part, rest.size - part};
      into += part;
      count -= part;
    }
  };
  try {
    if (data.shape.texel_bytes == 0) {
      fetch(bytes, data.size);
    } else {
      std::string tile;
      for_each_tile(data.size, data.shape, [&](std::size_t offset, std::size_t row_bytes, std::size_t rows) {
        tile.resize(row_bytes * rows);
        fetch(tile.data(), tile.size());
        for (std::size_t row = 0; row < rows; ++row) {
          std::memcpy(bytes + offset + row * data.shape.row_bytes, &tile[row * row_bytes], row_bytes);
        }
      });
    }
  } catch (const Error& error) {
    fail(call_.number, error);
  }
  data.bytes = bytes;
  return {bytes, data.size};
}

Bytes Cursor::load(std::uint32_t slot) {
  Data* data = call_.find(slot);
  return data != nullptr ? load(*data) : Bytes{};
}

pb::Notes Cursor::notes() const {
  pb::Notes notes;
  if (!decode(call_.notes, notes)) reject("its notes are malformed");
  return notes;
}

void Cursor::fail(CallNumber call, const std::exception& cause) const {
  throw Error(trace_.file().path() + " is damaged at call " + std::to_string(call) + ": " + cause.what());
}

}  // namespace glw::format
