// EXT_direct_state_access, but for its commands on textures, which texture/select.h makes. Each command here
// is an older one, run while a selector or a binding is changed.
#include "soft/assembly/objects.h"
#include "soft/context/registry.h"
#include "soft/context/selectors.h"
#include "soft/draw/hooks.h"
#include "soft/framebuffer/framebuffer.h"

namespace glw::soft {
namespace {

template <std::size_t kSize>
struct Name {
  constexpr Name(const char (&name)[kSize]) { std::copy_n(name, kSize, text); }
  char text[kSize]{};
};

template <Name kName, typename Signature>
struct Older;

template <Name kName, typename Result, typename... Args>
struct Older<kName, Result (*)(Args...)> {
  static Result call(Context& ctx, Args... args) {
    static const auto function = reinterpret_cast<Result (*)(Context&, Args...)>(find_function(kName.text));
    return function(ctx, args...);
  }

  // With one more argument in front, for the selector.
  template <typename Selector>
  static Result under(Context& ctx, GLuint key, Args... args) {
    const Selector selector(ctx, key);
    return call(ctx, args...);
  }
};

#define GLW_OLDER(name) Older<"gl" #name, decltype(GladGLContext::name)>

// For an older command whose first argument is a target or a name.
template <auto kOlder, typename Signature = decltype(kOlder)>
struct Keyed;

template <auto kOlder, typename Result, typename... Args>
struct Keyed<kOlder, Result (*)(Context&, GLuint, Args...)> {
  template <auto kCreate>
  static Result after(Context& ctx, GLuint name, Args... args) {
    kCreate(ctx, name);
    return kOlder(ctx, name, args...);
  }

  static Result on_framebuffer(Context& ctx, GLuint name, Args... args) {
    const Selection bound(ctx.framebuffer.draw, framebuffer_to_bind(ctx, name));
    return kOlder(ctx, GL_DRAW_FRAMEBUFFER, args...);
  }

  static Result on_program(Context& ctx, GLuint name, GLenum target, Args... args) {
    const Selection bound(assembly_target(ctx, target).bound, assembly_program_to_bind(ctx, target, name));
    return kOlder(ctx, target, args...);
  }
};

class SelectedMatrix {
 public:
  SelectedMatrix(Context& ctx, GLenum mode)
      : unit_(ctx, is_unit(mode) ? mode : GL_TEXTURE0 + ctx.texture.active),
        mode_(ctx.fixed.transform.matrix_mode, GL_NONE) {
    GLW_OLDER(MatrixMode)::call(ctx, is_unit(mode) ? GL_TEXTURE : mode);
  }

 private:
  static bool is_unit(GLenum mode) { return mode - GL_TEXTURE0 < kFixedTextureUnits; }

  SelectedUnit unit_;
  Selection<GLenum> mode_;
};

struct SelectedArrays : Selection<std::shared_ptr<VertexArrayObject>> {
  SelectedArrays(Context& ctx, GLuint name) : Selection(ctx.vertex.array_object, arrays_of(ctx, name)) {}

  static std::shared_ptr<VertexArrayObject> arrays_of(Context& ctx, GLuint name) {
    require_operation(ctx.vertex.array_objects.is_reserved(name));
    return ctx.vertex.array_objects.create(name);
  }
};

void create_buffer(Context& ctx, GLuint name) { require_operation(buffer_to_bind(ctx, name) != nullptr); }
void create_framebuffer(Context& ctx, GLuint name) { framebuffer_to_bind(ctx, name); }

void create_renderbuffer(Context& ctx, GLuint name) {
  require_operation(name != 0);
  ctx.shared->renderbuffers.create(name);
}

void copy_buffer(Context& ctx, GLuint source, GLuint destination, GLintptr from, GLintptr to,
                 GLsizeiptr size) {
  create_buffer(ctx, source);
  create_buffer(ctx, destination);
  GLW_OLDER(CopyNamedBufferSubData)::call(ctx, source, destination, from, to, size);
}

void get_framebuffer_state(Context& ctx, GLuint name, GLenum parameter, GLint* out) {
  require(is_one_of(parameter, {GL_DRAW_BUFFER, GL_READ_BUFFER}) ||
              parameter - GL_DRAW_BUFFER0 < kMaxColorBuffers,
          GL_INVALID_ENUM);
  const Selection draw(ctx.framebuffer.draw, framebuffer_to_bind(ctx, name));
  const Selection read(ctx.framebuffer.read, name == 0 ? ctx.framebuffer.window_read : ctx.framebuffer.draw);
  query_state(ctx, parameter).store(out);
}

// `Middle` are the arguments between the buffer and the offset.
template <auto kPointer, typename... Middle>
struct Offset {
  static void set(Context& ctx, GLuint name, GLuint buffer, Middle... middle, GLintptr offset) {
    const SelectedArrays arrays(ctx, name);
    const Selection bound(ctx.buffers.array, buffer_to_bind(ctx, buffer));
    require_value(offset >= 0);
    kPointer(ctx, middle..., reinterpret_cast<const void*>(offset));
  }
};

template <bool kEnable>
void set_unit_array(Context& ctx, GLenum array, GLuint unit) {
  require_enum(array, {GL_TEXTURE_COORD_ARRAY});
  require_value(unit < kFixedTextureUnits);
  const SelectedClientUnit selected(ctx, GL_TEXTURE0 + unit);
  enable_client_state(ctx, array, kEnable);
}

template <bool kEnable>
void set_array(Context& ctx, GLuint name, GLenum array) {
  const SelectedArrays arrays(ctx, name);
  if (array - GL_TEXTURE0 < kFixedTextureUnits)
    return set_unit_array<kEnable>(ctx, GL_TEXTURE_COORD_ARRAY, array - GL_TEXTURE0);
  if (!enable_client_state(ctx, array, kEnable)) reject_enum(array);
}

void get_unit_pointer(Context& ctx, GLenum name, GLuint unit, void** out) {
  require_enum(name, {GL_TEXTURE_COORD_ARRAY_POINTER});
  require_value(unit < kFixedTextureUnits);
  GLW_OLDER(GetPointerv)::under<SelectedClientUnit>(ctx, GL_TEXTURE0 + unit, name, out);
}

bool is_unit_array_state(GLenum name) {
  return name == GL_TEXTURE_COORD_ARRAY || name == GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING ||
         (name >= GL_TEXTURE_COORD_ARRAY_SIZE && name <= GL_TEXTURE_COORD_ARRAY_STRIDE);
}

void get_array_integer(Context& ctx, GLuint object, GLenum name, GLint* out) {
  const SelectedArrays arrays(ctx, object);
  const bool is_pointer = name >= GL_VERTEX_ARRAY_POINTER && name <= GL_EDGE_FLAG_ARRAY_POINTER;
  if (is_pointer || name == GL_SECONDARY_COLOR_ARRAY_POINTER || name == GL_FOG_COORD_ARRAY_POINTER)
    return Values(static_cast<GLint>(reinterpret_cast<std::uintptr_t>(array_pointer(ctx, name)))).store(out);
  query_state(ctx, name).store(out);
}

void get_indexed_array_integer(Context& ctx, GLuint object, GLuint index, GLenum name, GLint* out) {
  const SelectedArrays arrays(ctx, object);
  if (!is_unit_array_state(name)) return GLW_OLDER(GetVertexAttribiv)::call(ctx, index, name, out);
  GLW_OLDER(GetIntegerv)::under<SelectedClientUnit>(ctx, GL_TEXTURE0 + index, name, out);
}

void get_indexed_array_pointer(Context& ctx, GLuint object, GLuint index, GLenum name, void** out) {
  const SelectedArrays arrays(ctx, object);
  if (name == GL_TEXTURE_COORD_ARRAY_POINTER) return get_unit_pointer(ctx, name, index, out);
  GLW_OLDER(GetVertexAttribPointerv)::call(ctx, index, name, out);
}

void set_client_defaults(Context& ctx, GLbitfield mask) {
  if ((mask & GL_CLIENT_PIXEL_STORE_BIT) != 0) {
    ctx.pixel.pack = ctx.pixel.unpack = {};
    ctx.buffers.pixel_pack = ctx.buffers.pixel_unpack = nullptr;
  }
  if ((mask & GL_CLIENT_VERTEX_ARRAY_BIT) == 0) return;
  VertexArrayObject& arrays = *ctx.vertex.array_object;
  const GLuint name = arrays.name;
  arrays = {};
  arrays.name = name;
  ctx.buffers.array = nullptr;
  ctx.vertex.client_texture_unit = ctx.vertex.restart_index = 0;
  ctx.capabilities[GL_PRIMITIVE_RESTART] = false;
}

void push_client_defaults(Context& ctx, GLbitfield mask) {
  GLW_OLDER(PushClientAttrib)::call(ctx, mask);
  set_client_defaults(ctx, mask);
}

template <typename T>
std::size_t unit_numbers(GLenum /*unit*/, GLenum /*target*/, GLenum name, const T* /*numbers*/) {
  return is_one_of(name, {GL_TEXTURE_ENV_COLOR, GL_OBJECT_PLANE, GL_EYE_PLANE}) ? 4 : 1;
}

std::size_t text_bytes(GLuint /*name*/, GLenum /*target*/, GLenum /*format*/, GLsizei length,
                       const void* /*text*/) {
  return std::max(length, 0);
}

std::size_t parameter_numbers(GLuint /*name*/, GLenum /*target*/, GLuint /*first*/, GLsizei count,
                              const GLfloat* /*numbers*/) {
  return count > 0 && count <= assembly::kMaxParameters ? 4 * count : 0;
}

#define GLW_UNDER(Selector, name, older, ...) \
  GLW_COMMAND(name##EXT, GLW_OLDER(older)::under<Selector>, __VA_ARGS__)
#define GLW_AFTER(create, name, older) \
  GLW_COMMAND(name##EXT, Keyed<GLW_OLDER(older)::call>::after<create>, kCompat)
#define GLW_ON(object, name, older, ...) \
  GLW_COMMAND(name##EXT, Keyed<GLW_OLDER(older)::call>::on_##object, __VA_ARGS__)

constexpr Traits kSets = kCompat | kListed;

void register_matrices(Registry& registry) {
#define GLW_MATRIX(name, older, ...) \
  GLW_UNDER(SelectedMatrix, Matrix##name, older, kSets | kKeepsDrawState __VA_OPT__(, ) __VA_ARGS__)
#define GLW_MATRIX_FORMS(suffix)                                      \
  GLW_MATRIX(Load##suffix, LoadMatrix##suffix, 16);                   \
  GLW_MATRIX(Mult##suffix, MultMatrix##suffix, 16);                   \
  GLW_MATRIX(LoadTranspose##suffix, LoadTransposeMatrix##suffix, 16); \
  GLW_MATRIX(MultTranspose##suffix, MultTransposeMatrix##suffix, 16); \
  GLW_MATRIX(Rotate##suffix, Rotate##suffix);                         \
  GLW_MATRIX(Scale##suffix, Scale##suffix);                           \
  GLW_MATRIX(Translate##suffix, Translate##suffix)
  GLW_MATRIX_FORMS(f);
  GLW_MATRIX_FORMS(d);
  GLW_MATRIX(LoadIdentity, LoadIdentity);
  GLW_MATRIX(Frustum, Frustum);
  GLW_MATRIX(Ortho, Ortho);
  GLW_MATRIX(Push, PushMatrix);
  GLW_MATRIX(Pop, PopMatrix);
}

void register_units(Registry& registry) {
#define GLW_UNIT_FORMS(name, T)                                             \
  GLW_UNDER(SelectedUnit, Multi##name, name, kSets);                        \
  GLW_UNDER(SelectedUnit, Multi##name##v, name##v, kSets, unit_numbers<T>); \
  GLW_UNDER(SelectedUnit, GetMulti##name##v, Get##name##v, kCompat)
  GLW_UNIT_FORMS(TexEnvf, GLfloat);
  GLW_UNIT_FORMS(TexEnvi, GLint);
  GLW_UNIT_FORMS(TexGenf, GLfloat);
  GLW_UNIT_FORMS(TexGeni, GLint);
  GLW_UNIT_FORMS(TexGend, GLdouble);
  GLW_UNDER(SelectedClientUnit, MultiTexCoordPointer, TexCoordPointer, kCompat);
  GLW_COMMAND(EnableClientStateiEXT, set_unit_array<true>, kCompat);
  GLW_COMMAND(EnableClientStateIndexedEXT, set_unit_array<true>, kCompat);
  GLW_COMMAND(DisableClientStateiEXT, set_unit_array<false>, kCompat);
  GLW_COMMAND(DisableClientStateIndexedEXT, set_unit_array<false>, kCompat);
  GLW_COMMAND(GetPointeri_vEXT, get_unit_pointer, kCompat);
  GLW_COMMAND(GetPointerIndexedvEXT, get_unit_pointer, kCompat);
  GLW_COMMAND(ClientAttribDefaultEXT, set_client_defaults, kCompat);
  GLW_COMMAND(PushClientAttribDefaultEXT, push_client_defaults, kCompat);
}

void register_named_objects(Registry& registry) {
#define GLW_SAME(create, name) GLW_AFTER(create, name, name)
  GLW_SAME(create_buffer, NamedBufferData);
  GLW_SAME(create_buffer, NamedBufferSubData);
  GLW_SAME(create_buffer, NamedBufferStorage);
  GLW_SAME(create_buffer, MapNamedBuffer);
  GLW_SAME(create_buffer, MapNamedBufferRange);
  GLW_SAME(create_buffer, UnmapNamedBuffer);
  GLW_SAME(create_buffer, FlushMappedNamedBufferRange);
  GLW_SAME(create_buffer, ClearNamedBufferData);
  GLW_SAME(create_buffer, ClearNamedBufferSubData);
  GLW_SAME(create_buffer, GetNamedBufferParameteriv);
  GLW_SAME(create_buffer, GetNamedBufferPointerv);
  GLW_SAME(create_buffer, GetNamedBufferSubData);
  GLW_COMMAND(NamedCopyBufferSubDataEXT, copy_buffer, kCompat);

  GLW_SAME(create_renderbuffer, NamedRenderbufferStorage);
  GLW_SAME(create_renderbuffer, NamedRenderbufferStorageMultisample);
  GLW_SAME(create_renderbuffer, GetNamedRenderbufferParameteriv);
  GLW_SAME(create_framebuffer, CheckNamedFramebufferStatus);
  GLW_SAME(create_framebuffer, NamedFramebufferRenderbuffer);
  GLW_SAME(create_framebuffer, NamedFramebufferTexture);
  GLW_SAME(create_framebuffer, NamedFramebufferTextureLayer);
  GLW_SAME(create_framebuffer, NamedFramebufferParameteri);
  GLW_SAME(create_framebuffer, GetNamedFramebufferParameteriv);
  GLW_SAME(create_framebuffer, GetNamedFramebufferAttachmentParameteriv);
  GLW_AFTER(create_framebuffer, FramebufferDrawBuffer, NamedFramebufferDrawBuffer);
  GLW_AFTER(create_framebuffer, FramebufferDrawBuffers, NamedFramebufferDrawBuffers);
  GLW_AFTER(create_framebuffer, FramebufferReadBuffer, NamedFramebufferReadBuffer);
  GLW_ON(framebuffer, NamedFramebufferTexture1D, FramebufferTexture1D, kCompat);
  GLW_ON(framebuffer, NamedFramebufferTexture2D, FramebufferTexture2D, kCompat);
  GLW_ON(framebuffer, NamedFramebufferTexture3D, FramebufferTexture3D, kCompat);
  GLW_COMMAND(GetFramebufferParameterivEXT, get_framebuffer_state, kCompat);

  GLW_ON(program, NamedProgramString, ProgramStringARB, kSets, text_bytes);
  GLW_ON(program, NamedProgramLocalParameter4f, ProgramLocalParameter4fARB, kSets);
  GLW_ON(program, NamedProgramLocalParameter4d, ProgramLocalParameter4dARB, kSets);
  GLW_ON(program, NamedProgramLocalParameter4fv, ProgramLocalParameter4fvARB, kSets, 4);
  GLW_ON(program, NamedProgramLocalParameter4dv, ProgramLocalParameter4dvARB, kSets, 4);
  GLW_ON(program, NamedProgramLocalParameters4fv, ProgramLocalParameters4fvEXT, kSets, parameter_numbers);
  GLW_ON(program, GetNamedProgramLocalParameterfv, GetProgramLocalParameterfvARB, kCompat);
  GLW_ON(program, GetNamedProgramLocalParameterdv, GetProgramLocalParameterdvARB, kCompat);
  GLW_ON(program, GetNamedProgramiv, GetProgramivARB, kCompat);
  GLW_ON(program, GetNamedProgramString, GetProgramStringARB, kCompat);
}

void register_array_objects(Registry& registry) {
#define GLW_OFFSET(name, ...) \
  GLW_COMMAND(VertexArray##name##OffsetEXT, Offset<GLW_OLDER(name##Pointer)::call, __VA_ARGS__>::set, kCompat)
  GLW_OFFSET(Vertex, GLint, GLenum, GLsizei);
  GLW_OFFSET(Color, GLint, GLenum, GLsizei);
  GLW_OFFSET(SecondaryColor, GLint, GLenum, GLsizei);
  GLW_OFFSET(TexCoord, GLint, GLenum, GLsizei);
  GLW_OFFSET(Normal, GLenum, GLsizei);
  GLW_OFFSET(Index, GLenum, GLsizei);
  GLW_OFFSET(FogCoord, GLenum, GLsizei);
  GLW_OFFSET(EdgeFlag, GLsizei);
  GLW_OFFSET(VertexAttrib, GLuint, GLint, GLenum, GLboolean, GLsizei);
  GLW_OFFSET(VertexAttribI, GLuint, GLint, GLenum, GLsizei);
  GLW_OFFSET(VertexAttribL, GLuint, GLint, GLenum, GLsizei);
  GLW_COMMAND(
      VertexArrayMultiTexCoordOffsetEXT,
      Offset<GLW_OLDER(TexCoordPointer)::under<SelectedClientUnit>, GLenum, GLint, GLenum, GLsizei>::set,
      kCompat);
#define GLW_IN_ARRAYS(name) GLW_UNDER(SelectedArrays, VertexArray##name, name, kCompat)
  GLW_IN_ARRAYS(BindVertexBuffer);
  GLW_IN_ARRAYS(VertexAttribFormat);
  GLW_IN_ARRAYS(VertexAttribIFormat);
  GLW_IN_ARRAYS(VertexAttribLFormat);
  GLW_IN_ARRAYS(VertexAttribBinding);
  GLW_IN_ARRAYS(VertexAttribDivisor);
  GLW_IN_ARRAYS(VertexBindingDivisor);
  GLW_UNDER(SelectedArrays, EnableVertexArrayAttrib, EnableVertexAttribArray, kCompat);
  GLW_UNDER(SelectedArrays, DisableVertexArrayAttrib, DisableVertexAttribArray, kCompat);
  GLW_UNDER(SelectedArrays, GetVertexArrayPointerv, GetPointerv, kCompat);
  GLW_COMMAND(EnableVertexArrayEXT, set_array<true>, kCompat);
  GLW_COMMAND(DisableVertexArrayEXT, set_array<false>, kCompat);
  GLW_COMMAND(GetVertexArrayIntegervEXT, get_array_integer, kCompat);
  GLW_COMMAND(GetVertexArrayIntegeri_vEXT, get_indexed_array_integer, kCompat);
  GLW_COMMAND(GetVertexArrayPointeri_vEXT, get_indexed_array_pointer, kCompat);
}

}  // namespace

std::optional<Values> query_unit_state(Context& ctx, GLenum name, GLuint unit) {
  const bool of_server =
      is_one_of(name, {GL_TEXTURE_MATRIX, GL_TRANSPOSE_TEXTURE_MATRIX, GL_TEXTURE_STACK_DEPTH,
                       GL_CURRENT_TEXTURE_COORDS, GL_CURRENT_RASTER_TEXTURE_COORDS, GL_TEXTURE_1D,
                       GL_TEXTURE_2D, GL_TEXTURE_3D, GL_TEXTURE_CUBE_MAP, GL_TEXTURE_RECTANGLE,
                       GL_TEXTURE_GEN_S, GL_TEXTURE_GEN_T, GL_TEXTURE_GEN_R, GL_TEXTURE_GEN_Q});
  if (ctx.dialect_bit != kCompat || !(of_server || is_unit_array_state(name))) return std::nullopt;
  require_value(unit < kFixedTextureUnits);
  const SelectedUnit server(ctx, GL_TEXTURE0 + unit);
  const SelectedClientUnit client(ctx, GL_TEXTURE0 + unit);
  return query_state(ctx, name);
}

void register_direct_access(Registry& registry) {
  register_matrices(registry);
  register_units(registry);
  register_named_objects(registry);
  register_array_objects(registry);
}

}  // namespace glw::soft
