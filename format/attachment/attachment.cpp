#include "format/attachment/attachment.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "format/attachment/archive.h"
#include "format/journal/layout.h"
#include "gl/invariant.h"

namespace glw::format::attachment {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kCopyBytes = std::size_t{1} << 20U;
constexpr int kDeepestNesting = 4;
constexpr std::size_t kMostMembers = 256;  // each holds a file descriptor

File duplicate(int descriptor, const std::string& name) {
  File copy(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0), name);
  if (!copy.is_open()) copy.fail("read");
  return copy;
}

bool is_packed(Kind kind) { return kind == Kind::kArchive || kind == Kind::kCompressed; }

std::string read_pipe(const File& pipe, std::size_t count) {
  std::string bytes(count, '\0');
  std::size_t done = 0;
  while (done < count) {
    const ssize_t got = ::read(pipe.descriptor(), bytes.data() + done, count - done);
    if (got == 0) break;
    if (got < 0 && errno != EINTR) pipe.fail("read");
    if (got > 0) done += got;
  }
  bytes.resize(done);
  return bytes;
}

// `start`, and then all that `read_more` gives.
template <typename ReadMore>
File store(const std::string& name, std::string start, ReadMore read_more) {
  File file = temporary_file(name);
  std::uint64_t size = 0;
  for (std::string bytes = std::move(start); !bytes.empty(); bytes = read_more()) {
    try {
      file.write(size, bytes);
    } catch (const Error&) {
      throw Error("there is no room to unpack " + name + "; set TMPDIR to a folder that has more");
    }
    size += bytes.size();
  }
  return file;
}

// Readers seek, which a pipe cannot. One that starts with nothing that we know may never end, and is not read
// on.
File stored_pipe(const File& pipe) {
  if (::isatty(pipe.descriptor()) != 0) throw Error(pipe.path() + " is a terminal, not a trace");
  std::string start = read_pipe(pipe, kStartBytes);
  const bool known = kind_of(start) != Kind::kOther;
  return store(pipe.path(), std::move(start), [&] { return known ? read_pipe(pipe, kCopyBytes) : ""; });
}

// "./traces//a.glw" and "/traces/a.glw" are both "traces/a.glw", so that a user can type each name.
std::string tidy_name(const fs::path& name) { return name.relative_path().lexically_normal(); }

struct Place {
  std::string file;
  std::string member;
};

// Where a path leads through a file as if it were a folder, the rest of it names a member.
Place split(const std::string& path) {
  std::error_code ignored;
  for (std::size_t slash = path.find('/', 1); slash != std::string::npos; slash = path.find('/', slash + 1)) {
    if (fs::is_regular_file(path.substr(0, slash), ignored))
      return {.file = path.substr(0, slash), .member = tidy_name(path.substr(slash + 1))};
  }
  return {.file = path};
}

class Unpacker {
 public:
  // With a `wanted` name, other traces are passed over.
  Unpacker(const File& attachment, std::string wanted)
      : name_(attachment.path()), wanted_(std::move(wanted)), allowance_(attachment) {}

  void unpack(const File& packed, const std::string& packed_name = {}, int depth = 1) {
    if (depth > kDeepestNesting) {
      throw Error(name_ + " has archives inside archives more than " + std::to_string(kDeepestNesting) +
                  " deep; unpack it first");
    }
    Archive archive(packed, allowance_);
    while (const std::optional<std::string> own_name = archive.next_member()) {
      const std::string name =
          own_name->empty() ? packed_name : (fs::path(packed_name) / tidy_name(*own_name)).string();
      saw_names |= !name.empty();
      std::string start = archive.read(kStartBytes);
      const Kind kind = kind_of(start);
      if (kind == Kind::kApitraceCalls && own_name->empty()) {
        // apitrace reads its files compressed, so this layer stays on.
        if (is_wanted(name)) keep({Kind::kApitrace, name, duplicate(packed.descriptor(), name_)});
        return;
      }
      if (!is_worth_storing(kind, name)) {
        if (own_name->empty()) return;
        continue;
      }
      File file = store(name_, std::move(start), [&] { return archive.read(kCopyBytes); });
      if (is_packed(kind)) {
        unpack(file, name, depth + 1);
      } else {
        keep({.kind = kind, .name = name, .file = std::move(file)});
      }
    }
  }

  std::vector<Member> members;
  bool saw_names = false;

 private:
  [[nodiscard]] bool is_wanted(const std::string& name) const { return wanted_.empty() || name == wanted_; }

  [[nodiscard]] bool is_worth_storing(Kind kind, const std::string& name) const {
    if (kind == Kind::kTrace || kind == Kind::kApitrace) return is_wanted(name);
    return kind == Kind::kJournal || is_packed(kind);
  }

  void keep(Member member) {
    if (members.size() == kMostMembers) {
      throw Error(name_ + " holds more than " + std::to_string(kMostMembers) +
                  " traces and journals; unpack it first");
    }
    members.push_back(std::move(member));
  }

  std::string name_;
  std::string wanted_;
  Allowance allowance_;
};

// `gzip bug.glw*` makes bug.glw.gz and bug.glw.journal.gz; `gzip bug.glw` leaves the journal as it was.
std::vector<Member> journals_beside(const fs::path& compressed) {
  const std::string plain_name = journal::path_beside(fs::path(compressed).replace_extension());
  std::vector<Member> found;
  for (const std::string& path : {plain_name, plain_name + compressed.extension().string()}) {
    std::error_code ignored;
    if (!fs::is_regular_file(path, ignored)) continue;
    File file = File::open(path, O_RDONLY);
    const Kind kind = kind_of(start_of(file));
    if (kind == Kind::kJournal)
      found.push_back({.kind = kind, .file = std::move(file)});
    else if (kind == Kind::kCompressed) {
      Unpacker unpacker(file, {});
      unpacker.unpack(file);
      for (Member& member : unpacker.members) {
        if (member.kind == Kind::kJournal) found.push_back(std::move(member));
      }
    }
  }
  return found;
}

}  // namespace

Attachment::Attachment(const std::string& path) : name_(path == "-" ? "standard input" : path) {
  const Place place = split(path);
  File file = path == "-" ? duplicate(STDIN_FILENO, name_) : File::open(place.file, O_RDONLY);
  const bool is_pipe = ::lseek(file.descriptor(), 0, SEEK_CUR) < 0;
  const bool has_path = !is_pipe && path != "-";
  file = is_pipe ? stored_pipe(file) : duplicate(file.descriptor(), name_);

  const Kind kind = kind_of(start_of(file));
  if (!is_packed(kind)) {
    if (place.file != path)
      throw Error("cannot open " + path + ": " + place.file + " is not a folder or an archive");
    plain_ = has_path;
    members_.push_back({.kind = kind, .file = std::move(file)});
    return;
  }
  Unpacker unpacker(file, place.member);
  unpacker.unpack(file);
  members_ = std::move(unpacker.members);
  archive_ = kind == Kind::kArchive || unpacker.saw_names;
  if (!place.member.empty() && !has(Kind::kTrace) && !has(Kind::kApitrace))
    throw Error(place.file + " holds no trace called " + place.member);
  if (has_path && !archive_) std::ranges::move(journals_beside(path), std::back_inserter(members_));
}

bool Attachment::has(Kind kind) const {
  return std::ranges::any_of(members_, [kind](const Member& member) { return member.kind == kind; });
}

File Attachment::take(Kind kind) {
  std::vector<Member*> found;
  for (Member& member : members_) {
    if (member.kind == kind) found.push_back(&member);
  }
  GLW_ASSERT(!found.empty());
  if (found.size() == 1) return std::move(found.front()->file);
  std::string names;
  for (const Member* member : found) names += (names.empty() ? "" : ", ") + member->name;
  const std::string advice = name_ == "standard input" || !fs::is_regular_file(name_)
                                 ? "unpack it first"
                                 : "choose one, as in " + name_ + "/" + found.front()->name;
  throw Error(name_ + " holds " + std::to_string(found.size()) + " traces: " + names + "; " + advice);
}

std::vector<const File*> Attachment::journals() const {
  std::vector<const File*> found;
  for (const Member& member : members_) {
    if (member.kind == Kind::kJournal) found.push_back(&member.file);
  }
  return found;
}

File temporary_file(const std::string& name) {
  // Not /tmp, which is often in memory.
  const char* chosen = std::getenv("TMPDIR");
  const char* folder = chosen != nullptr && *chosen != '\0' ? chosen : "/var/tmp";
  File file(::open(folder, O_TMPFILE | O_EXCL | O_RDWR | O_CLOEXEC, 0600), name);
  return file.is_open() ? std::move(file) : File::anonymous(name);
}

}  // namespace glw::format::attachment
