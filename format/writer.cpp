#include "format/writer.h"

#include <algorithm>
#include <utility>

#include "format/byte_stream.h"
#include "format/filters.h"
#include "format/tiles.h"

namespace glw::format {
namespace {

// Below this, a reference would save too little.
constexpr std::size_t kLargestInline = 256;

void rearrange(std::string& bytes, std::size_t stride) {
  std::string columns(bytes.size(), '\0');
  to_columns(bytes, stride, columns.data());
  bytes = std::move(columns);
}

// A call without data or notes has two zeros.
void pad_extras(Writer::Column& column) {
  column.function.extras.append(std::size_t{2} * (column.function.count - column.with_extras), '\0');
  column.with_extras = column.function.count;
}

}  // namespace

Writer::Writer(const File& file, int level, Contents existing)
    : frames_(file, level, std::move(existing)), blobs_(frames_) {
  for (const pb::Entry& entry : frames_.contents().entries) {
    if (entry.kind == pb::Entry::Kind::kBlock) first_call_ += entry.count;
  }
  call_limit_ = std::clamp<std::size_t>(4 * first_call_, call_limit_, kMaxBlockCalls);
  block_.next_blob = next_blob_ = blobs_.stream_size();
}

void Writer::add_header(const pb::Header& header) { frames_.write({.header = header}, {}); }

Writer::Column& Writer::column(const std::string& name, const std::string& signature, Marks marks) {
  const auto key = std::make_tuple(name, signature, marks);
  if (const auto found = columns_.find(key); found != columns_.end()) return found->second;
  const std::size_t row_bytes = Signature::parse(signature).row_bytes;
  return columns_[key] = {{.name = name, .signature = signature, .marks = marks}, row_bytes};
}

void Writer::add_data(std::uint32_t slot, Bytes bytes, ImageShape shape) {
  if (bytes.size() <= kLargestInline) {
    items_.push_back({slot, bytes.size(), {}, std::string(bytes)});
    return;
  }
  items_.push_back({slot, bytes.size(), is_tileable(shape) ? shape : ImageShape{}});
  blobs_.add(bytes, shape, items_.back().extents);
}

void Writer::add_data(std::uint32_t slot, std::uint64_t size, ImageShape shape,
                      const std::function<void(std::uint64_t, std::size_t, char*)>& read) {
  items_.push_back({slot, size, is_tileable(shape) ? shape : ImageShape{}});
  const std::size_t part_bytes = std::min<std::uint64_t>(size, BlobWriter::part_bytes(shape));
  const auto part = std::make_unique_for_overwrite<char[]>(part_bytes);
  for (std::uint64_t done = 0; done < size; done += part_bytes) {
    const std::size_t count = std::min<std::uint64_t>(part_bytes, size - done);
    read(done, count, part.get());
    blobs_.add({part.get(), count}, shape, items_.back().extents);
  }
}

void Writer::append_item(pb::Function& function, const Item& item) {
  std::string& extras = function.extras;
  put_varint(extras, item.slot);
  put_varint(extras, item.size);
  put_varint(extras, item.extents.size());
  if (item.extents.empty()) {
    // Equal sizes make each byte of a matrix, say, a column of its own.
    const bool equal = function.inline_data.empty() || function.inline_stride == item.size;
    if (item.size != 0) function.inline_stride = equal ? item.size : 1;
    function.inline_data += item.inline_bytes;
    return;
  }
  put_varint(extras, item.shape.texel_bytes);
  if (item.shape.texel_bytes != 0) put_varint(extras, item.shape.row_bytes);
  for (const Extent& extent : item.extents) {
    put_varint(extras, extent.offset == next_blob_ ? 0 : extent.offset + 1);
    put_varint(extras, extent.size);
    next_blob_ = std::max(next_blob_, extent.offset + extent.size);
  }
}

void Writer::add_call(Column& column, ThreadNumber thread, const char* row, Bytes notes) {
  pb::Function& function = column.function;
  if (!items_.empty() || !notes.empty()) {
    const std::size_t before = function.extras.size() + function.inline_data.size();
    pad_extras(column);
    put_varint(function.extras, items_.size());
    for (const Item& item : items_) append_item(function, item);
    put_varint(function.extras, notes.size());
    function.notes += notes;
    ++column.with_extras;
    block_bytes_ += function.extras.size() + function.inline_data.size() - before + notes.size();
    items_.clear();
  }
  if ((function.marks & mark::kCopy) != 0) {
    pb::Notes decoded;
    block_copies_ += decode(notes, decoded) ? std::max<std::size_t>(decoded.copies.size(), 1) : 1;
  }
  add_plain_call(column, thread, row);
}

void Writer::begin_run(Column& column, ThreadNumber thread) {
  if (column.function.count == 0) {
    column.place = used_.size();
    used_.push_back(&column);
  }
  if (thread != thread_) end_run();
  thread_ = thread;
}

void Writer::end_run() {
  if (run_ != 0) block_.thread_runs.insert(block_.thread_runs.end(), {thread_, std::exchange(run_, 0)});
}

void Writer::append_place(const Column& column) { put_varint(block_.order, column.place); }

void Writer::flush() {
  blobs_.flush();
  if (block_calls_ == 0) return;
  end_run();
  pb::Entry entry{
      .kind = pb::Entry::Kind::kBlock, .first = first_call_, .count = block_calls_, .copies = block_copies_};
  entry.marked.resize(mark::kCount);
  for (Column* column : used_) {
    pb::Function& function = column->function;
    if (column->with_extras != 0) pad_extras(*column);
    rearrange(function.rows, column->row_bytes);
    rearrange(function.inline_data, function.inline_stride);
    for (int bit = 0; bit < mark::kCount; ++bit)
      entry.marked[bit] += ((function.marks >> bit) & 1U) * function.count;
    pb::Function emptied{.name = function.name, .signature = function.signature, .marks = function.marks};
    block_.functions.push_back(std::exchange(function, std::move(emptied)));
    column->with_extras = 0;
  }
  pb::Trace message;
  message.blocks.push_back(std::exchange(block_, {.next_blob = next_blob_}));
  used_.clear();
  first_call_ += block_calls_;
  block_calls_ = block_bytes_ = block_copies_ = 0;
  call_limit_ = std::min(4 * call_limit_, kMaxBlockCalls);
  frames_.write(message, std::move(entry));
}

void Writer::finish() {
  flush();
  frames_.write_index();
}

}  // namespace glw::format
