#include "analysis/history.h"
#include "cli/driver_options.h"
#include "cli/subcommands.h"
#include "inspector/history_text.h"

namespace glw::cli {
namespace {

using Kind = pb::ImageName::Kind;
using Buffer = pb::ImageName::Buffer;
using Number = std::optional<std::uint64_t>;

struct Arguments {
  std::string trace;
  std::string pixel;
  std::string buffer;
  Number texture;
  Number level;
  Number layer;
  Number renderbuffer;
  std::optional<double> timeout;
  bool json = false;
};

pb::ImageName image_of(const Arguments& given) {
  if ((given.texture ? 1 : 0) + (given.renderbuffer ? 1 : 0) + (given.buffer.empty() ? 0 : 1) > 1)
    throw replay::UsageError("give only one of --texture, --renderbuffer and --buffer");
  if ((given.level || given.layer) && !given.texture)
    throw replay::UsageError("--level and --layer go with --texture");
  const auto number = [](const Number& value) {
    return static_cast<std::uint32_t>(std::min<std::uint64_t>(value.value_or(0), UINT32_MAX));
  };
  if (given.texture)
    return {.kind = Kind::kTexture,
            .name = number(given.texture),
            .level = number(given.level),
            .layer = number(given.layer)};
  if (given.renderbuffer) return {.kind = Kind::kRenderbuffer, .name = number(given.renderbuffer)};
  return {.kind = Kind::kWindow,
          .buffer = given.buffer == "depth"     ? Buffer::kDepth
                    : given.buffer == "stencil" ? Buffer::kStencil
                                                : Buffer::kMain};
}

int show_history(const Arguments& given) {
  const auto [frame, x, y] = pixel_in(given.pixel);
  if (frame == 0) throw replay::UsageError("frames count from 1");
  replay::HistoryOptions options{frame, {image_of(given), x, y}, timeout_of(given.timeout)};
  const format::Trace trace = format::Trace::open(given.trace);
  const replay::PixelHistory history = [&] {
    ProgressBar bar("Replaying");
    options.on_progress = [&](format::CallNumber call) { bar.update(call, trace.calls()); };
    return replay::pixel_history(trace, options);
  }();
  if (history.verdict.exit_code() != 0) return print_verdict(history.verdict, trace, given.json);
  for (const std::string& warning : history.verdict.warnings) warn(warning);
  print(given.json ? inspector::json_text(inspector::history_json(history), 2) + "\n"
                   : inspector::history_text(history));
  return 0;
}

Action declare(Options& options) {
  const auto given = std::make_shared<Arguments>();
  options.text("trace", "FILE", given->trace, "The trace");
  options.text("--pixel", "FRAME:X,Y", given->pixel, "The pixel, counted from the bottom left", true);
  options.choice("--buffer", {"color", "depth", "stencil"}, given->buffer,
                 "Which of the window's buffers (color)");
  options.count("--texture", "N", given->texture, "A texel of this texture, and not of the window");
  options.count("--level", "N", given->level, "The texture's level (0)");
  options.count("--layer", "N", given->layer, "Its layer or cube face (0)");
  options.count("--renderbuffer", "N", given->renderbuffer, "A pixel of this renderbuffer");
  declare_timeout(options, given->timeout);
  options.flag("--json", given->json, "Print one JSON object");
  return [given] { return show_history(*given); };
}

}  // namespace

const Subcommand kHistory{"history", "List the fragments that touched a pixel, and what became of each",
                          "glwitness history bug.glw --pixel 120:40,300", declare};

}  // namespace glw::cli
