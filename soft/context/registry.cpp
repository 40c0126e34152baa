#include "soft/context/registry.h"

#include "soft/context/capabilities.h"
#include "soft/context/tables.h"
#include "soft/draw/hooks.h"

namespace glw::soft {

struct Registry::Tables {
  struct State {
    Traits dialects;
    Getter getter;  // null for a limit
    double limit = 0;
  };
  struct Entry {
    void* entry_point;
    void* function;
  };
  struct IndexedState {
    Traits dialects;
    GLuint count;
    IndexedGetter getter;
  };
  struct Group {
    GLbitfield bit;
    bool client;
    Saver saver;
  };

  std::map<std::string, Entry, std::less<>> commands;
  std::unordered_map<GLenum, State> states;
  std::unordered_map<GLenum, IndexedState> indexed_states;
  std::vector<Group> groups;
};

// Each is at the end of the file that its name suggests.
// clang-format off
#define GLW_TOPICS(X) \
  X(accumulation) X(attachments) X(attribute_stacks) X(blits) X(buffer_contents) X(buffers) \
  X(capabilities) X(clears) X(debug) X(display_lists) X(draw_buffers) X(draw_pixels) X(fragment_state) \
  X(framebuffers) X(mipmaps) X(pixel_modes) X(state_queries) X(raster_state) X(read_pixels) \
  X(renderbuffers) X(samplers) X(sync) X(texture_copies) X(texture_downloads) X(texture_levels) \
  X(texture_objects) X(texture_parameters) X(texture_bulk) X(texture_storage) X(texture_uploads) \
  X(texture_views) X(image_units) X(format_queries) X(viewports) X(direct_access)
// clang-format on

#define GLW_DECLARE(topic) void register_##topic(Registry&);
GLW_TOPICS(GLW_DECLARE)

namespace {

// Never destroyed: a program may still call GL from an exit handler.
const Registry::Tables& tables() {
  static const Registry::Tables* const filled = [] {
    auto* fresh = new Registry::Tables;
    Registry registry(*fresh);
#define GLW_CALL(topic) register_##topic(registry);
    GLW_TOPICS(GLW_CALL)
    register_geometry(registry);
    return fresh;
  }();
  return *filled;
}

template <typename Table>
const typename Table::mapped_type* find_in(const Table& table, const Context& ctx, GLenum name) {
  const auto found = table.find(name);
  return found != table.end() && (found->second.dialects & ctx.dialect_bit) != 0 ? &found->second : nullptr;
}

}  // namespace

void Registry::command(std::string_view name, void* entry_point, void* function) {
  tables_.commands.emplace(name, Tables::Entry{entry_point, function});
}

void Registry::limits(std::initializer_list<GLenum> names, double value) {
  for (const GLenum name : names) tables_.states[name] = {.dialects = kProgrammable, .limit = value};
}

void Registry::state(GLenum name, Traits dialects, Getter getter) {
  tables_.states[name] = {dialects, getter};
}

void Registry::indexed_state(GLenum name, Traits dialects, GLuint count, IndexedGetter getter) {
  tables_.indexed_states[name] = {dialects, count, getter};
}

void Registry::attribute_group(GLbitfield bit, Saver saver) { tables_.groups.push_back({bit, false, saver}); }

void Registry::client_attribute_group(GLbitfield bit, Saver saver) {
  tables_.groups.push_back({bit, true, saver});
}

void* find_command(std::string_view name) {
  const auto& commands = tables().commands;
  // An alias may name another alias.
  for (int step = 0; step < 3; ++step, name = aliased_command(name)) {
    if (const auto found = commands.find(name); found != commands.end()) return found->second.entry_point;
  }
  return nullptr;
}

void* find_function(std::string_view name) { return tables().commands.find(name)->second.function; }

// A query changes no image, so one for a foreign enum is an error but not a missing feature.
Values query_state(Context& ctx, GLenum name) {
  if (const auto* state = find_in(tables().states, ctx, name))
    return state->getter != nullptr ? state->getter(ctx) : state->limit;
  const std::optional<bool> enabled = query_capability(ctx, name);
  require(enabled.has_value(), GL_INVALID_ENUM);
  return *enabled;
}

Values query_indexed_state(Context& ctx, GLenum name, GLuint index) {
  if (std::optional<Values> values = query_unit_state(ctx, name, index)) return std::move(*values);
  const auto* state = find_in(tables().indexed_states, ctx, name);
  require(state != nullptr, GL_INVALID_ENUM);
  require_value(index < state->count);
  return state->getter(ctx, index);
}

std::vector<Restore> save_attributes(Context& ctx, GLbitfield mask, bool client) {
  std::vector<Restore> restores;
  for (const Registry::Tables::Group& group : tables().groups) {
    if (group.client == client && (group.bit & mask) != 0) restores.push_back(group.saver(ctx));
  }
  return restores;
}

}  // namespace glw::soft
