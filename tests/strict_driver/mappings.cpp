// Mappings without GL_MAP_READ_BIT end the program when they are read.
//
// No processor has pages that can only be written. So the program gets pages that cannot be touched at all,
// and the fault tells a read from a write. For a write, the pages are opened for one instruction, by the trap
// flag of x86-64, and what it stored is passed on to Mesa's mapping.
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <vector>

#include "tests/strict_driver/strict.h"

#ifdef __x86_64__
namespace {

constexpr greg_t kWasWrite = 2;
constexpr greg_t kTrapFlag = 0x100;
constexpr std::size_t kWidestStore = 64;

struct Guarded {
  char* real;
  char* pages;
  std::size_t size;
};
std::vector<Guarded> mappings;  // the tests map buffers on one thread at a time

// The bytes that the open instruction may write.
Guarded open_mapping;
std::size_t open_start;
std::size_t open_size;

void on_fault(int /*signal*/, siginfo_t* fault, void* context) {
  greg_t* registers = static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
  for (const Guarded& mapping : mappings) {
    const auto at = static_cast<std::size_t>(static_cast<char*>(fault->si_addr) - mapping.pages);
    if (at >= mapping.size) continue;
    if ((registers[REG_ERR] & kWasWrite) == 0) {
      complain("a write-only mapping was read");
      break;
    }
    open_mapping = mapping;
    open_start = at - std::min(at, kWidestStore);
    open_size = std::min(mapping.size - open_start, 2 * kWidestStore);
    mprotect(mapping.pages, mapping.size, PROT_READ | PROT_WRITE);
    std::memcpy(mapping.pages + open_start, mapping.real + open_start, open_size);
    registers[REG_EFL] |= kTrapFlag;
    return;
  }
  std::signal(SIGSEGV, SIG_DFL);
}

void on_step(int /*signal*/, siginfo_t* /*trap*/, void* context) {
  std::memcpy(open_mapping.real + open_start, open_mapping.pages + open_start, open_size);
  mprotect(open_mapping.pages, open_mapping.size, PROT_NONE);
  static_cast<ucontext_t*>(context)->uc_mcontext.gregs[REG_EFL] &= ~kTrapFlag;
}

void* guard(void* real, std::size_t size, bool is_readable) {
  std::erase_if(mappings, [&](const Guarded& mapping) { return mapping.real == real; });
  if (real == nullptr || is_readable) return real;
  struct sigaction action {};
  action.sa_flags = SA_SIGINFO;
  action.sa_sigaction = on_fault;
  sigaction(SIGSEGV, &action, nullptr);
  action.sa_sigaction = on_step;
  sigaction(SIGTRAP, &action, nullptr);
  void* pages = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  mappings.push_back({static_cast<char*>(real), static_cast<char*>(pages), size});
  return pages;
}

}  // namespace

REPLACE(void*, glMapBufferRange, GLenum target, GLintptr offset, GLsizeiptr length, GLbitfield access) {
  // The start of the buffer must be aligned, wherever the mapping starts.
  const GLintptr skew = offset % 64;
  char* real = static_cast<char*>(MESA(glMapBufferRange)(target, offset, length, access));
  if (real == nullptr) return nullptr;
  return static_cast<char*>(guard(real - skew, length + skew, (access & GL_MAP_READ_BIT) != 0)) + skew;
}

REPLACE(void*, glMapBuffer, GLenum target, GLenum access) {
  void* real = MESA(glMapBuffer)(target, access);
  GLint size = 0;
  if (real != nullptr) MESA(glGetBufferParameteriv)(target, GL_BUFFER_SIZE, &size);
  return guard(real, size, access != GL_WRITE_ONLY);
}

REPLACE(void, glGetBufferPointerv, GLenum target, GLenum name, void** pointer) {
  MESA(glGetBufferPointerv)(target, name, pointer);
  for (const Guarded& mapping : mappings) {
    const auto skew = static_cast<std::size_t>(static_cast<char*>(*pointer) - mapping.real);
    if (skew < 64) *pointer = mapping.pages + skew;
  }
}
#endif
