#include "soft/context/display_list.h"

#include "gl/indices.h"
#include "soft/context/registry.h"

namespace glw::soft {
namespace {

// Lists that call each other twice would otherwise run for 2^64 steps.
constexpr std::uint64_t kMaxCommandsPerCall = std::uint64_t{1} << 27;
// glGenLists makes an entry for each name.
constexpr GLsizei kMaxListsAtOnce = 1 << 22;

std::size_t words_for(std::uint64_t bytes) { return (bytes + 7) / 8; }

void run_action(Context& ctx, const Command& /*command*/, ListReader& reader) {
  const auto traits = reader.read<Traits>();
  const auto index = reader.read<std::size_t>();
  if (begin_command(ctx, traits)) reader.list.actions[index](ctx);
}

constexpr Command kAction{kCompat, run_action};

void run_list(Context& ctx, GLuint name) {
  const auto found = ctx.shared->lists.find(name);
  if (found == ctx.shared->lists.end() || !found->second || ctx.lists.nesting == kMaxListNesting) return;
  // No command in a list can delete or replace a list.
  const DisplayList& list = *found->second;
  const std::uint64_t* end = list.words.data() + list.words.size();
  ++ctx.lists.nesting;
  for (ListReader reader{list, list.words.data()}; reader.next != end;) {
    if (++ctx.lists.commands_run > kMaxCommandsPerCall) {
      ctx.error(GL_OUT_OF_MEMORY);
      break;
    }
    const auto* command = reinterpret_cast<const Command*>(reader.read<std::uintptr_t>());
    try {
      command->replay(ctx, *command, reader);
    } catch (...) {
      record_exception(ctx);
    }
  }
  if (--ctx.lists.nesting == 0) ctx.lists.commands_run = 0;
}

void call_list(Context& ctx, GLuint name) {
  require_value(name != 0);
  run_list(ctx, name);
}

std::size_t call_lists_size(GLsizei count, GLenum type, const void* /*names*/) {
  return count > 0 ? count * gl::index_bytes(type) : 0;
}

void call_lists(Context& ctx, GLsizei count, GLenum type, const void* names) {
  const std::size_t size = gl::index_bytes(type);
  require(size != 0, GL_INVALID_ENUM);
  require_value(count >= 0);
  const GLuint base = ctx.lists.base;
  for (GLsizei i = 0; i < count && names != nullptr; ++i) {
    run_list(ctx, base + gl::list_name(type, static_cast<const GLubyte*>(names) + i * size));
  }
}

void new_list(Context& ctx, GLuint name, GLenum mode) {
  require_value(name != 0);
  require_enum(mode, {GL_COMPILE, GL_COMPILE_AND_EXECUTE});
  require_operation(!ctx.lists.open);
  ctx.lists.open = std::make_shared<DisplayList>();
  ctx.lists.name = name;
  ctx.lists.mode = mode;
}

void end_list(Context& ctx) {
  require_operation(ctx.lists.open != nullptr);
  ctx.lists.open->words.shrink_to_fit();
  ctx.shared->lists[ctx.lists.name] = std::move(ctx.lists.open);
  ctx.lists.name = 0;
  ctx.lists.mode = GL_NONE;
}

GLuint gen_lists(Context& ctx, GLsizei range) {
  require_value(range >= 0);
  require(range <= kMaxListsAtOnce, GL_OUT_OF_MEMORY);
  auto& lists = ctx.shared->lists;
  const auto fits = [range](std::uint64_t first) { return first + range <= std::uint64_t{1} << 32; };
  std::uint64_t first =
      std::uint64_t{std::max(lists.empty() ? 0 : lists.rbegin()->first, ctx.lists.name)} + 1;
  if (!fits(first)) {
    first = 1;
    for (auto used = lists.begin(); used != lists.end() && used->first < first + range; ++used)
      first = used->first + 1ULL;
  }
  if (range == 0 || !fits(first)) return 0;
  for (GLsizei i = 0; i < range; ++i) lists.emplace_hint(lists.end(), first + i, nullptr);
  return first;
}

void delete_lists(Context& ctx, GLuint first, GLsizei range) {
  require_value(range >= 0);
  auto& lists = ctx.shared->lists;
  for (auto list = lists.lower_bound(first);
       list != lists.end() && list->first - first < static_cast<GLuint>(range);) {
    list = lists.erase(list);
  }
}

GLboolean is_list(Context& ctx, GLuint name) { return ctx.shared->lists.contains(name); }

void list_base(Context& ctx, GLuint base) { ctx.lists.base = base; }

}  // namespace

void DisplayList::write_array(const void* data, std::size_t bytes) {
  require(bytes <= kMaxAllocation, GL_OUT_OF_MEMORY);
  words.push_back(data == nullptr ? kNullArray : bytes);
  if (data == nullptr || bytes == 0) return;
  words.resize(words.size() + words_for(bytes));
  std::memcpy(&words[words.size() - words_for(bytes)], data, bytes);
}

const void* ListReader::read_array() {
  const std::uint64_t bytes = *next++;
  if (bytes == DisplayList::kNullArray) return nullptr;
  const void* data = next;
  next += words_for(bytes);
  return data;
}

void record_action(Context& ctx, std::function<void(Context&)> action, Traits traits) {
  DisplayList& list = *ctx.lists.open;
  list.actions.push_back(std::move(action));
  list.words.insert(list.words.end(),
                    {reinterpret_cast<std::uintptr_t>(&kAction), traits | kCompat, list.actions.size() - 1});
}

void record_error(Context& ctx, GLenum code) {
  record_action(
      ctx, [code](Context&) { fail(code); }, kVertexCommand);
}

void register_display_lists(Registry& registry) {
  constexpr Traits kManages = kCompat | kKeepsDrawState;
  GLW_COMMAND(NewList, new_list, kManages);
  GLW_COMMAND(EndList, end_list, kManages);
  GLW_COMMAND(GenLists, gen_lists, kManages);
  GLW_COMMAND(DeleteLists, delete_lists, kManages);
  GLW_COMMAND(IsList, is_list, kManages);
  GLW_COMMAND(ListBase, list_base, kManages | kListed);
  GLW_COMMAND(CallList, call_list, kCompat | kListed | kVertexCommand);
  GLW_COMMAND(CallLists, call_lists, kCompat | kListed | kVertexCommand, call_lists_size);
  GLW_STATE(GL_LIST_BASE, kCompat, ctx.lists.base);
  GLW_STATE(GL_LIST_INDEX, kCompat, ctx.lists.name);
  GLW_STATE(GL_LIST_MODE, kCompat, ctx.lists.mode);
  GLW_STATE(GL_MAX_LIST_NESTING, kCompat, kMaxListNesting);
  GLW_SAVED(GL_LIST_BIT, ctx.lists.base);
}

}  // namespace glw::soft
