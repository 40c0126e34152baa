// Listens for a key on X11. It has its own connection and takes raw events, so the program still gets the
// key, and may even have grabbed the keyboard.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>

namespace glw::capture {

// `key` is an X keysym such as "F12", after any of "Ctrl+", "Shift+", "Alt+" and "Super+". Calls `pressed` on
// a thread of its own, whenever that key goes down while `window` has the keyboard. Says why if it cannot.
void watch_key(const std::string& key, const std::atomic<std::uintptr_t>& window,
               std::function<void()> pressed);

}  // namespace glw::capture
