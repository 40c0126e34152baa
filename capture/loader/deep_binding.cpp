#include "capture/loader/deep_binding.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <span>

#include "capture/loader/real_functions.h"

namespace glw::capture {
namespace {

#if defined(__x86_64__)
constexpr std::array<std::uint32_t, 2> kFunctionSlots{R_X86_64_JUMP_SLOT, R_X86_64_GLOB_DAT};
#elif defined(__aarch64__)
constexpr std::array<std::uint32_t, 2> kFunctionSlots{R_AARCH64_JUMP_SLOT, R_AARCH64_GLOB_DAT};
#elif defined(__i386__)
constexpr std::array<std::uint32_t, 2> kFunctionSlots{R_386_JMP_SLOT, R_386_GLOB_DAT};
#else
constexpr std::array<std::uint32_t, 2> kFunctionSlots{~0U, ~0U};
#endif

#ifdef __LP64__
using Relocation = Elf64_Rela;
constexpr int kRelocations = DT_RELA;
constexpr int kRelocationBytes = DT_RELASZ;
std::uint32_t type_of(const Relocation& relocation) { return ELF64_R_TYPE(relocation.r_info); }
std::uint32_t symbol_of(const Relocation& relocation) { return ELF64_R_SYM(relocation.r_info); }
#else
using Relocation = Elf32_Rel;
constexpr int kRelocations = DT_REL;
constexpr int kRelocationBytes = DT_RELSZ;
std::uint32_t type_of(const Relocation& relocation) { return ELF32_R_TYPE(relocation.r_info); }
std::uint32_t symbol_of(const Relocation& relocation) { return ELF32_R_SYM(relocation.r_info); }
#endif
using Segment = ElfW(Phdr);
using Dynamic = ElfW(Dyn);
using Symbol = ElfW(Sym);

struct Replacements {
  void* dlsym;
  void* dlopen;

  [[nodiscard]] void* of(std::string_view name) const {
    if (name == "dlsym") return dlsym;
    if (name == "dlopen") return dlopen;
    const gl::Command* command = gl::find_command(name);
    return command != nullptr ? kWrappers[static_cast<std::size_t>(command->id)] : nullptr;
  }
};

class Library {
 public:
  explicit Library(const dl_phdr_info& info) : base_(info.dlpi_addr) {
    for (const Segment& segment : std::span(info.dlpi_phdr, info.dlpi_phnum)) {
      if (segment.p_type == PT_DYNAMIC) dynamic_ = reinterpret_cast<const Dynamic*>(base_ + segment.p_vaddr);
      if (segment.p_type == PT_GNU_RELRO)
        sealed_end_ = (base_ + segment.p_vaddr + segment.p_memsz) / page_ * page_;
    }
  }

  void rebind(int table_tag, int size_tag, const Replacements& replacements) const {
    const auto* symbols = reinterpret_cast<const Symbol*>(entry(DT_SYMTAB));
    const auto* names = reinterpret_cast<const char*>(entry(DT_STRTAB));
    const std::span table(reinterpret_cast<const Relocation*>(entry(table_tag)),
                          entry(size_tag) / sizeof(Relocation));
    for (const Relocation& relocation : table) {
      const std::uint32_t type = type_of(relocation);
      if (type != kFunctionSlots[0] && type != kFunctionSlots[1]) continue;
      const Symbol& symbol = symbols[symbol_of(relocation)];
      void* replacement = symbol.st_shndx == SHN_UNDEF ? replacements.of(names + symbol.st_name) : nullptr;
      if (replacement != nullptr) store(base_ + relocation.r_offset, replacement);
    }
  }

 private:
  // The loader has already added the base to the entries that are addresses.
  [[nodiscard]] std::uintptr_t entry(int tag) const {
    for (const Dynamic* at = dynamic_; at != nullptr && at->d_tag != DT_NULL; ++at) {
      if (at->d_tag == tag) return at->d_un.d_ptr;
    }
    return 0;
  }

  void store(std::uintptr_t address, void* value) const {
    auto* slot = reinterpret_cast<void**>(address);
    void* page = reinterpret_cast<void*>(address / page_ * page_);
    const bool sealed = address < sealed_end_;
    if (*slot == value || *slot == nullptr ||
        (sealed && ::mprotect(page, page_, PROT_READ | PROT_WRITE) != 0))
      return;
    *slot = value;
    if (sealed) ::mprotect(page, page_, PROT_READ);
  }

  std::uintptr_t base_;
  std::uintptr_t page_ = ::sysconf(_SC_PAGESIZE);
  const Dynamic* dynamic_ = nullptr;
  std::uintptr_t sealed_end_ = 0;
};

}  // namespace

void rebind_loaded_libraries(void* our_dlsym, void* our_dlopen) {
  Replacements replacements{our_dlsym, our_dlopen};
  ::dl_iterate_phdr(
      [](dl_phdr_info* info, std::size_t /*size*/, void* data) {
        const std::string_view path = info->dlpi_name;
        if (path.find('/') == std::string_view::npos || is_gl_library(path)) return 0;
        const Library library(*info);
        library.rebind(DT_JMPREL, DT_PLTRELSZ, *static_cast<Replacements*>(data));
        library.rebind(kRelocations, kRelocationBytes, *static_cast<Replacements*>(data));
        return 0;
      },
      &replacements);
}

}  // namespace glw::capture
