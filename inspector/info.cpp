#include "inspector/info.h"

#include <fmt/format.h>

#include <bit>
#include <set>

#include "evidence/contexts.h"
#include "format/cursor.h"
#include "inspector/json.h"
#include "inspector/text.h"
#include "replay/worker/worker.h"

namespace glw::inspector {
namespace {

namespace mark = format::mark;

// The first context and its surface come within the first few blocks, which are small.
constexpr format::CallNumber kOpeningCalls = 20000;

struct Opening {
  std::string dialect;
  std::optional<pb::Surface> surface;
};

Opening read_opening(const format::Trace& trace) {
  Opening opening;
  format::Cursor cursor(trace);
  try {
    while (cursor.position() < kOpeningCalls) {
      const format::Call* call = cursor.next();
      if (call == nullptr) break;
      const pb::Notes notes = call->notes.empty() ? pb::Notes{} : cursor.notes();
      if (notes.binding && notes.binding->first_use)
        opening.dialect = evidence::dialect_of(*notes.binding->first_use).name();
      if (notes.binding && notes.binding->draw) opening.surface = notes.binding->draw;
      if (!notes.resized.empty()) opening.surface = notes.resized.front();
      if (call->marked(mark::kFrameEnd)) break;
    }
  } catch (const format::Error&) {
    if (cursor.position() == 0) throw;
  }
  return opening;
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
                    {"surface", surface}},
                   2) +
         "\n";
}

}  // namespace glw::inspector
