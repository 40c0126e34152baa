// Keeps the X errors of our own requests from the program's handler, which usually exits.
#pragma once

namespace glw::capture {

// While it lives, errors that reach this thread from this display are ours. Others go where they went before.
class XErrorTrap {
 public:
  explicit XErrorTrap(void* display);
  ~XErrorTrap();
  XErrorTrap(const XErrorTrap&) = delete;
  XErrorTrap& operator=(const XErrorTrap&) = delete;

  // Whether a request has failed since this was last asked.
  [[nodiscard]] bool take_failure();

 private:
  void* display_;
};

}  // namespace glw::capture
