#include "inspector/info.h"

#include <fmt/format.h>

#include <bit>
#include <map>
#include <set>

#include "evidence/contexts.h"
#include "format/cursor.h"
#include "inspector/json.h"
#include "inspector/text.h"
#include "replay/frames.h"
#include "replay/worker/worker.h"

namespace glw::inspector {
namespace {

namespace mark = format::mark;

// Programs try out contexts and windows before they draw, so the first few frames are read, if they come
// soon.
constexpr format::CallNumber kOpeningCalls = 200000;
constexpr format::FrameNumber kOpeningFrames = 8;

struct Opening {
  std::string dialect;
  std::optional<pb::Surface> surface;
};

// Finds the surface that shows most frames, or else the last one in use, and the context that draws to it.
class OpeningReader {
 public:
  void follow(const format::Call& call, const pb::Notes& notes) {
    if (const std::optional<pb::Binding>& binding = notes.binding; binding && binding->context != 0) {
      if (binding->first_use) dialects_[binding->context] = evidence::dialect_of(*binding->first_use).name();
      last_ = binding->draw ? binding->draw->id : 0;
      uses_[last_].opening = {dialects_[binding->context], binding->draw};
    }
    for (const pb::Surface& surface : notes.resized) uses_[surface.id].opening.surface = surface;
    if (call.marked(mark::kFrameEnd)) ++uses_[notes.presented].frames;
  }

  Opening result() {
    const Use* best = &uses_[last_];
    for (const auto& [id, use] : uses_) {
      if (use.frames > best->frames && use.opening.surface) best = &use;
    }
    return best->opening;
  }

 private:
  struct Use {
    Opening opening;
    std::uint64_t frames = 0;
  };
  std::map<std::uint32_t, std::string> dialects_;  // by context
  std::map<std::uint32_t, Use> uses_;              // by surface
  std::uint32_t last_ = 0;
};

Opening read_opening(const format::Trace& trace) {
  OpeningReader reader;
  format::Cursor cursor(trace);
  try {
    while (cursor.position() < kOpeningCalls) {
      const format::Call* call = cursor.next();
      if (call == nullptr || call->frame > kOpeningFrames) break;
      if (!call->notes.empty()) reader.follow(*call, cursor.notes());
    }
  } catch (const format::Error&) {
    if (cursor.position() == 0) throw;
  }
  return reader.result();
}

std::set<std::string> unsupported_functions(const format::Trace& trace) {
  constexpr std::size_t kMostBlocks = 16;
  std::set<std::string> names;
  std::size_t blocks = 0;
  for (const pb::Entry& entry : trace.blocks()) {
    if (entry.marked[std::countr_zero(mark::kUnsupported)] == 0 || ++blocks > kMostBlocks) continue;
    for (const pb::Block& block : format::read_frame(trace.file(), entry).blocks) {
      for (const pb::Function& function : block.functions) {
        if ((function.marks & mark::kUnsupported) != 0) names.insert(function.name);
      }
    }
  }
  return names;
}

const char* evidence_name(pb::Evidence evidence) {
  return evidence == pb::Evidence::kFull ? "full" : evidence == pb::Evidence::kHashes ? "hashes" : "off";
}

}  // namespace

std::string info_text(const format::Trace& trace) {
  const pb::Header& header = trace.header();
  const Opening opening = read_opening(trace);
  std::string text;
  const auto line = [&](std::string_view label, const std::string& value) {
    if (!value.empty()) text += fmt::format("{:<13}{}\n", label, printable(value));
  };
  line("Trace", fmt::format("{} ({}, written by {})", trace.file().path(), size_text(trace.file().size()),
                            header.tool));
  line("Program", header.program);
  line("Made by", header.derivation);
  if (header.driver) {
    line("Renderer", header.driver->renderer);
    line("Vendor", header.driver->vendor);
    line("Version", header.driver->version);
  }
  line("Context", opening.dialect.empty() ? "none was made current near the start" : opening.dialect);
  if (opening.surface) line("Surface", fmt::format("{}x{}", opening.surface->width, opening.surface->height));
  line("Length", counted(trace.calls(), "call") + ", " + counted(trace.frames(), "frame"));
  if (header.frames_before != 0)
    line("Start", fmt::format("after the program's first {}", counted(header.frames_before, "frame")));
  line("Not restored",
       fmt::format("{}", fmt::join(std::set(header.unrestored.begin(), header.unrestored.end()), "; ")));
  line("Marks", replay::marks_text(header));
  line("Evidence", fmt::format("{}: {}, {}, {}", evidence_name(header.evidence),
                               counted(trace.copies(), "copy", "copies"),
                               counted(trace.count(mark::kReadback), "readback"),
                               counted(trace.count(mark::kCheckpoint), "checkpoint")));
  if (const std::uint64_t count = trace.count(mark::kUnsupported)) {
    line("Unsupported", fmt::format("{}, which replay leaves out: {}", counted(count, "call"),
                                    fmt::join(unsupported_functions(trace), ", ")));
  }
  if (trace.count(mark::kUnfinished) != 0) {
    const pb::Place last = replay::place_of(trace, trace.calls() - 1);
    line("Ending", fmt::format("the program ended inside call {}, {}", last.call, last.function));
  }
  return text;
}

std::string info_json(const format::Trace& trace) {
  const pb::Header& header = trace.header();
  const Opening opening = read_opening(trace);
  const Json surface =
      opening.surface ? Json{{"width", opening.surface->width}, {"height", opening.surface->height}} : Json();
  Json marks = Json::array();
  for (const pb::Mark& mark : header.marks) marks.push_back({{"frame", mark.frame}});
  return json_text({{"calls", trace.calls()},
                    {"frames", trace.frames()},
                    {"copies", trace.copies()},
                    {"readbacks", trace.count(mark::kReadback)},
                    {"checkpoints", trace.count(mark::kCheckpoint)},
                    {"unfinished_calls", trace.count(mark::kUnfinished)},
                    {"unsupported", unsupported_functions(trace)},
                    {"whole", trace.ending() == format::Ending::kWhole},
                    {"bytes", trace.file().size()},
                    {"tool", header.tool},
                    {"program", header.program},
                    {"evidence", evidence_name(header.evidence)},
                    {"driver", header.driver ? driver_json(*header.driver) : Json()},
                    {"context", opening.dialect},
                    {"surface", surface},
                    {"frames_before", header.frames_before},
                    {"marks", marks},
                    {"unrestored", std::set(header.unrestored.begin(), header.unrestored.end())}},
                   2) +
         "\n";
}

}  // namespace glw::inspector
