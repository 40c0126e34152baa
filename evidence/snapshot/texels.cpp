// The storage of a texture, and its contents.
#include <algorithm>
#include <utility>
#include "evidence/snapshot/painter.h"
#include "gl/copy/description.h"

namespace glw::evidence {
namespace {

using gl::CommandId;
using gl::ObjectKind;
using Object = pb::Part::Object;

// Of the commands that give such a texture storage.
int dimensions_of(GLenum target) {
  if (target == GL_TEXTURE_1D) return 1;
  const bool is_deep =
      target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY || target == GL_TEXTURE_CUBE_MAP_ARRAY;
  return is_deep || target == GL_TEXTURE_2D_MULTISAMPLE_ARRAY ? 3 : 2;
}

// Adds one of three commands that differ only in their dimensions: each triple of `arguments` loses the
// coordinates that the command lacks.
void add_by_dimensions(format::Script& script, std::array<CommandId, 3> ids, int dimensions,
                       std::initializer_list<std::vector<format::Argument>> arguments,
                       std::initializer_list<bool> are_triples) {
  std::vector<format::Argument> all;
  const bool* is_triple = are_triples.begin();
  for (const std::vector<format::Argument>& some : arguments)
    all.insert(all.end(), some.begin(), *is_triple++ ? some.begin() + dimensions : some.end());
  script.add(format::make_line(ids[dimensions - 1], all));
}

// The storage and the texels of the texture that is bound in `own`.
class TextureWriter {
 public:
  TextureWriter(const Output& out, gl::Context& own, gl::Texture texture, const state::Image* followed)
      : out_(out),
        own_(own),
        texture_(texture),
        followed_(followed),
        name_(out.ledger.name(ObjectKind::kTexture, texture.name)),
        need_(out.need_of(Object::kTexture, name_)) {}

  void run(std::uint64_t version) {
    is_immutable_ = gl::is_immutable(own_, texture_);
    const GLint levels = is_immutable_ && own_.dialect.at_least(43, 30)
                             ? parameter(GL_TEXTURE_IMMUTABLE_LEVELS)
                             : gl::level_limit(own_, texture_.target);
    for (GLint level = 0; level < levels; ++level) {
      for (GLint face = 0; face < (texture_.target == GL_TEXTURE_CUBE_MAP ? 6 : 1); ++face) {
        if (const auto info = gl::describe_level(own_, {texture_, level, face}))
          levels_.push_back({{texture_, level, face}, *info});
      }
    }
    if (levels_.empty() && texture_.name == 0) return;
    if (texture_.name != 0) storage_.generate(CommandId::glGenTextures, name_);
    storage_.add(CommandId::glBindTexture, {texture_.target, name_});
    if (is_immutable_ && !levels_.empty()) allocate_whole();
    for (const Level& level : levels_) write_level(level);
    write_parts(version);
    if (is_multisampled(texture_.target) && !levels_.empty() && followed_ != nullptr) {
      const gl::LevelInfo& info = levels_[0].info;
      write_painting(
          out_, own_,
          {texture_, 0, info.size.width, info.size.height, info.samples, sized_format(info.internal_format)},
          info.size.depth, *followed_);
    }
  }

 private:
  struct Level {
    gl::TextureImage image;
    gl::LevelInfo info;

    [[nodiscard]] GLenum target() const {
      return image.texture.target == GL_TEXTURE_CUBE_MAP ? GL_TEXTURE_CUBE_MAP_POSITIVE_X + image.layer
                                                         : image.texture.target;
    }
    [[nodiscard]] std::vector<format::Argument> size() const {
      return {info.size.width, info.size.height, info.size.depth};
    }
  };

  [[nodiscard]] GLint parameter(GLenum pname) const {
    GLint value = 0;
    own_.gl.GetTexParameteriv(texture_.target, pname, &value);
    return value;
  }
  [[nodiscard]] GLint parameter(const Level& level, GLenum pname) const {
    GLint value = 0;
    own_.gl.GetTexLevelParameteriv(level.target(), level.image.level, pname, &value);
    return value;
  }
  [[nodiscard]] bool is_for_es() const { return out_.ledger.context.dialect.is_es(); }
  [[nodiscard]] Object object() const { return texture_.name != 0 ? Object::kTexture : Object::kNone; }

  // Texels that may be dead are a part of their own, so that it can be left out.
  void write_parts(std::uint64_t version) {
    format::Script texels;
    if (!texels_.empty()) {
      if (need_.is_written_first) texels.add(CommandId::glBindTexture, {texture_.target, name_});
      texels.add(CommandId::glPixelStorei, {GL_UNPACK_ALIGNMENT, 1});
      texels.append(texels_);
      texels.add(CommandId::glPixelStorei, {GL_UNPACK_ALIGNMENT, gl::PixelStore{}.alignment});
    }
    texels.add(CommandId::glBindTexture, {texture_.target, 0});
    pb::Part part = out_.contents(object(), name_, texels_.empty() ? nullptr : followed_);
    if (need_.is_written_first) {
      storage_.add(CommandId::glBindTexture, {texture_.target, 0});
      out_.write(storage_, object(), name_);
      part.may_be_dead = true;
      return out_.sink.write(part, texels, 0);
    }
    storage_.append(texels);
    out_.sink.write(part, storage_, is_whole_ ? version : 0);
  }

  void allocate_whole() {
    const Level& base = levels_.front();
    const GLenum target = texture_.target;
    if (is_multisampled(target))
      return allocate_samples({CommandId::glTexStorage2DMultisample, CommandId::glTexStorage3DMultisample},
                              base);
    add_by_dimensions(
        storage_, {CommandId::glTexStorage1D, CommandId::glTexStorage2D, CommandId::glTexStorage3D},
        dimensions_of(target),
        {{target, levels_.back().image.level + 1, base.info.internal_format}, base.size()}, {false, true});
  }

  void allocate_samples(std::array<CommandId, 2> ids, const Level& level) {
    add_by_dimensions(storage_, {ids[0], ids[0], ids[1]}, dimensions_of(texture_.target),
                      {{texture_.target, level.info.samples, level.info.internal_format},
                       level.size(),
                       {parameter(level, GL_TEXTURE_FIXED_SAMPLE_LOCATIONS)}},
                      {false, true, false});
  }

  [[nodiscard]] bool is_needed(const Level& level) const {
    if (!need_.is_needed || !need_.is_only_sampled) return need_.is_needed;
    const bool has_range = own_.dialect.at_least(12, 30);
    const GLint base = has_range ? std::min(parameter(GL_TEXTURE_BASE_LEVEL), levels_.back().image.level) : 0;
    const GLint filter = parameter(GL_TEXTURE_MIN_FILTER);
    const GLint last = filter == GL_NEAREST || filter == GL_LINEAR ? base
                       : has_range                                 ? parameter(GL_TEXTURE_MAX_LEVEL)
                                                                   : INT32_MAX;
    return level.image.level >= base && level.image.level <= std::max(base, last);
  }

  void write_level(const Level& level) {
    if (is_multisampled(texture_.target)) {
      if (!is_immutable_)
        allocate_samples({CommandId::glTexImage2DMultisample, CommandId::glTexImage3DMultisample}, level);
    } else if (own_.dialect.at_least(13, 31) && parameter(level, GL_TEXTURE_COMPRESSED) != 0) {
      write_blocks(level);
    } else {
      write_plain(level);
    }
  }

  void lack(const char* what) {
    if (std::exchange(is_whole_, false)) out_.gap(what, object(), name_);
  }

  void write_blocks(const Level& level) {
    const gl::LevelInfo& info = level.info;
    const bool is_cube = texture_.target == GL_TEXTURE_CUBE_MAP;
    const std::optional<gl::Addressing> blocks = gl::address_blocks(
        {}, *info.format, {info.size.width, info.size.height, is_cube ? 1 : info.size.depth}, 3);
    const bool is_known = info.format->has_blocks() && blocks;
    std::string bytes(is_known || own_.dialect.is_es() ? blocks.value_or(gl::Addressing{}).end
                                                       : parameter(level, GL_TEXTURE_COMPRESSED_IMAGE_SIZE),
                      '\0');
    if (is_needed(level) && own_.dialect.is_desktop()) {
      const gl::TightPixelStore store(own_, gl::Direction::kPack);
      own_.gl.GetCompressedTexImage(level.target(), level.image.level, bytes.data());
    }
    if (is_needed(level) && (own_.dialect.is_es() || own_.take_error() != GL_NO_ERROR))
      lack("the contents of a compressed texture that the driver will not read");
    const int dimensions = dimensions_of(texture_.target);
    const std::vector<format::Argument> data{bytes.size(), format::Bytes(bytes)};
    if (!is_immutable_) {
      add_by_dimensions(storage_,
                        {CommandId::glCompressedTexImage1D, CommandId::glCompressedTexImage2D,
                         CommandId::glCompressedTexImage3D},
                        dimensions,
                        {{level.target(), level.image.level, info.internal_format}, level.size(), {0}, data},
                        {false, true, false, false});
    } else if (is_needed(level)) {
      add_by_dimensions(
          texels_,
          {CommandId::glCompressedTexSubImage1D, CommandId::glCompressedTexSubImage2D,
           CommandId::glCompressedTexSubImage3D},
          dimensions,
          {{level.target(), level.image.level}, {0, 0, 0}, level.size(), {info.internal_format}, data},
          {false, true, true, false, false});
    }
  }

  // The format and type that an unsized format was given with may decide what the driver makes of it.
  [[nodiscard]] std::optional<gl::ClientFormat> given_as() const {
    if (followed_ == nullptr || is_immutable_ || followed_->given_as.format == GL_NONE) return std::nullopt;
    return followed_->given_as;
  }

  [[nodiscard]] gl::ClientFormat transfer_format(const gl::LevelInfo& info) const {
    if (is_for_es()) return given_as().value_or(gl::lossless_client_format(*sized_format(info.format->name)));
    const bool is_as_named = info.format->sized && !info.format->is_legacy() && info.format->is_color() &&
                             info.format->encoding != gl::Encoding::kSnorm &&
                             std::ranges::equal(info.bits, info.format->bits);
    return is_as_named ? gl::lossless_client_format(*info.format) : info.readback_format();
  }

  void write_plain(const Level& level) {
    const gl::LevelInfo& info = level.info;
    const gl::ClientFormat transfer = transfer_format(info);
    const int dimensions = dimensions_of(texture_.target);
    if (!is_immutable_) {
      const bool is_alike = given_as() && !info.format->sized && info.format->is_color() &&
                            levels_[0].info.internal_format == info.internal_format;
      const gl::ClientFormat hint = is_alike && gl::client_layout(*given_as()) ? *given_as() : transfer;
      // ES takes an unsized format with a type, where the driver reports a sized one.
      const bool was_unsized = is_for_es() && followed_ != nullptr &&
                               followed_->level(level.image.level).internal_format == hint.format;
      add_by_dimensions(
          storage_, {CommandId::glTexImage1D, CommandId::glTexImage2D, CommandId::glTexImage3D}, dimensions,
          {{level.target(), level.image.level, was_unsized ? hint.format : info.internal_format},
           level.size(),
           {info.border, hint.format, hint.type, 0}},
          {false, true, false});
    }
    if (!is_needed(level)) return;
    const gl::ClientFormat read_as{
        transfer.format, transfer.type == GL_HALF_FLOAT_OES ? GLenum{GL_HALF_FLOAT} : transfer.type};
    const int axes = gl::spatial_axes(texture_.target);
    for (GLint layer = 0; layer < (dimensions == 3 ? info.size.depth : 1); ++layer) {
      gl::TextureImage image = level.image;
      if (dimensions == 3) image.layer = layer;
      const std::optional<gl::Pixels> pixels =
          gl::read_texture(own_, image, {0, 0, info.size.width, info.size.height}, read_as);
      if (!pixels) return lack("the contents of a texture that the driver will not read");
      const auto texel_bytes = static_cast<std::uint32_t>(gl::client_layout(read_as)->bytes);
      add_by_dimensions(
          texels_, {CommandId::glTexSubImage1D, CommandId::glTexSubImage2D, CommandId::glTexSubImage3D},
          dimensions,
          {{level.target(), level.image.level},
           {-info.border, axes > 1 ? -info.border : 0, layer - (axes > 2 ? info.border : 0)},
           {info.size.width, info.size.height, 1},
           {transfer.format, transfer.type, {pixels->bytes, {texel_bytes * info.size.width, texel_bytes}}}},
          {false, true, true, false});
    }
  }

  const Output& out_;
  gl::Context& own_;
  gl::Texture texture_;
  const state::Image* followed_;  // null for a default texture
  gl::Word name_;
  Need need_;
  bool is_immutable_ = false;
  bool is_whole_ = true;
  std::vector<Level> levels_;
  format::Script storage_;
  format::Script texels_;
};

}  // namespace

void write_texels(const Output& out, gl::Context& own, gl::Texture texture, const state::Image* followed,
                  std::uint64_t version) {
  TextureWriter(out, own, texture, followed).run(version);
}

}  // namespace glw::evidence
