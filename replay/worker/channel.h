// The link between glwitness and a worker: messages on a socket, and progress in shared memory.
#pragma once

#include <replay/worker/worker.proto.h>

#include <array>
#include <atomic>

namespace glw::replay {

// The descriptors that a worker inherits.
inline constexpr int kChannelDescriptor = 3;
inline constexpr int kTraceDescriptor = 4;
inline constexpr int kProgressDescriptor = 5;

// Still there to read when the worker has crashed or hangs.
struct Progress {
  std::atomic<std::uint64_t> call;      // the one that is running
  std::atomic<std::uint32_t> starting;  // not 0 while the driver is being loaded
  pb::Tally tally;
  // Set before the first context is announced.
  std::uint32_t devices;             // that EGL lists
  std::array<char, 4096> libraries;  // see driver_libraries; it ends with a NUL
};

// Each is false if the other end has gone.
bool send_bytes(int descriptor, std::string& framed);
bool receive_bytes(int descriptor, std::string& bytes);

template <typename Message>
bool send(int descriptor, const Message& message) {
  std::string framed(sizeof(std::uint64_t), '\0');
  encode(message, framed);
  return send_bytes(descriptor, framed);
}

template <typename Message>
bool receive(int descriptor, Message& message) {
  std::string bytes;
  message = {};
  return receive_bytes(descriptor, bytes) && decode(bytes, message);
}

}  // namespace glw::replay
