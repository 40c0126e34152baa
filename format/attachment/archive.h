// Reads the members of one archive or compressed file in order, through libarchive. A compressed file counts
// as an archive with one member that has no name.
#pragma once

#include <memory>
#include <optional>

#include "format/file.h"

struct archive;

namespace glw::format::attachment {

// How many more bytes may come out of one attachment, the archives inside it included. A few kilobytes can be
// made to expand until the disk is full.
class Allowance {
 public:
  explicit Allowance(const File& attachment);
  // Throws Error once the limit is passed.
  void spend(std::uint64_t bytes);

 private:
  std::string name_;
  std::uint64_t limit_;
  std::uint64_t spent_ = 0;
};

// Every function throws Error if the archive is damaged, cut short or encrypted.
class Archive {
 public:
  Archive(const File& file, Allowance& allowance);

  // Moves to the next regular file, and gives its name; nothing at the end. The name is a stranger's text.
  std::optional<std::string> next_member();
  // The member's next bytes: fewer than `count` only at its end.
  std::string read(std::size_t count);

 private:
  void skip_rest();
  [[noreturn]] void fail() const;

  struct Free {
    void operator()(archive* reader) const;
  };

  const File& file_;
  Allowance& allowance_;
  std::unique_ptr<archive, Free> reader_;
  bool in_member_ = false;
};

}  // namespace glw::format::attachment
