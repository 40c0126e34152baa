// Each step finds the last call to change the texel, and asks which of its inputs is to blame. Nothing tells
// which texels a shader read, so that is found by experiment: the second driver runs the call again, with the
// first driver's contents in a texture or a buffer. If its output is then right, the fault came from there.
#include "analysis/diff/chase.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "analysis/diff/flows.h"
#include "evidence/images.h"

namespace glw::replay {
namespace {

using Detail = pb::Interest::Detail;
using Kind = pb::ImageName::Kind;
using Scope = pb::Interest::Scope;
using Use = Input::Use;
using format::CallNumber;

constexpr std::size_t kLongestChain = 64;
constexpr std::size_t kMostExperiments = 8;  // for one call

// A buffer's words are most often floats.
double as_number(double word) {
  const float number = std::bit_cast<float>(static_cast<std::uint32_t>(word));
  return std::isnormal(number) ? number : word;
}

double distance(double one, double other) {
  if (one == other || (std::isnan(one) && std::isnan(other))) return 0;
  const double share = std::abs(one - other) / std::max({1.0, std::abs(one), std::abs(other)});
  return std::isnan(share) ? 1 : share;
}

double distance(const gl::Texel& one, const gl::Texel& other) {
  double largest = 0;
  for (std::size_t part = 0; part < one.size(); ++part)
    largest = std::max(largest, distance(one[part], other[part]));
  return largest;
}

std::vector<gl::Texel> row_of(const pb::StateImage& image, std::uint32_t y) {
  std::vector<gl::Texel> row = decode_row(*image.contents->image, y);
  if (image.name->kind == Kind::kBuffer) {
    for (gl::Texel& word : row) word = {as_number(word[0])};
  }
  return row;
}

bool is_readable(const pb::StateImage* image) {
  return image != nullptr && !image->unreadable && evidence::has_texels(*image->contents->image);
}

pb::Interest interest_in(const pb::TexelName& texel) {
  return {Detail::kTexels, Scope::kNamed, {*texel.image}, pb::Area{texel.x, texel.y, 1, 1}};
}

// Zeros while there is no such texel.
gl::Texel value_in(const Look& seen, const pb::TexelName& texel) {
  const pb::StateImage* image = seen.snapshot ? find_image(*seen.snapshot, *texel.image) : nullptr;
  return is_readable(image) ? row_of(*image, 0).front() : gl::Texel{};
}

// One texel on both drivers.
struct Values {
  gl::Texel expected{};
  gl::Texel actual{};

  [[nodiscard]] double error() const { return distance(expected, actual); }
  [[nodiscard]] bool is(const Values& other) const {
    return distance(expected, other.expected) == 0 && distance(actual, other.actual) == 0;
  }
};

struct Change {
  Write write;
  Values before;
  Values after;
  bool blends = false;

  [[nodiscard]] bool is_one_sided() const {
    return distance(before.expected, after.expected) == 0 || distance(before.actual, after.actual) == 0;
  }
};

// An object that a call may have read, where the drivers differ.
struct Suspect {
  pb::TexelName texel;
  double error = 0;
  std::vector<pb::StateImage> expected;  // those of its images that differ
};

class Chaser {
 public:
  Chaser(const format::Trace& trace, const PairOptions& options, DriverPair& pair)
      : trace_(trace), options_(options), pair_(pair) {}

  Chase run(pb::TexelName texel, CallNumber until) {
    Chase found;
    while (found.chain.size() < kLongestChain) {
      const std::optional<Change> change = origin(texel, until);
      if (!change) break;
      found.chain.push_back({place_of(trace_, change->write.call), image_text(*texel.image), texel.x, texel.y,
                             change->after.expected, change->after.actual});
      const std::optional<pb::TexelName> input = wrong_input(texel, *change);
      if (!input) {
        found.culprit = describe(texel, *change);
        break;
      }
      texel = *input;
      until = change->write.start;
    }
    return found;
  }

 private:
  [[nodiscard]] bool differs(const Values& values) const { return values.error() > noise_; }

  Values read(const pb::TexelName& texel, CallNumber until) {
    const std::array<Look, 2> looks = pair_.look_at_both({.until = until, .snapshot = interest_in(texel)});
    if (!looks[0].snapshot || !looks[1].snapshot) return {};
    return {value_in(looks[0], texel), value_in(looks[1], texel)};
  }

  bool is_blending(CallNumber until) {
    const Look seen = pair_.look_at_both(
        {.until = until, .snapshot = pb::Interest{.scope = Scope::kNamed, .with_bound = true}})[0];
    return seen.snapshot && std::ranges::count(seen.snapshot->bound, pb::Parameter{"GL_BLEND", "1"}) != 0;
  }

  // Whether the texel was wrong already, and the call only passed that on.
  [[nodiscard]] bool inherits(const Change& change) const {
    if (!differs(change.before)) return false;
    // No blend factor but a colour's own exceeds 1, and two of those can be added.
    if (change.blends && change.after.error() <= 2 * change.before.error() + noise_) return true;
    for (std::size_t part = 0; part < change.after.actual.size(); ++part) {
      const bool is_kept = change.before.expected[part] == change.after.expected[part] &&
                           change.before.actual[part] == change.after.actual[part];
      if (!is_kept && distance(change.after.expected[part], change.after.actual[part]) > noise_) return false;
    }
    return true;
  }

  // The call that made the texel as wrong as it is after `until` calls. It is sought in ever more frames.
  std::optional<Change> origin(const pb::TexelName& texel, CallNumber until) {
    const std::vector<Write> writes = writes_to(trace_, *texel.image, until);
    for (format::FrameNumber frames = 1; !writes.empty(); frames *= 16) {
      const auto first = std::ranges::partition_point(
          writes, [&](const Write& write) { return write.frame + frames <= writes.back().frame; });
      pair_.restart("following a pixel");
      pair_.skip_towards(first->start);
      std::vector<Change> changes;
      Values now = read(texel, first->start);
      for (const Write& write : std::span(first, writes.end())) {
        const Values before = std::exchange(now, read(texel, write.call + 1));
        if (!now.is(before)) changes.push_back({write, before, now, is_blending(write.call + 1)});
      }
      noise_ = std::min(pair_.tolerance().error, now.error() / 2);
      if (!differs(now)) break;
      while (!changes.empty() && inherits(changes.back())) changes.pop_back();
      if (!changes.empty()) return changes.back();
      if (first == writes.begin()) break;
    }
    return std::nullopt;
  }

  std::optional<pb::TexelName> wrong_input(const pb::TexelName& texel, const Change& change) {
    const std::vector<Input> inputs = inputs_of(trace_, change.write.call, texel);
    pair_.restart("comparing inputs");
    pair_.skip_towards(change.write.start);
    std::vector<Suspect> suspects;
    for (const Input& input : inputs) {
      if (input.use == Use::kAnywhere) {
        if (std::optional<Suspect> suspect = examine(*input.texel.image, texel, change))
          suspects.push_back(std::move(*suspect));
      } else if (input.texel != texel && (input.use == Use::kCopied || change.is_one_sided()) &&
                 differs(read(input.texel, change.write.start))) {
        return input.texel;
      }
    }
    std::ranges::stable_sort(suspects, std::greater{}, &Suspect::error);
    for (const Suspect& suspect : std::span(suspects).first(std::min(suspects.size(), kMostExperiments))) {
      if (is_mended_by({&suspect, 1}, texel, change)) return suspect.texel;
    }
    if (suspects.size() > 1 && is_mended_by(suspects, texel, change)) return suspects.front().texel;
    return std::nullopt;
  }

  std::optional<Suspect> examine(const pb::ImageName& object, const pb::TexelName& written,
                                 const Change& change) {
    const auto ask = [&](Detail detail) {
      return pair_.look_at_both(
          {.until = change.write.start,
           .snapshot = pb::Interest{
               .detail = detail, .scope = Scope::kNamed, .names = {object}, .whole_textures = true}});
    };
    std::array<Look, 2> looks = ask(Detail::kHashes);
    if (!looks[0].snapshot || !looks[1].snapshot || looks[0].snapshot->images == looks[1].snapshot->images)
      return std::nullopt;
    looks = ask(Detail::kTexels);
    if (!looks[0].snapshot || !looks[1].snapshot) return std::nullopt;
    Suspect suspect;
    for (pb::StateImage& expected : looks[0].snapshot->images) {
      const pb::StateImage* actual = find_image(*looks[1].snapshot, *expected.name);
      if (!is_readable(&expected) || !is_readable(actual) ||
          !shape_difference(expected, *actual, false).empty() ||
          expected.contents->image->hash == actual->contents->image->hash)
        continue;
      if (suspect.error == 0) choose_texel(suspect, expected, *actual, written);
      suspect.expected.push_back(std::move(expected));
    }
    return suspect.error > 0 ? std::optional(std::move(suspect)) : std::nullopt;
  }

  // Of the texels that are most wrong, takes the nearest to the written one's own place.
  void choose_texel(Suspect& suspect, const pb::StateImage& expected, const pb::StateImage& actual,
                    const pb::TexelName& written) const {
    const pb::Image& image = *expected.contents->image;
    std::vector<float> errors;
    for (std::uint32_t y = 0; y < image.height; ++y) {
      const std::vector<gl::Texel> theirs = row_of(expected, y);
      const std::vector<gl::Texel> ours = row_of(actual, y);
      for (std::uint32_t x = 0; x < image.width; ++x)
        errors.push_back(static_cast<float>(distance(theirs[x], ours[x])));
    }
    const double worst = errors.empty() ? 0 : std::ranges::max(errors);
    if (worst <= noise_ / 2) return;
    suspect.error = worst;
    double nearest = HUGE_VAL;
    for (std::size_t index = 0; index < errors.size(); ++index) {
      const auto x = static_cast<GLint>(index % image.width);
      const auto y = static_cast<GLint>(index / image.width);
      if (errors[index] < worst / 4 || std::hypot(x - written.x, y - written.y) >= nearest) continue;
      nearest = std::hypot(x - written.x, y - written.y);
      suspect.texel = {expected.name, x, y};
    }
  }

  // An image that cannot be written, such as a window, is taken to be the cause.
  bool is_mended_by(std::span<const Suspect> suspects, const pb::TexelName& texel, const Change& change) {
    pb::Request request{.until = change.write.start,
                        .snapshot = pb::Interest{Detail::kHashes, Scope::kNamed}};
    std::vector<pb::StateImage> replacements;
    for (const Suspect& suspect : suspects) {
      replacements.insert(replacements.end(), suspect.expected.begin(), suspect.expected.end());
      request.snapshot->names.push_back(*suspect.texel.image);
    }
    Worker worker(trace_, options_.drivers[1], pb::Settings{.watch = true}, options_.timeout);
    const Look before = look(worker, request);
    request.replacements = std::move(replacements);
    const Look replaced = look(worker, request);
    if (!before.snapshot || !replaced.snapshot) return false;
    if (before.snapshot->images == replaced.snapshot->images) return true;
    const Look after = look(worker, {.until = change.write.call + 1, .snapshot = interest_in(texel)});
    return after.snapshot &&
           distance(change.after.expected, value_in(after, texel)) <= change.after.error() / 2;
  }

  // With all that differs in the image after the call, which may be more than the call is to blame for.
  Mismatch describe(const pb::TexelName& texel, const Change& change) {
    const pb::ImageName& name = *texel.image;
    const std::array<Look, 2> looks = pair_.look_at_both(
        {.until = change.write.call + 1, .snapshot = pb::Interest{Detail::kTexels, Scope::kNamed, {name}}});
    const bool is_frame = name.kind == Kind::kWindow || name.kind == Kind::kRenderbuffer;
    Difference difference{.kind = is_frame ? Difference::Kind::kFrame : Difference::Kind::kTexture,
                          .place = place_of(trace_, change.write.call),
                          .blame = "This call gives another result from inputs that agree.",
                          .subject = image_text(name)};
    const pb::StateImage* expected = looks[0].snapshot ? find_image(*looks[0].snapshot, name) : nullptr;
    const pb::StateImage* actual = looks[1].snapshot ? find_image(*looks[1].snapshot, name) : nullptr;
    if (!is_readable(expected) || !is_readable(actual)) return {std::move(difference), name};
    pb::Observation ours = *actual->contents;
    match_format(*expected->contents, ours);
    if (are_comparable(*expected->contents, ours)) {
      difference.pixels = compare_images(*expected->contents, ours, {.error = noise_});
      difference.expected = expected->contents;
      difference.actual = std::move(ours);
    }
    return {std::move(difference), name};
  }

  const format::Trace& trace_;
  const PairOptions& options_;
  DriverPair& pair_;
  double noise_ = 0;  // a larger error counts
};

}  // namespace

Chase chase(const format::Trace& trace, const PairOptions& options, DriverPair& pair,
            const pb::TexelName& texel, CallNumber until) {
  return Chaser(trace, options, pair).run(texel, until);
}

}  // namespace glw::replay
