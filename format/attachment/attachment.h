// Finds the traces in a file as it arrived: in an archive, compressed, both of those several times over, or
// down a pipe. What is unpacked goes into temporary files that have no name, so nothing in an archive can
// choose a path, and nothing is left behind.
#pragma once

#include <vector>

#include "format/attachment/kind.h"

namespace glw::format::attachment {

struct Member {
  Kind kind = Kind::kOther;
  std::string name;  // within the archive; empty if the attachment is one file
  File file;         // messages call it by the attachment's path
};

class Attachment {
 public:
  // `path` may be "-" for standard input, and may go on into an archive: bug.zip/traces/first.glw.
  explicit Attachment(const std::string& path);

  // What messages call it.
  [[nodiscard]] const std::string& name() const { return name_; }
  // Whether the path names a file that needed no unpacking.
  [[nodiscard]] bool is_plain() const { return plain_; }
  [[nodiscard]] bool is_archive() const { return archive_; }

  [[nodiscard]] bool has(Kind kind) const;
  // The one member of this kind. Throws Error, with their names, if there are several.
  File take(Kind kind);
  [[nodiscard]] std::vector<const File*> journals() const;

 private:
  std::string name_;
  bool plain_ = false;
  bool archive_ = false;
  std::vector<Member> members_;
};

// A file with no name in $TMPDIR or /var/tmp, or else in memory. Messages call it `name`.
File temporary_file(const std::string& name);

}  // namespace glw::format::attachment
