#include "capture/source_lines.h"
#include <cxxabi.h>
#include <dlfcn.h>
#include <elfutils/libdwfl.h>
#include <unistd.h>
#include <array>
#include <charconv>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include "capture/options.h"

namespace glw::capture {
namespace {

std::string demangled(const char* name) {
  const std::unique_ptr<char, decltype(&std::free)> plain(
      std::string_view(name).starts_with("_Z") ? abi::__cxa_demangle(name, nullptr, nullptr, nullptr)
                                               : nullptr,
      std::free);
  return plain ? plain.get() : name;
}

// libdw is loaded only when it is needed, so that the capture library depends on libc alone.
#define GLW_LIBDW(name) reinterpret_cast<decltype(&(name))>(::dlsym(library_, #name))

class DebugInformation {
 public:
  DebugInformation() : library_(::dlopen("libdw.so.1", RTLD_NOW | RTLD_LOCAL)) {
    if (library_ == nullptr) {
      say("stacks will have no files and lines, as libdw.so.1 is not installed");
      return;
    }
    callbacks_.find_elf = GLW_LIBDW(dwfl_linux_proc_find_elf);
    // The standard search would also ask a debuginfod server, and stop the program for the download.
    callbacks_.find_debuginfo = GLW_LIBDW(dwfl_build_id_find_debuginfo);
    session_ = GLW_LIBDW(dwfl_begin)(&callbacks_);
  }

  // Each is left as it is if it is not known.
  void find(std::uintptr_t address, std::string& function, std::string& file_and_line) {
    Dwfl_Module* module = session_ != nullptr ? module_at(address) : nullptr;
    if (module == nullptr) return;
    if (const char* name = GLW_LIBDW(dwfl_module_addrname)(module, address)) function = demangled(name);
    Dwfl_Line* entry = GLW_LIBDW(dwfl_module_getsrc)(module, address);
    int line = 0;
    const char* file = entry != nullptr
                           ? GLW_LIBDW(dwfl_lineinfo)(entry, nullptr, &line, nullptr, nullptr, nullptr)
                           : nullptr;
    if (file != nullptr && line > 0) file_and_line = std::string(file) + ":" + std::to_string(line);
  }

 private:
  Dwfl_Module* module_at(std::uintptr_t address) {
    Dl_info found{};
    if (::dladdr(reinterpret_cast<void*>(address), &found) == 0) return nullptr;
    if (listed_.insert(found.dli_fbase).second) {
      GLW_LIBDW(dwfl_report_begin)(session_);
      GLW_LIBDW(dwfl_linux_proc_report)(session_, ::getpid());
      GLW_LIBDW(dwfl_report_end)(session_, nullptr, nullptr);
    }
    return GLW_LIBDW(dwfl_addrmodule)(session_, address);
  }

  void* library_;
  Dwfl_Callbacks callbacks_{};
  Dwfl* session_ = nullptr;
  std::set<const void*> listed_;  // the files that were loaded when the session last looked
};

std::string file_and_offset(std::uintptr_t address) {
  Dl_info found{};
  if (::dladdr(reinterpret_cast<void*>(address), &found) == 0) return "generated code";
  std::array<char, 16> digits{};
  char* end = std::to_chars(digits.begin(), digits.end(),
                            address - reinterpret_cast<std::uintptr_t>(found.dli_fbase), 16)
                  .ptr;
  const std::string_view path = found.dli_fname;
  return std::string(path.substr(path.rfind('/') + 1)) + "+0x" + std::string(digits.data(), end);
}

}  // namespace

std::string describe_code_at(std::uintptr_t address) {
  // They are never destroyed, since other threads may draw while the program exits.
  static auto& mutex = *new std::mutex;
  static auto& known = *new std::map<std::uintptr_t, std::string>;
  static auto& information = *new DebugInformation;
  const std::lock_guard lock(mutex);
  std::string& text = known[address];
  if (!text.empty()) return text;
  std::string function;
  std::string file_and_line;
  information.find(address, function, file_and_line);
  if (!function.empty()) text = function + (file_and_line.empty() ? " in " : " at ");
  return text += file_and_line.empty() ? file_and_offset(address) : file_and_line;
}

}  // namespace glw::capture
