#include "capture/loader/unknown_functions.h"

#include <mutex>

#include "capture/topics.h"
#include "capture/wrapper.h"

#if defined(__x86_64__) || defined(__i386__)

#ifdef __x86_64__
// 512 stubs of 16 bytes. Each leaves its number in r11, and the code after them keeps the argument registers
// safe while the call is recorded.
asm(R"(
  .pushsection .text
  .p2align 4
  .hidden glw_unknown_stubs
  .globl glw_unknown_stubs
glw_unknown_stubs:
  .set number, 0
  .rept 512
  endbr64
  mov $number, %r11d
  jmp 1f
  .p2align 4
  .set number, number + 1
  .endr
1:
  .irp register, rdi, rsi, rdx, rcx, r8, r9
  push %\register
  .endr
  sub $72, %rsp
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7
  movsd %xmm\index, 8 * \index(%rsp)
  .endr
  mov %r11d, %edi
  call glw_record_unknown
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7
  movsd 8 * \index(%rsp), %xmm\index
  .endr
  add $72, %rsp
  .irp register, r9, r8, rcx, rdx, rsi, rdi
  pop %\register
  .endr
  jmp *%rax
  .popsection
)");
#else
// The same for 32 bits, where the arguments are safe on the stack, and the stub's number goes on top of them.
asm(R"(
  .pushsection .text
  .p2align 4
  .hidden glw_unknown_stubs
  .globl glw_unknown_stubs
glw_unknown_stubs:
  .set number, 0
  .rept 512
  endbr32
  push $number
  jmp 1f
  .p2align 4
  .set number, number + 1
  .endr
1:
  call glw_record_unknown
  add $4, %esp
  jmp *%eax
  .popsection
)");
#endif

extern "C" char glw_unknown_stubs[];

namespace glw::capture {
namespace {

constexpr std::size_t kStubBytes = 16;

struct Unknown {
  const std::string* name;
  void* real;
};

std::array<Unknown, 512> unknown_functions;
std::mutex adding;

}  // namespace

extern "C" void* glw_record_unknown(unsigned number) {
  record_unknown_call(*unknown_functions[number].name);
  return unknown_functions[number].real;
}

void* wrap_unknown_function(const char* name, void* real) {
  if (!std::string_view(name).starts_with("gl") || std::string_view(name).starts_with("glX")) return real;
  const std::lock_guard lock(adding);
  for (std::size_t number = 0; number < unknown_functions.size(); ++number) {
    Unknown& unknown = unknown_functions[number];
    if (unknown.name == nullptr) unknown = {new std::string(name), real};
    if (*unknown.name == name) return glw_unknown_stubs + number * kStubBytes;
  }
  return real;
}

}  // namespace glw::capture

#else

void* glw::capture::wrap_unknown_function(const char* /*name*/, void* real) { return real; }

#endif
