// The configs of the display, and how one is chosen (EGL 1.5, section 3.4).
#include <algorithm>

#include "soft/egl/display.h"

namespace glw::soft::egl {
namespace {

constexpr auto kConfigs = [] {
  std::array<Config, 75> configs{};
  EGLint count = 0;
  for (const GLenum color : {GL_RGBA8, GL_RGB8, GL_RGB565, GL_RGB10_A2, GL_RGBA16F}) {
    for (const int samples : {0, 4, pipeline::kMaxSamples}) {
      for (const GLenum depth_stencil :
           {GL_NONE, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH24_STENCIL8, GL_DEPTH_COMPONENT32}) {
        configs[count] = {count + 1, color, depth_stencil, samples};
        ++count;
      }
    }
  }
  return configs;
}();

enum class Match : std::uint8_t { kAtLeast, kExact, kMask, kIgnored };

struct Attribute {
  EGLint value;
  Match match;
};

int bits_of(GLenum format, int component) {
  return format == GL_NONE ? 0 : gl::find_format(format)->bits[component];
}

Attribute attribute_of(const Config& config, EGLint name) {
  const auto color = [&config](int component) { return bits_of(config.color, component); };
  switch (name) {
    case EGL_RED_SIZE: return {color(gl::kRed), Match::kAtLeast};
    case EGL_GREEN_SIZE: return {color(gl::kGreen), Match::kAtLeast};
    case EGL_BLUE_SIZE: return {color(gl::kBlue), Match::kAtLeast};
    case EGL_ALPHA_SIZE: return {color(gl::kAlpha), Match::kAtLeast};
    case EGL_BUFFER_SIZE:
      return {color(gl::kRed) + color(gl::kGreen) + color(gl::kBlue) + color(gl::kAlpha), Match::kAtLeast};
    case EGL_DEPTH_SIZE: return {bits_of(config.depth_stencil, gl::kDepth), Match::kAtLeast};
    case EGL_STENCIL_SIZE: return {bits_of(config.depth_stencil, gl::kStencil), Match::kAtLeast};
    case EGL_SAMPLES: return {config.samples, Match::kAtLeast};
    case EGL_SAMPLE_BUFFERS: return {config.samples > 0 ? 1 : 0, Match::kAtLeast};
    case EGL_LUMINANCE_SIZE:
    case EGL_ALPHA_MASK_SIZE: return {0, Match::kAtLeast};
    case EGL_CONFIG_ID: return {config.id, Match::kExact};
    case EGL_COLOR_BUFFER_TYPE: return {EGL_RGB_BUFFER, Match::kExact};
    case EGL_COLOR_COMPONENT_TYPE_EXT:
      return {config.color == GL_RGBA16F ? EGL_COLOR_COMPONENT_TYPE_FLOAT_EXT
                                         : EGL_COLOR_COMPONENT_TYPE_FIXED_EXT,
              Match::kExact};
    case EGL_CONFIG_CAVEAT:
    case EGL_TRANSPARENT_TYPE:
    case EGL_MATCH_NATIVE_PIXMAP: return {EGL_NONE, Match::kExact};
    case EGL_LEVEL:
    case EGL_NATIVE_RENDERABLE:
    case EGL_BIND_TO_TEXTURE_RGB:
    case EGL_BIND_TO_TEXTURE_RGBA:
    case EGL_MIN_SWAP_INTERVAL:
    case EGL_MAX_SWAP_INTERVAL: return {0, Match::kExact};
    case EGL_SURFACE_TYPE: return {EGL_PBUFFER_BIT, Match::kMask};
    case EGL_CONFORMANT:
    case EGL_RENDERABLE_TYPE:
      return {EGL_OPENGL_BIT | EGL_OPENGL_ES_BIT | EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT, Match::kMask};
    case EGL_MAX_PBUFFER_WIDTH:
    case EGL_MAX_PBUFFER_HEIGHT: return {pipeline::kMaxImageSize, Match::kIgnored};
    case EGL_MAX_PBUFFER_PIXELS: return {pipeline::kMaxImageSize * pipeline::kMaxImageSize, Match::kIgnored};
    case EGL_NATIVE_VISUAL_TYPE: return {EGL_NONE, Match::kIgnored};
    case EGL_NATIVE_VISUAL_ID:
    case EGL_TRANSPARENT_RED_VALUE:
    case EGL_TRANSPARENT_GREEN_VALUE:
    case EGL_TRANSPARENT_BLUE_VALUE: return {0, Match::kIgnored};
    default: throw EglError{EGL_BAD_ATTRIBUTE};
  }
}

using Wishes = std::map<EGLint, EGLint>;

bool satisfies(const Config& config, const Wishes& wishes) {
  return std::all_of(wishes.begin(), wishes.end(), [&config](const auto& wish) {
    const auto [value, match] = attribute_of(config, wish.first);
    if (wish.second == EGL_DONT_CARE || match == Match::kIgnored) return true;
    if (match == Match::kMask) return (wish.second & ~value) == 0;
    return match == Match::kExact ? value == wish.second : value >= wish.second;
  });
}

// Lower is better: more of the colour bits that were asked for, and then less of everything.
std::array<EGLint, 6> rank(const Config& config, const Wishes& wishes) {
  const auto value = [&config](EGLint name) { return attribute_of(config, name).value; };
  EGLint wanted_bits = 0;
  for (const EGLint name : {EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE}) {
    if (wishes.contains(name) && wishes.at(name) > 0) wanted_bits += value(name);
  }
  return {-wanted_bits,          value(EGL_BUFFER_SIZE),  config.samples,
          value(EGL_DEPTH_SIZE), value(EGL_STENCIL_SIZE), config.id};
}

EGLBoolean list(const std::vector<const Config*>& found, EGLConfig* configs, EGLint capacity, EGLint* count) {
  require_egl(count != nullptr, EGL_BAD_PARAMETER);
  *count = static_cast<EGLint>(found.size());
  if (configs == nullptr) return EGL_TRUE;
  *count = std::clamp(capacity, 0, *count);
  for (EGLint i = 0; i < *count; ++i) configs[i] = const_cast<Config*>(found[i]);
  return EGL_TRUE;
}

EGLBoolean get_configs(EGLDisplay display, EGLConfig* configs, EGLint capacity, EGLint* count) {
  initialized_display(display);
  std::vector<const Config*> all;
  for (const Config& config : kConfigs) all.push_back(&config);
  return list(all, configs, capacity, count);
}

EGLBoolean choose_config(EGLDisplay display, const EGLint* attributes, EGLConfig* configs, EGLint capacity,
                         EGLint* count) {
  initialized_display(display);
  Wishes wishes = read_attributes(attributes);
  wishes.try_emplace(EGL_SURFACE_TYPE, EGL_WINDOW_BIT);
  wishes.try_emplace(EGL_COLOR_COMPONENT_TYPE_EXT, EGL_COLOR_COMPONENT_TYPE_FIXED_EXT);
  if (const auto id = wishes.find(EGL_CONFIG_ID); id != wishes.end() && id->second != EGL_DONT_CARE)
    wishes = Wishes{*id};
  std::vector<const Config*> found;
  for (const Config& config : kConfigs) {
    if (satisfies(config, wishes)) found.push_back(&config);
  }
  std::sort(found.begin(), found.end(),
            [&](const Config* a, const Config* b) { return rank(*a, wishes) < rank(*b, wishes); });
  return list(found, configs, capacity, count);
}

EGLBoolean get_config_attribute(EGLDisplay display, EGLConfig config, EGLint name, EGLint* value) {
  const Attribute attribute = attribute_of(find_config(display, config), name);
  require_egl(value != nullptr, EGL_BAD_PARAMETER);
  *value = attribute.value;
  return EGL_TRUE;
}

}  // namespace

const Config& find_config(EGLDisplay display, EGLConfig handle) {
  initialized_display(display);
  for (const Config& config : kConfigs) {
    if (&config == handle) return config;
  }
  throw EglError{EGL_BAD_CONFIG};
}

void add_config_functions(Functions& functions) {
  GLW_EGL_FUNCTION(GetConfigs, PFNEGLGETCONFIGSPROC, get_configs);
  GLW_EGL_FUNCTION(ChooseConfig, PFNEGLCHOOSECONFIGPROC, choose_config);
  GLW_EGL_FUNCTION(GetConfigAttrib, PFNEGLGETCONFIGATTRIBPROC, get_config_attribute);
}

}  // namespace glw::soft::egl
