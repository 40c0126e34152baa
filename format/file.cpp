#include "format/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

namespace glw::format {

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  return *this;
}

File::~File() {
  if (is_open()) ::close(descriptor_);
}

File File::try_open(const std::string& path, int flags) {
  return {::open(path.c_str(), flags | O_CLOEXEC, 0666), path};
}

File File::open(const std::string& path, int flags) {
  File file = try_open(path, flags);
  if (!file.is_open()) file.fail((flags & O_ACCMODE) == O_RDONLY ? "open" : "write");
  return file;
}

File File::anonymous(const std::string& name) {
  File file(::memfd_create("glwitness", MFD_CLOEXEC), name);
  if (!file.is_open()) file.fail("make room in memory for");
  return file;
}

File File::duplicate() const {
  File copy(::fcntl(descriptor_, F_DUPFD_CLOEXEC, 0), path_);
  if (!copy.is_open()) fail("open");
  return copy;
}

File File::copy_in_memory(std::uint64_t count) const {
  File copy = anonymous(path_);
  copy_to(copy, count);
  return copy;
}

void File::copy_to(const File& other, std::uint64_t count) const {
  constexpr std::uint64_t kStep = std::uint64_t{1} << 20U;
  for (std::uint64_t done = 0; done < count; done += kStep)
    other.write(done, read(done, std::min(kStep, count - done)));
}

std::uint64_t File::size() const {
  struct stat status {};
  if (::fstat(descriptor_, &status) != 0) fail("read");
  if (S_ISDIR(status.st_mode)) throw Error(path_ + " is a folder, not a trace");
  return status.st_size;
}

void File::read(std::uint64_t offset, void* bytes, std::size_t count) const {
  for (std::size_t done = 0; done < count;) {
    const ssize_t got = ::pread(descriptor_, static_cast<char*>(bytes) + done, count - done,
                                static_cast<off_t>(offset + done));
    if (got == 0) throw Error(path_ + " ends too soon");
    if (got < 0 && errno != EINTR) fail("read");
    if (got > 0) done += got;
  }
}

std::string File::read(std::uint64_t offset, std::size_t count) const {
  std::string bytes(count, '\0');
  read(offset, bytes.data(), count);
  return bytes;
}

void File::write(std::uint64_t offset, Bytes bytes) const {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t put =
        ::pwrite(descriptor_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(offset + done));
    if (put < 0 && errno != EINTR) fail("write");
    if (put > 0) done += put;
  }
}

void File::truncate(std::uint64_t new_size) const {
  if (::ftruncate(descriptor_, static_cast<off_t>(new_size)) != 0) fail("write");
}

bool File::try_lock() const {
  // A file system without locks is no reason to refuse.
  return ::flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

void File::fail(std::string_view action) const {
  const char* cause = std::strerror(errno);
  throw Error("cannot " + std::string(action) + " " + path_ + ": " + cause);
}

}  // namespace glw::format
