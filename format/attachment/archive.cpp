#include "format/attachment/archive.h"

#include <archive.h>
#include <archive_entry.h>
#include <unistd.h>

#include <charconv>
#include <clocale>
#include <cstdlib>

#include "format/attachment/kind.h"

namespace glw::format::attachment {
namespace {

constexpr unsigned kMegabyteShift = 20;
constexpr std::size_t kBlockBytes = std::size_t{256} << 10U;
constexpr const char* kLimitVariable = "GLWITNESS_EXPANSION_LIMIT";

// A trace is compressed already, and hardly shrinks. The fixed part is for a journal, which is mostly zeros.
std::uint64_t expansion_limit(std::uint64_t attachment_bytes) {
  constexpr std::uint64_t kFixed = std::uint64_t{1024} << kMegabyteShift;
  constexpr std::uint64_t kRatio = 50;
  const char* variable = std::getenv(kLimitVariable);
  const Bytes text = variable != nullptr ? variable : "";
  if (text.empty()) return kFixed + kRatio * attachment_bytes;
  std::uint32_t megabytes = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), megabytes);
  if (error != std::errc{} || end != text.data() + text.size()) {
    throw Error(std::string(kLimitVariable) + " takes a whole number of megabytes, not '" + variable + "'");
  }
  return std::uint64_t{megabytes} << kMegabyteShift;
}

// libarchive converts names to the thread's locale, and drops those that it cannot.
class Utf8Locale {
 public:
  Utf8Locale() {
    static const locale_t utf8 = ::newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    previous_ = ::uselocale(utf8);
  }
  ~Utf8Locale() { ::uselocale(previous_); }
  Utf8Locale(const Utf8Locale&) = delete;
  Utf8Locale& operator=(const Utf8Locale&) = delete;

 private:
  locale_t previous_;
};

}  // namespace

Allowance::Allowance(const File& attachment)
    : name_(attachment.path()), limit_(expansion_limit(attachment.size())) {}

void Allowance::spend(std::uint64_t bytes) {
  spent_ += bytes;
  if (spent_ <= limit_) return;
  throw Error(name_ + " expands past the limit of " + std::to_string(limit_ >> kMegabyteShift) +
              " MB; if you trust it, set " + kLimitVariable + " to more megabytes");
}

void Archive::Free::operator()(archive* reader) const { archive_read_free(reader); }

Archive::Archive(const File& file, Allowance& allowance)
    : file_(file), allowance_(allowance), reader_(archive_read_new()) {
  if (!reader_) throw std::bad_alloc();
  const Utf8Locale locale;
  // The filter is named, not left to libarchive, which would go on to decompress the trace's own zstd frames.
  if (const int filter = filter_for(start_of(file)); filter != ARCHIVE_FILTER_NONE) {
    if (archive_read_append_filter(reader_.get(), filter) != ARCHIVE_OK) fail();
    archive_read_support_format_raw(reader_.get());
    archive_read_support_format_empty(reader_.get());
  } else {
    archive_read_support_format_zip(reader_.get());
    archive_read_support_format_7zip(reader_.get());
  }
  archive_read_support_format_tar(reader_.get());
  ::lseek(file.descriptor(), 0, SEEK_SET);
  if (archive_read_open_fd(reader_.get(), file.descriptor(), kBlockBytes) != ARCHIVE_OK) fail();
  // A stream that breaks off within its first block passes for an empty one, but leaves a message.
  if (archive_error_string(reader_.get()) != nullptr && archive_filter_bytes(reader_.get(), 0) == 0 &&
      archive_filter_count(reader_.get()) > 1)
    fail();
}

std::optional<std::string> Archive::next_member() {
  constexpr std::uint64_t kHeaderBytes = 512;  // so that a great many empty members count too
  const Utf8Locale locale;
  for (;;) {
    skip_rest();
    archive_entry* entry = nullptr;
    const int status = archive_read_next_header(reader_.get(), &entry);
    if (status == ARCHIVE_EOF) return std::nullopt;
    if (status != ARCHIVE_OK && status != ARCHIVE_WARN) fail();
    allowance_.spend(kHeaderBytes);
    in_member_ = true;
    if (archive_entry_filetype(entry) != AE_IFREG) continue;
    if (archive_entry_is_encrypted(entry) != 0)
      throw Error(file_.path() + " needs a password; unpack it first");
    if (archive_format(reader_.get()) == ARCHIVE_FORMAT_RAW) return "";
    const char* name = archive_entry_pathname(entry);
    return name != nullptr && *name != '\0' ? name : "unnamed";
  }
}

std::string Archive::read(std::size_t count) {
  std::string bytes(count, '\0');
  std::size_t done = 0;
  while (in_member_ && done < count) {
    const la_ssize_t got = archive_read_data(reader_.get(), bytes.data() + done, count - done);
    if (got < 0) fail();
    in_member_ = got != 0;
    done += got;
  }
  allowance_.spend(done);
  bytes.resize(done);
  return bytes;
}

// Outside a zip, the only way past a member is to decompress it, and that time must be bounded too.
void Archive::skip_rest() {
  if (archive_format(reader_.get()) == ARCHIVE_FORMAT_ZIP) return;
  while (in_member_) read(kBlockBytes);
}

void Archive::fail() const {
  const char* cause = archive_error_string(reader_.get());
  std::string text = cause != nullptr ? cause : "it is damaged or cut short";
  text.erase(text.find_last_not_of(" \n") + 1);
  throw Error("cannot unpack " + file_.path() + ": " + text);
}

}  // namespace glw::format::attachment
