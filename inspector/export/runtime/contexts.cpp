// The program's contexts and windows, and the contexts of our own.
#define EGL_NO_PLATFORM_SPECIFIC_TYPES
#include "live.h"
// After GL's header.
#include <EGL/egl.h>

#include <cstdio>
#include <cstdlib>
#include <map>
#include <sstream>
#include <utility>

namespace {

using glw::replay::Surface;

LiveContext* current_context = nullptr;
bool uses_front_buffers = false;
// Never destroyed: drivers have been known to crash while they shut down.
auto& contexts = *new std::map<int, LiveContext>;
auto& own_contexts = *new std::map<int, LiveContext>;  // by group; 0 shares with none
auto& windows = *new std::map<unsigned, Surface>;
auto& first_of_group = *new std::map<int, void*>;

std::string text_of(const GLubyte* text) {
  return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}

void identify(LiveContext& context) {
  const std::string version = text_of(GL(GetString)(GL_VERSION));
  const std::size_t dot = version.find('.');
  if (dot == std::string::npos || dot == 0) cannot_run("the driver gives no version");
  glw::gl::Dialect& dialect = context.dialect;
  dialect.version = (version[dot - 1] - '0') * 10 + (version[dot + 1] - '0');
  dialect.api =
      version.starts_with("OpenGL ES") ? glw::gl::Api::kEs : static_cast<glw::gl::Api>(context.recorded.api);
  if (dialect.at_least(30, 30)) {
    for (GLint index = integer(GL_NUM_EXTENSIONS) - 1; index >= 0; --index)
      context.extensions.insert(text_of(GL(GetStringi)(GL_EXTENSIONS, index)));
    return;
  }
  std::istringstream names(text_of(GL(GetString)(GL_EXTENSIONS)));
  for (std::string name; names >> name;) context.extensions.insert(name);
}

Surface* surface_for(const Window& window) {
  if (window.id == 0) return nullptr;
  Surface& surface = windows.try_emplace(window.id, display()).first->second;
  const glw::pb::Config config{.red = window.red,
                               .green = window.green,
                               .blue = window.blue,
                               .alpha = window.alpha,
                               .depth = window.depth,
                               .stencil = window.stencil,
                               .accumulation = window.accumulation,
                               .samples = window.samples,
                               .double_buffered = window.double_buffered,
                               .srgb = window.srgb,
                               .floating = window.floating};
  const glw::pb::Surface facts{
      .id = window.id, .width = window.width, .height = window.height, .config = config};
  if (surface.update(facts, uses_front_buffers) && !surface.mismatch().empty())
    std::printf("Note: %s.\n", surface.mismatch().c_str());
  return &surface;
}

void in_own_context(int group, void* draw, void* read, const std::function<void()>& work) {
  LiveContext& own = own_contexts[group];
  const bool is_new = own.handle == nullptr;
  if (is_new) own.handle = display().create_own_context(group != 0 ? current().handle : nullptr);
  GL(Finish)();
  if (own.handle == nullptr || !display().make_current(own.handle, draw, read))
    cannot_run("the driver will not make a second context current");
  LiveContext* const before = std::exchange(current_context, &own);
  if (is_new) identify(own);
  work();
  take_error();
  GL(Finish)();
  current_context = before;
  restore();
}

bool has_any(const LiveContext& context, const Needs& needs) {
  std::istringstream names(needs.extensions);
  for (std::string name; names >> name;) {
    if (context.extensions.contains(name)) return true;
  }
  return context.dialect.at_least(needs.desktop_version, needs.es_version);
}

}  // namespace

glw::replay::EglDisplay& display() {
  static auto& opened = []() -> glw::replay::EglDisplay& {
    const auto get = [](const char* name) { return reinterpret_cast<void*>(eglGetProcAddress(name)); };
    return *new glw::replay::EglDisplay(
        get, glw::replay::device_wish("REPRODUCE_DEVICE", recording_driver().renderer));
  }();
  return opened;
}

LiveContext& current() {
  static LiveContext none;
  return current_context != nullptr ? *current_context : none;
}

Surface* find_window(unsigned id) { return windows.contains(id) ? &windows.at(id) : nullptr; }

void restore() {
  const LiveContext& context = current();
  const bool has_surfaces = context.draw != nullptr && context.read != nullptr;
  if (!display().make_current(context.handle, has_surfaces ? context.draw->main : nullptr,
                              has_surfaces ? context.read->holder_of(!context.reads_front) : nullptr)) {
    cannot_run("the driver will not make the context current");
  }
}

void in_shared_context(const std::function<void()>& work) {
  in_own_context(current().recorded.group, nullptr, nullptr, work);
}

void on_pbuffers(void* draw, void* read, const std::function<void()>& work) {
  in_own_context(0, draw, read, work);
}

GLint integer(GLenum name) {
  GLint value = 0;
  GL(GetIntegerv)(name, &value);
  return value;
}

// libEGL has an address for every name, so that tells nothing.
void* find_function(const char* name, const Needs& needs) {
  const auto address = eglGetProcAddress(name);
  if (address == nullptr || (needs.extensions != nullptr && !has_any(current(), needs)))
    cannot_run((std::string("the driver lacks ") + name).c_str());
  return reinterpret_cast<void*>(address);
}

void use_front_buffers() { uses_front_buffers = true; }

void make_current(const Context& recorded, const Window& draw, const Window& read) {
  LiveContext& context = contexts[recorded.id];
  context.draw = surface_for(draw);
  context.read = surface_for(read);
  const bool is_new = context.handle == nullptr;
  if (is_new) {
    const glw::gl::Dialect dialect{static_cast<glw::gl::Api>(recorded.api), recorded.version};
    void*& first = first_of_group[recorded.group];
    context.recorded = recorded;
    context.handle = display().create_context(
        dialect, recorded.flags, first,
        context.draw != nullptr ? *context.draw->recorded.config : glw::replay::kPlainConfig);
    if (context.handle == nullptr) cannot_run(("the driver has no " + dialect.name()).c_str());
    if (first == nullptr) first = context.handle;
  }
  current_context = &context;
  restore();
  if (is_new) identify(context);
  if (is_new && contexts.size() == 1) meet_driver();
}
