// glPushAttrib and glPushClientAttrib. Each topic registers what its groups save.
#include "soft/context/capabilities.h"
#include "soft/context/registry.h"

namespace glw::soft {
namespace {

constexpr std::size_t kMaxStackDepth = 16;

template <bool kClient>
void push(Context& ctx, GLbitfield mask) {
  AttributeStack& stack = kClient ? ctx.client_attribute_stack : ctx.attribute_stack;
  require(stack.size() < kMaxStackDepth, GL_STACK_OVERFLOW);
  stack.push_back(save_attributes(ctx, mask, kClient));
  if (!kClient) stack.back().push_back(save_capabilities(ctx, mask));
}

template <bool kClient>
void pop(Context& ctx) {
  AttributeStack& stack = kClient ? ctx.client_attribute_stack : ctx.attribute_stack;
  require(!stack.empty(), GL_STACK_UNDERFLOW);
  const std::vector<Restore> restores = std::move(stack.back());
  stack.pop_back();
  for (const Restore& restore : restores) restore();
}

}  // namespace

void register_attribute_stacks(Registry& registry) {
  GLW_COMMAND(PushAttrib, push<false>, kCompat | kListed | kKeepsDrawState);
  GLW_COMMAND(PopAttrib, pop<false>, kCompat | kListed);
  GLW_COMMAND(PushClientAttrib, push<true>, kCompat | kKeepsDrawState);
  GLW_COMMAND(PopClientAttrib, pop<true>, kCompat);
  GLW_STATE(GL_ATTRIB_STACK_DEPTH, kCompat, ctx.attribute_stack.size());
  GLW_STATE(GL_CLIENT_ATTRIB_STACK_DEPTH, kCompat, ctx.client_attribute_stack.size());
  GLW_STATE(GL_MAX_ATTRIB_STACK_DEPTH, kCompat, kMaxStackDepth);
  GLW_STATE(GL_MAX_CLIENT_ATTRIB_STACK_DEPTH, kCompat, kMaxStackDepth);
}

}  // namespace glw::soft
