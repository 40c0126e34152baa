#include "capture/window/visibility.h"

#include <unistd.h>
#include <xcb/xcb.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "capture/loader/real_functions.h"
#include "gl/pixels/rect.h"

// The library does not link libxcb, which a program may lack.
#define XCB(name)                                                                                     \
  ([] {                                                                                               \
    static const auto function = library_function<decltype(xcb_##name)>("libxcb.so.1", "xcb_" #name); \
    return function;                                                                                  \
  }())

namespace glw::capture {
namespace {

template <typename Reply>
auto owned(Reply* reply) {
  return std::unique_ptr<Reply, decltype(&std::free)>(reply, std::free);
}

// A connection of our own, so that the program's sees no requests, replies or errors of ours.
class Server {
 public:
  Server() {
    int screen = 0;
    if (XCB(connect) != nullptr && std::getenv("DISPLAY") != nullptr)
      connection_ = XCB(connect)(nullptr, &screen);
    if (!is_connected()) return;
    const std::string name = "_NET_WM_CM_S" + std::to_string(screen);
    const auto atom =
        reply(XCB(intern_atom_reply), XCB(intern_atom)(connection_, 0, name.size(), name.data()));
    if (atom) compositor_ = atom->atom;
  }

  [[nodiscard]] bool is_connected() const {
    return connection_ != nullptr && process_ == ::getpid() && XCB(connection_has_error)(connection_) == 0;
  }

  [[nodiscard]] bool hides(xcb_window_t window) const {
    const auto asked_state = XCB(get_window_attributes)(connection_, window);
    const auto asked_owner = XCB(get_selection_owner)(connection_, compositor_);
    const auto state = reply(XCB(get_window_attributes_reply), asked_state);
    const auto owner = reply(XCB(get_selection_owner_reply), asked_owner);
    if (!state || state->map_state != XCB_MAP_STATE_VIEWABLE) return state != nullptr;
    return (!owner || owner->owner == XCB_NONE) && is_covered(window);
  }

 private:
  // Null after an error.
  template <typename Reply, typename Cookie>
  std::unique_ptr<Reply, decltype(&std::free)> reply(Reply* (*get)(xcb_connection_t*, Cookie,
                                                                   xcb_generic_error_t**),
                                                     Cookie cookie) const {
    xcb_generic_error_t* error = nullptr;
    auto answer = owned(get(connection_, cookie, &error));
    std::free(error);
    return answer;
  }

  // Goes up the tree, and looks at what each ancestor clips, and at the siblings above it.
  [[nodiscard]] bool is_covered(xcb_window_t window) const {
    std::optional<gl::Rect> area;  // of the first window, within `window`
    std::span<const xcb_window_t> above;
    for (xcb_window_t child = XCB_NONE; window != XCB_NONE;) {
      const auto asked_place = XCB(get_geometry)(connection_, window);
      const auto tree = reply(XCB(query_tree_reply), XCB(query_tree)(connection_, window));
      const auto place = reply(XCB(get_geometry_reply), asked_place);
      if (!tree || !place) return false;
      const gl::Rect bounds{0, 0, place->width, place->height};
      if (!area) area = bounds;
      // They are listed from the bottom of the stack.
      const std::span children(XCB(query_tree_children)(tree.get()), tree->children_len);
      const auto own = std::find(children.begin(), children.end(), child);
      if (own != children.end()) above = {own + 1, children.end()};
      if (area->clipped_to(bounds) != *area || any_overlaps(std::exchange(above, {}), *area)) return true;
      area->x += place->x + place->border_width;
      area->y += place->y + place->border_width;
      child = std::exchange(window, tree->parent);
    }
    return false;
  }

  [[nodiscard]] bool any_overlaps(std::span<const xcb_window_t> windows, const gl::Rect& area) const {
    std::vector<std::pair<xcb_get_window_attributes_cookie_t, xcb_get_geometry_cookie_t>> questions;
    for (const xcb_window_t window : windows)
      questions.emplace_back(XCB(get_window_attributes)(connection_, window),
                             XCB(get_geometry)(connection_, window));
    bool overlaps = false;
    for (const auto& [asked_state, asked_place] : questions) {
      const auto state = reply(XCB(get_window_attributes_reply), asked_state);
      const auto place = reply(XCB(get_geometry_reply), asked_place);
      if (!state || !place || state->map_state != XCB_MAP_STATE_VIEWABLE ||
          state->_class == XCB_WINDOW_CLASS_INPUT_ONLY)
        continue;
      const int borders = 2 * place->border_width;
      overlaps |=
          !area.clipped_to({place->x, place->y, place->width + borders, place->height + borders}).empty();
    }
    return overlaps;
  }

  xcb_connection_t* connection_ = nullptr;
  xcb_atom_t compositor_ = XCB_NONE;
  int process_ = ::getpid();  // a forked child must not use its parent's connection
};

}  // namespace

bool is_partly_hidden(std::uintptr_t window) {
  constexpr std::uintptr_t kLargestId = 0x1FFFFFFF;
  if (window == 0 || window > kLargestId) return false;
  static const Server server;
  return server.is_connected() && server.hides(window);
}

}  // namespace glw::capture
