#include "replay/worker/channel.h"

#include <sys/socket.h>

#include <cerrno>
#include <cstring>

namespace glw::replay {
namespace {

// A worker's memory is at the driver's mercy, so a length from it may be garbage.
constexpr std::uint64_t kLargestMessage = std::uint64_t{4} << 30U;

bool receive_all(int descriptor, void* bytes, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t got = ::recv(descriptor, static_cast<char*>(bytes) + done, size - done, 0);
    if (got == 0 || (got < 0 && errno != EINTR)) return false;
    if (got > 0) done += got;
  }
  return true;
}

}  // namespace

bool send_bytes(int descriptor, std::string& framed) {
  const std::uint64_t size = framed.size() - sizeof size;
  std::memcpy(framed.data(), &size, sizeof size);
  for (std::size_t done = 0; done < framed.size();) {
    const ssize_t put = ::send(descriptor, framed.data() + done, framed.size() - done, MSG_NOSIGNAL);
    if (put < 0 && errno != EINTR) return false;
    if (put > 0) done += put;
  }
  return true;
}

bool receive_bytes(int descriptor, std::string& bytes) {
  std::uint64_t size = 0;
  if (!receive_all(descriptor, &size, sizeof size) || size > kLargestMessage) return false;
  bytes.resize(size);
  return receive_all(descriptor, bytes.data(), size);
}

}  // namespace glw::replay
