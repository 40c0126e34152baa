// What a comparison found. Every command that compares gives one, and inspector/ shows it.
#pragma once

#include <replay/worker/worker.proto.h>

#include <set>

#include "replay/compare/frame_set.h"
#include "replay/compare/images.h"

namespace glw::replay {

enum class Result : std::uint8_t { kSame, kDifferent, kCrashed, kCannotRun };

struct Difference {
  enum class Kind : std::uint8_t { kSource, kTexture, kReadback, kFrame, kError, kCrash, kCall };

  Kind kind = Kind::kTexture;
  pb::Place place;
  std::string blame;  // a sentence on what is at fault
  std::string rule;   // the name of the copy rule that was broken, if one was

  // For differences in pixels. With hashes for evidence, `expected` has no texels and `pixels` is all zero.
  // With a summary, `pixels` covers whole bands or tiles.
  std::optional<pb::Observation> expected;
  std::optional<pb::Observation> actual;  // absent if the driver has no such texture level
  ImageDifference pixels;
  TexelMask undefined;

  // For differences at a copy.
  std::optional<pb::Copy> copy;
  std::optional<pb::Observation> source;       // what the copy read, on the side that is at fault
  std::optional<pb::Observation> destination;  // where it wrote; it has no image

  std::string subject;                       // what differs, where `expected` cannot say
  std::optional<pb::Finding> program_fault;  // that leaves the worst texel undefined
  std::vector<std::string> stack;            // of the call, if the trace has it

  // Drops the texels and masks, and keeps the figures.
  void forget_pictures();
};

// A call on the way from a wrong pixel back to its cause, and the texel that it made wrong.
struct Link {
  pb::Place place;
  std::string subject;
  GLint x = 0;
  GLint y = 0;
  gl::Texel expected{};
  gl::Texel actual{};
};

// One of the two things that were compared.
struct Side {
  std::string name;  // "capture", or a driver as the user named it
  pb::Driver driver;
  std::vector<std::string> libraries;  // the files that a driver was loaded from
};

struct Verdict {
  Result result = Result::kSame;
  std::string trace;
  Side expected;
  Side actual;
  bool checked = true;  // false under --no-check
  Tolerance tolerance;
  pb::Tally tally;
  std::uint64_t undefined_texels = 0;  // that differed, and were left out

  FrameRange frames;               // that were to be judged
  FrameSet unjudged;               // those of them whose window was not compared
  std::set<pb::Freedom> freedoms;  // that account for differences which were left out

  std::vector<Difference> differences;  // the earliest, in the order of their calls until they are ranked
  std::uint64_t difference_count = 0;
  std::vector<Link> chain;  // from a pixel of a frame back to the first difference

  std::string obstacle;  // why the driver cannot run the trace
  std::string damage;    // where the trace stops being sound, if it does
  std::string driver_output;
  std::vector<std::string> warnings;
  std::string unstable;              // a driver that disagrees with itself; no call is blamed then
  std::vector<std::string> remarks;  // sentences on how the comparison was made

  // Keeps at most `most` differences, among them the first of each kind, and the pictures of the first
  // `most_with_pictures` of each kind.
  void add(Difference difference, std::size_t most = 100, std::size_t most_with_pictures = 1);
  // Where a frame is wrong, moves the earlier differences that did not reach the screen behind the others.
  void rank();
  // Of the frames that were replayed and were to be judged.
  [[nodiscard]] std::uint64_t frames_in_range() const;
  [[nodiscard]] bool compared_anything() const;
  // 0, 1, 2 or 125.
  [[nodiscard]] int exit_code() const;
};

const char* name_of(Result result);
const char* name_of(Difference::Kind kind);

}  // namespace glw::replay
