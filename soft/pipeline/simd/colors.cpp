// Blends the colours of a batch, and writes them to one draw buffer. Each writer copies what it needs of the
// output, so that this can stay in the processor's registers from block to block.
#include "soft/pipeline/kernels.h"

#define HWY_TARGET_INCLUDE "soft/pipeline/simd/colors.cpp"
#include <hwy/foreach_target.h>

#include "soft/pipeline/simd/blend-inl.h"
#include "soft/pipeline/simd/blend_bytes-inl.h"
#include "soft/pipeline/simd/block-inl.h"
#include "soft/pipeline/simd/entries-inl.h"

HWY_BEFORE_NAMESPACE();
namespace glw::soft::pipeline::HWY_NAMESPACE {
namespace {

HWY_INLINE Color load_color(const ColorLanes& lanes, std::ptrdiff_t lane) {
  return {{load(lanes[0] + lane), load(lanes[1] + lane), load(lanes[2] + lane), load(lanes[3] + lane)}};
}

// The low four bits of GL_CLEAR...GL_SET are the operation's truth table.
HWY_INLINE Ints apply_logic_op(GLenum operation, Ints source, Ints destination) {
  const auto entry = [operation](int bit) HWY_ATTR { return ints((operation >> bit & 1) != 0 ? -1 : 0); };
  return merge_bits(source, merge_bits(destination, entry(0), entry(1)),
                    merge_bits(destination, entry(2), entry(3)));
}

template <typename Visit>
HWY_INLINE void for_each_sample(const Block& block, Visit visit) {
  int sample = 0;
  for (Coverage rest = block.coverage; rest != 0; rest >>= kBlockLanes, ++sample) {
    if (const unsigned pixels = rest & kWholeBlock; pixels != 0) visit(sample, pixels);
  }
}

// A writer's `texels(stored, lane)` gives what the vector that starts at a lane of the batch would leave,
// were all of it covered. This is for a batch that is `all_direct`.
template <int kBytes, typename Writer>
HWY_INLINE void write_direct(const ColorOutput& output, const Batch& batch, const Writer& writer) {
  const DirectSurface<kBytes> surface(output.surface);
  int first = 0;
  for (const Block& block : std::span(batch.blocks.data(), batch.count)) {
    const BlockTexels<kBytes> memory = surface.at(block.place.x, block.place.y);
    const auto pixels = static_cast<unsigned>(block.coverage);
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      const Words stored = memory.load(lane);
      Words texels = writer.texels(stored, first + lane);
#pragma GCC unroll 2
      for (int i = 0; i < memory.kWords; ++i) texels[i] = select(mask_of(pixels, lane), texels[i], stored[i]);
      memory.store(texels, lane);
    });
    first += kBlockLanes;
  }
}

template <typename Writer>
HWY_INLINE void write_staged(const ColorOutput& output, const Batch& batch, int words, const Writer& writer) {
  int first = 0;
  for (const Block& block : std::span(batch.blocks.data(), batch.count)) {
    for_each_sample(block, [&](int sample, unsigned pixels) GLW_INLINE_LAMBDA {
      BlockAccess access(output.surface, block.place, sample);
      for (int lane = 0; lane < kBlockLanes; lane += kWidth) {
        Words stored;
#pragma GCC unroll 4
        for (int i = 0; i < 4; ++i) stored[i] = i < words ? access.word(i).load(lane) : ints(0);
        const Words texels = writer.texels(stored, first + lane);
        for (int i = 0; i < words; ++i)
          access.word(i).store(select(mask_of(pixels, lane), texels[i], stored[i]), lane);
      }
      access.commit();
    });
    first += kBlockLanes;
  }
}

// Rounds colours to the 8-bit fields of a texel.
class BytePacker {
 public:
  struct Packed {
    Ints texels;
    Ints alphas;  // in all four bytes
  };

#if HWY_TARGET == HWY_AVX2
  HWY_INLINE explicit BytePacker(const TexelCodec& codec) {
    std::uint32_t picks = 0x80808080;
    for (std::uint32_t i = 0; i < 4; ++i)
      picks ^= codec.fields[i].bits != 0 ? (0x80 | 4 * i) << codec.fields[i].shift : 0;
    picks_ = columns() + picks;
  }

  // The packing instructions limit the range, and make 0 of not-a-number.
  [[nodiscard]] HWY_INLINE Packed pack(const Color& color) const {
    const auto rounded = [&](int i) GLW_INLINE_LAMBDA {
      return round_large(minimum(floats(1), color[i]) * 255).raw;
    };
    const Ints by_field{_mm256_packus_epi16(_mm256_packs_epi32(rounded(0), rounded(1)),
                                            _mm256_packs_epi32(rounded(2), rounded(3)))};
    return {hn::TableLookupBytesOr0(by_field, picks_),
            hn::TableLookupBytes(by_field, columns() + 0x0c0c0c0c)};
  }

 private:
  static HWY_INLINE Ints columns() { return lane_columns(0) * 0x01010101; }

  Ints picks_;
#else
  HWY_INLINE explicit BytePacker(const TexelCodec& codec) {
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      shifts_[i] = as_uints(ints(codec.fields[i].shift));
      masks_[i] = ints(codec.fields[i].mask());
    }
  }

  [[nodiscard]] HWY_INLINE Packed pack(const Color& color) const {
    const auto rounded = [&](int i)
                             GLW_INLINE_LAMBDA { return as_ints(saturate(color[i]) * 255 + kRounder); };
    Ints texels = ints(0);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i)
      texels = texels | (as_ints(hn::Shl(as_uints(rounded(i)), shifts_[i])) & masks_[i]);
    return {texels, (rounded(gl::kAlpha) & 0xff) * 0x01010101};
  }

 private:
  hn::Vec<UintTag> shifts_[4];
  Ints masks_[4];
#endif
};

enum class Mixing : std::uint8_t { kNone, kByAlpha, kAny };

// For 8-bit components, with no blending or Blending::kInBytes.
template <Mixing kMixing>
class ByteWriter {
 public:
  HWY_INLINE ByteWriter(const ColorOutput& output, const ColorLanes& source)
      : source_{source[0], source[1], source[2], source[3]},
        output_(output),
        packer_(output.surface.codec),
        write_mask_(ints(output.write_masks[0])) {
    if (kMixing == Mixing::kByAlpha) blend_ = ByteBlendByAlpha(output);
  }

  [[nodiscard]] HWY_INLINE Words texels(const Words& stored, int lane) const {
    const BytePacker::Packed packed = packer_.pack(load_color(source_, lane));
    const ByteInputs inputs = {packed.texels, packed.alphas, stored[0]};
    const Ints mixed = kMixing == Mixing::kNone      ? packed.texels
                       : kMixing == Mixing::kByAlpha ? blend_(inputs)
                                                     : blend_bytes(output_, inputs);
    return {{merge_bits(write_mask_, mixed, stored[0])}};
  }

 private:
  const ColorLanes source_;
  const ColorOutput& output_;
  const BytePacker packer_;
  const Ints write_mask_;
  ByteBlendByAlpha blend_;
};

// Whether the batch replaces all bits of all pixels of its blocks, which then need not be read.
HWY_INLINE bool overwrites(const ColorOutput& output, const Batch& batch) {
  const TexelCodec& codec = output.surface.codec;
  std::uint32_t kept = 0;
#pragma GCC unroll 4
  for (const FieldCodec& field : codec.fields) kept |= field.mask() & ~output.write_masks[0];
  for (const Block& block : std::span(batch.blocks.data(), batch.count))
    kept |= static_cast<unsigned>(block.coverage) ^ 0xffffU;
  return kept == 0 && batch.all_direct && codec.bytes == 4;
}

HWY_NOINLINE void overwrite_bytes(const ColorOutput& output, const ColorLanes& lanes, const Batch& batch) {
  const ColorLanes source = {lanes[0], lanes[1], lanes[2], lanes[3]};
  const DirectSurface<4> surface(output.surface);
  const BytePacker packer(output.surface.codec);
  std::ptrdiff_t first = 0;
  for (const Block& block : std::span(batch.blocks.data(), batch.count)) {
    const BlockTexels<4> memory = surface.at(block.place.x, block.place.y);
    for_each_vector([&](int lane) GLW_INLINE_LAMBDA {
      memory.store({{packer.pack(load_color(source, first + lane)).texels}}, lane);
    });
    first += kBlockLanes;
  }
}

template <Mixing kMixing>
HWY_NOINLINE void write_bytes(const ColorOutput& output, const ColorLanes& source, const Batch& batch) {
  const ByteWriter<kMixing> writer(output, source);
  batch.all_direct&& output.surface.codec.bytes == 4 ? write_direct<4>(output, batch, writer)
                                                     : write_staged(output, batch, 1, writer);
}

// The formats of modern programs' render targets. The compiler works out their codecs.
enum class Known : std::uint8_t { kFourHalves, kSmallFloats, kSrgb };

constexpr TexelCodec codec_of(Known format) {
  constexpr auto kFloat = gl::Encoding::kFloat;
  TexelCodec codec;
  codec.srgb = format == Known::kSrgb;
  codec.words = format == Known::kFourHalves ? 2 : 1;
  codec.bytes = 4 * codec.words;
  codec.fields = {{{0, 0, 8}, {0, 8, 8}, {0, 16, 8}, {0, 24, 8}}};
  if (format == Known::kFourHalves)
    codec.fields = {{{0, 0, 16, kFloat}, {0, 16, 16, kFloat}, {1, 0, 16, kFloat}, {1, 16, 16, kFloat}}};
  if (format == Known::kSmallFloats)
    codec.fields = {{{0, 0, 11, kFloat}, {0, 11, 11, kFloat}, {0, 22, 10, kFloat}}};
  return codec;
}

bool has_format(const TexelCodec& codec, Known format) {
  const TexelCodec known = codec_of(format);
  return codec.srgb == known.srgb && codec.bytes == known.bytes &&
         std::memcmp(codec.fields.data(), known.fields.data(), sizeof known.fields) == 0;
}

// With no blending or blending by alpha, and no logic operation.
template <Known kFormat, bool kBlends>
class KnownWriter {
 public:
  HWY_INLINE KnownWriter(const ColorOutput& output, const ColorLanes& source)
      : source_{source[0], source[1], source[2], source[3]},
        output_(output),
        blend_(output.blend),
        write_masks_{ints(output.write_masks[0]), ints(output.write_masks[1])} {}

  [[nodiscard]] HWY_INLINE Words texels(const Words& stored, int lane) const {
    constexpr TexelCodec kCodec = codec_of(kFormat);
    Color color = clamp_for(output_, load_color(source_, lane));
    if (kBlends) color = blend_(color, decode_in_place(kCodec, stored));
    const Words encoded = encode_in_place(kCodec, color);
    return {{merge_bits(write_masks_[0], encoded[0], stored[0]),
             merge_bits(write_masks_[1], encoded[1], stored[1])}};
  }

 private:
  const ColorLanes source_;
  const ColorOutput& output_;
  const BlendByAlpha blend_;
  const Ints write_masks_[2];
};

template <Known kFormat>
HWY_NOINLINE void write_known(const ColorOutput& output, const ColorLanes& source, const Batch& batch) {
  constexpr int kBytes = codec_of(kFormat).bytes;
  output.blending == Blending::kNone
      ? write_direct<kBytes>(output, batch, KnownWriter<kFormat, false>(output, source))
      : write_direct<kBytes>(output, batch, KnownWriter<kFormat, true>(output, source));
}

struct AnyWriter {
  const ColorOutput& output;
  const std::array<ColorLanes, 2>& sources;

  [[nodiscard]] HWY_INLINE Words texels(const Words& stored, int lane) const {
    const TexelCodec& codec = output.surface.codec;
    Color color = clamp_for(output, load_color(sources[0], lane));
    if (output.blending != Blending::kNone) {
      Color destination = decode(codec, stored);
      destination[gl::kAlpha] = output.alpha_field < 0 ? floats(1) : destination[output.alpha_field];
      color = blend(output, {color, clamp_for(output, load_color(sources[1], lane)), destination});
    }
    Words words = encode(codec, color);
    for (int i = 0; i < codec.words; ++i) {
      if (output.logic_op != GL_NONE) words[i] = apply_logic_op(output.logic_op, words[i], stored[i]);
      words[i] = merge_bits(ints(output.write_masks[i]), words[i], stored[i]);
    }
    return words;
  }
};

HWY_NOINLINE void write_any(const ColorOutput& output, const std::array<ColorLanes, 2>& sources,
                            const Batch& batch) {
  write_staged(output, batch, output.surface.codec.words, AnyWriter{output, sources});
}

}  // namespace

void write_colors(const ColorOutput& output, const std::array<ColorLanes, 2>& sources, const Batch& batch) {
  const TexelCodec& codec = output.surface.codec;
  const ColorLanes& color = sources[0];
  const bool blends = output.blending != Blending::kNone;
  const bool is_simple = !blends || blends_by_alpha(output.blend);
  if (output.logic_op != GL_NONE) return write_any(output, sources, batch);
  if (codec.plain_bytes && !blends)
    return (overwrites(output, batch) ? overwrite_bytes : write_bytes<Mixing::kNone>)(output, color, batch);
  if (output.blending == Blending::kInBytes)
    return (is_simple ? write_bytes<Mixing::kByAlpha> : write_bytes<Mixing::kAny>)(output, color, batch);
  if (batch.all_direct && is_simple) {
    if (has_format(codec, Known::kFourHalves)) return write_known<Known::kFourHalves>(output, color, batch);
    if (has_format(codec, Known::kSmallFloats)) return write_known<Known::kSmallFloats>(output, color, batch);
    if (has_format(codec, Known::kSrgb)) return write_known<Known::kSrgb>(output, color, batch);
  }
  write_any(output, sources, batch);
}

}  // namespace glw::soft::pipeline::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
