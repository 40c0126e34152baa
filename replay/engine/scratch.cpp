#include "replay/engine/scratch.h"

#include <sys/mman.h>

#include <new>

namespace glw::replay {

Scratch::~Scratch() {
  if (data_ != nullptr) ::munmap(data_, size_);
}

char* Scratch::data() {
  if (data_ == nullptr) {
    void* address =
        ::mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (address == MAP_FAILED) throw std::bad_alloc();
    data_ = static_cast<char*>(address);
  }
  return data_;
}

}  // namespace glw::replay
