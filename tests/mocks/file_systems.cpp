// To preload: makes files behave as on the file system that MOCK_FILE_SYSTEM names.
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>
#include <string_view>

namespace {

bool is(std::string_view system) {
  const char* chosen = std::getenv("MOCK_FILE_SYSTEM");
  return chosen != nullptr && chosen == system;
}

int fail(int cause) {
  errno = cause;
  return -1;
}

int written_in_place = -1;

}  // namespace

// "nfs" has exclusive locks only on writable descriptors, and "lockless" has none.
extern "C" int flock(int descriptor, int operation) noexcept {
  if (is("lockless")) return fail(ENOLCK);
  const bool is_read_only = (::fcntl(descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY;
  if (is("nfs") && (operation & LOCK_EX) != 0 && is_read_only) return fail(EBADF);
  return static_cast<int>(::syscall(SYS_flock, descriptor, operation));
}

// "full-btrfs" writes in place only to a file that was marked so while it was empty.
extern "C" int ioctl(int descriptor, unsigned long request, ...) noexcept {
  std::va_list rest;
  va_start(rest, request);
  int* flags = va_arg(rest, int*);
  va_end(rest);
  if (!is("full-btrfs") || (request != FS_IOC_GETFLAGS && request != FS_IOC_SETFLAGS))
    return static_cast<int>(::syscall(SYS_ioctl, descriptor, request, flags));
  if (request == FS_IOC_GETFLAGS) *flags = 0;
  if ((*flags & FS_NOCOW_FL) != 0 && ::lseek(descriptor, 0, SEEK_END) == 0) written_in_place = descriptor;
  return 0;
}

// For any other file the room is of no use, so a store to its mapping raises SIGBUS.
extern "C" int posix_fallocate(int descriptor, off_t offset, off_t size) {
  if (is("full-btrfs") && descriptor != written_in_place) return 0;
  return ::ftruncate(descriptor, offset + size) == 0 ? 0 : errno;
}
