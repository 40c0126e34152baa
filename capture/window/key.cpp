#include "capture/window/key.h"
#include <pthread.h>
#include <strings.h>
#include <xcb/xinput.h>
#include <csignal>
#include <thread>
#include "capture/loader/real_functions.h"
#include "capture/options.h"

namespace glw::capture {
namespace {

#define GLW_XCB(name) library_function<decltype(name)>("libxcb.so.1", #name)
#define GLW_XINPUT(name) library_function<decltype(name)>("libxcb-xinput.so.0", #name)

constexpr std::array<std::pair<std::string_view, std::uint16_t>, 4> kModifiers{
    {{"Ctrl+", XCB_MOD_MASK_CONTROL},
     {"Shift+", XCB_MOD_MASK_SHIFT},
     {"Alt+", XCB_MOD_MASK_1},
     {"Super+", XCB_MOD_MASK_4}}};

template <typename T>
auto owned(T* reply) {
  return std::unique_ptr<T, decltype(&std::free)>(reply, &std::free);
}

struct Key {
  xcb_keysym_t symbol = 0;
  std::uint16_t modifiers = 0;
};

Key parse(std::string text) {
  Key key;
  for (bool found = true; std::exchange(found, false);) {
    for (const auto& [prefix, mask] : kModifiers) {
      if (::strncasecmp(text.c_str(), prefix.data(), prefix.size()) != 0) continue;
      text.erase(0, prefix.size());
      key.modifiers |= mask;
      found = true;
    }
  }
  const auto to_symbol = library_function<unsigned long(const char*)>("libX11.so.6", "XStringToKeysym");
  if (to_symbol == nullptr || text.empty()) return key;
  key.symbol = to_symbol(text.c_str());
  text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
  if (key.symbol == 0) key.symbol = to_symbol(text.c_str());
  return key;
}

class Listener {
 public:
  explicit Listener(Key key) : key_(key), connection_(GLW_XCB(xcb_connect)(nullptr, nullptr)) {}
  ~Listener() { GLW_XCB(xcb_disconnect)(connection_); }
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  bool start() {
    if (GLW_XCB(xcb_connection_has_error)(connection_) != 0) return false;
    root_ = GLW_XCB(xcb_setup_roots_iterator)(GLW_XCB(xcb_get_setup)(connection_)).data->root;
    // From version 2.1 on, raw events come whoever has grabbed the keyboard.
    if (!owned(GLW_XINPUT(xcb_input_xi_query_version_reply)(
            connection_, GLW_XINPUT(xcb_input_xi_query_version)(connection_, 2, 2), nullptr)))
      return false;
    const struct {
      xcb_input_event_mask_t head{XCB_INPUT_DEVICE_ALL_MASTER, 1};
      std::uint32_t bits = XCB_INPUT_XI_EVENT_MASK_RAW_KEY_PRESS;
    } mask;
    GLW_XINPUT(xcb_input_xi_select_events)(connection_, root_, 1, &mask.head);
    return GLW_XCB(xcb_flush)(connection_) > 0;
  }

  void run(const std::atomic<std::uintptr_t>& window, const std::function<void()>& pressed) {
    while (const auto event = owned(GLW_XCB(xcb_wait_for_event)(connection_))) {
      const auto& press = reinterpret_cast<const xcb_input_raw_key_press_event_t&>(*event);
      if ((event->response_type & 0x7FU) != XCB_GE_GENERIC || press.event_type != XCB_INPUT_RAW_KEY_PRESS)
        continue;
      const bool repeats = (press.flags & XCB_INPUT_KEY_EVENT_FLAGS_KEY_REPEAT) != 0;
      if (!repeats && is_the_key(press.detail) && are_modifiers_down() &&
          has_keyboard(static_cast<xcb_window_t>(window)))
        pressed();
    }
  }

 private:
  [[nodiscard]] bool is_the_key(xcb_keycode_t code) const {
    const auto mapping = owned(GLW_XCB(xcb_get_keyboard_mapping_reply)(
        connection_, GLW_XCB(xcb_get_keyboard_mapping)(connection_, code, 1), nullptr));
    if (!mapping) return false;
    const xcb_keysym_t* symbols = GLW_XCB(xcb_get_keyboard_mapping_keysyms)(mapping.get());
    return std::count(symbols, symbols + std::min<int>(mapping->keysyms_per_keycode, 2), key_.symbol) != 0;
  }

  [[nodiscard]] auto pointer() const {
    return owned(GLW_XCB(xcb_query_pointer_reply)(connection_, GLW_XCB(xcb_query_pointer)(connection_, root_),
                                                  nullptr));
  }

  [[nodiscard]] bool are_modifiers_down() const {
    const auto now = pointer();
    return now && (now->mask & key_.modifiers) == key_.modifiers;
  }

  [[nodiscard]] xcb_window_t parent_of(xcb_window_t window) const {
    const auto tree = owned(
        GLW_XCB(xcb_query_tree_reply)(connection_, GLW_XCB(xcb_query_tree)(connection_, window), nullptr));
    return tree ? tree->parent : XCB_NONE;
  }

  [[nodiscard]] bool lies_in(xcb_window_t inner, xcb_window_t outer) const {
    while (inner != XCB_NONE && inner != outer) inner = parent_of(inner);
    return inner != XCB_NONE;
  }

  // Toolkits give the focus to the top-level window, or to a hidden one inside it. With no window manager, it
  // follows the pointer.
  [[nodiscard]] bool has_keyboard(xcb_window_t window) const {
    const auto focus = owned(
        GLW_XCB(xcb_get_input_focus_reply)(connection_, GLW_XCB(xcb_get_input_focus)(connection_), nullptr));
    const auto now = pointer();
    if (!focus || !now || window == XCB_NONE) return false;
    xcb_window_t top =
        focus->focus == XCB_INPUT_FOCUS_POINTER_ROOT || focus->focus == root_ ? now->child : focus->focus;
    while (top != XCB_NONE && top != root_ && !lies_in(window, top)) top = parent_of(top);
    return top != XCB_NONE && top != root_;
  }

  Key key_;
  xcb_connection_t* connection_;
  xcb_window_t root_ = XCB_NONE;
};

}  // namespace

void watch_key(const std::string& key, const std::atomic<std::uintptr_t>& window,
               std::function<void()> pressed) {
  const auto refuse = [&](const char* cause) {
    say("the key " + key + " makes no marks, as " + cause + "; glwitness mark still does");
  };
  if (GLW_XCB(xcb_connect) == nullptr || GLW_XINPUT(xcb_input_xi_select_events) == nullptr)
    return refuse("libxcb-xinput is not installed");
  const Key parsed = parse(key);
  if (parsed.symbol == 0) return refuse("X11 has no key of that name (try F12, Print or Ctrl+m)");
  auto listener = std::make_unique<Listener>(parsed);
  if (!listener->start()) return refuse("there is no X server with XInput 2 to hear it from");
  // The program's signals must go to its own threads.
  sigset_t all;
  sigset_t before;
  ::sigfillset(&all);
  ::pthread_sigmask(SIG_SETMASK, &all, &before);
  std::thread([listener = std::move(listener), &window, pressed = std::move(pressed)] {
    listener->run(window, pressed);
  }).detach();
  ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
}

}  // namespace glw::capture
