// An open file, read and written at given offsets. Failures throw Error with the path and the cause.
#pragma once

#include <string>

#include "format/call.h"

namespace glw::format {

class File {
 public:
  File() = default;
  File(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {}
  File(File&& other) noexcept { *this = std::move(other); }
  File& operator=(File&& other) noexcept;
  ~File();

  // `flags` as for open(2). The result is not open, and errno is set, if that fails.
  static File try_open(const std::string& path, int flags);
  static File open(const std::string& path, int flags);
  // A file in memory, which messages call `name`.
  static File anonymous(const std::string& name);

  // The same open file, under another descriptor.
  [[nodiscard]] File duplicate() const;
  // Of its first bytes.
  [[nodiscard]] File copy_in_memory(std::uint64_t count) const;
  void copy_to(const File& other, std::uint64_t count) const;

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::uint64_t size() const;

  void read(std::uint64_t offset, void* bytes, std::size_t count) const;
  [[nodiscard]] std::string read(std::uint64_t offset, std::size_t count) const;
  void write(std::uint64_t offset, Bytes bytes) const;
  void truncate(std::uint64_t new_size) const;

  // Takes the advisory lock, which lasts until the file is closed; false if somebody else has it.
  [[nodiscard]] bool try_lock() const;

  // Throws Error for the current errno: "cannot <action> <path>: <cause>".
  [[noreturn]] void fail(std::string_view action) const;

 private:
  int descriptor_ = -1;
  std::string path_;
};

}  // namespace glw::format
