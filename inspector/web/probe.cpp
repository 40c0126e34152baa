#include "inspector/web/probe.h"

#include <fmt/core.h>

#include <algorithm>

#include "analysis/diff/state.h"
#include "analysis/shaders.h"
#include "gl/api/enum_names.h"
#include "gl/pixels/format.h"
#include "inspector/history_text.h"
#include "inspector/verdict_text.h"
#include "inspector/web/picture_json.h"
#include "inspector/web/trace_json.h"

namespace glw::inspector {
namespace {

using Clock = std::chrono::steady_clock;
using Kind = pb::ImageName::Kind;
using Scope = pb::Interest::Scope;

// Between two slices of a replay, the question may turn out to be wanted no more.
constexpr format::CallNumber kSliceCalls = 20000;
constexpr replay::Seconds kCheapReplay{2};

struct Superseded : std::runtime_error {
  Superseded() : std::runtime_error("The driver has gone on to a later question.") {}
};

pb::Interest texels_of(const pb::ImageName& name) {
  return {pb::Interest::Detail::kTexels, Scope::kNamed, {name}};
}

Json facts_json(const std::vector<pb::Parameter>& parameters) {
  Json facts = Json::array();
  for (const pb::Parameter& parameter : parameters)
    facts.push_back(Json::array({parameter.name, parameter.value}));
  return facts;
}

// The trace does not say which share group a copy is in, so the current one goes without saying.
std::string id_of(const pb::ImageName& name, const pb::Inspection& inspection) {
  if (name.kind == Kind::kWindow)
    return fmt::format("window.{}.{}", name.owner, static_cast<int>(name.buffer));
  if (name.kind == Kind::kRenderbuffer) return fmt::format("renderbuffer.{}.{}", name.owner, name.name);
  return texture_id(name.name, name.target) +
         (name.owner == inspection.group ? "" : fmt::format(".{}", name.owner));
}

Json textures_json(const pb::Snapshot& snapshot, const pb::Inspection& inspection) {
  std::map<std::string, std::map<std::uint32_t, Json>> levels;
  for (const pb::StateImage& image : snapshot.images) {
    if (image.name->kind != Kind::kTexture) continue;
    levels[id_of(*image.name, inspection)][image.name->level] = {
        {"level", image.name->level},
        {"width", image.contents->image->width},
        {"height", image.contents->image->height},
        {"layers", image.name->layer + 1},
        {"format", format_text(image.internal_format)}};
  }
  std::map<std::string, std::string> labels;
  for (const pb::Label& label : inspection.labels) labels[id_of(*label.texture, inspection)] = label.text;
  Json textures = Json::array();
  for (const pb::TextureState& texture : snapshot.textures) {
    const std::string id = id_of(*texture.name, inspection);
    Json& listed = textures.emplace_back(Json{{"id", id},
                                              {"name", texture.name->name},
                                              {"target", gl::enum_text(texture.name->target)},
                                              {"label", labels[id]},
                                              {"levels", Json::array()},
                                              {"parameters", facts_json(texture.parameters)}});
    for (auto& [number, level] : levels[id]) listed["levels"].push_back(std::move(level));
  }
  return textures;
}

// Those that are bound come first, then all other windows and renderbuffers.
Json buffers_json(const pb::Snapshot& snapshot, const pb::Inspection& inspection) {
  Json buffers = Json::array();
  std::vector<pb::ImageName> listed;
  const auto add = [&](const std::string& id, const std::string& role, const pb::ImageName& name) {
    const pb::StateImage* image = replay::find_image(snapshot, name);
    if (image == nullptr || std::count(listed.begin(), listed.end(), name) != 0) return;
    listed.push_back(name);
    const pb::Image& size = *image->contents->image;
    const std::string samples =
        image->samples > 0 ? fmt::format(" · {} samples, resolved", image->samples) : "";
    buffers.push_back({{"id", id},
                       {"title", role + ": " + replay::image_text(name)},
                       {"note", fmt::format("{}×{} · {}{}", size.width, size.height,
                                            format_text(image->internal_format), samples)}});
  };
  for (const pb::BoundImage& bound : inspection.bound) add(bound.role, bound.role, *bound.image);
  for (const pb::StateImage& image : snapshot.images) {
    if (image.name->kind != Kind::kTexture) add(id_of(*image.name, inspection), "not bound", *image.name);
  }
  return buffers;
}

// The title of the card that a parameter belongs on. A first word that only says so is taken off its name.
std::string take_title(std::string& name) {
  for (const auto& [word, title] : {std::pair<std::string_view, const char*>{"uniform ", "Uniforms"},
                                    {"attribute ", "Attributes"},
                                    {"fixed ", "Fixed function"}}) {
    if (!name.starts_with(word)) continue;
    name.erase(0, word.size());
    return title;
  }
  if (name.starts_with("unit ") || name == "GL_ACTIVE_TEXTURE") return "Texture units";
  if (!name.starts_with("GL_")) return "Framebuffer attachments";
  return name.ends_with("_BINDING") || name == "GL_CURRENT_PROGRAM" ? "Bound objects"
                                                                    : "Viewport, blending and tests";
}

Json state_json(const pb::Snapshot& snapshot) {
  std::map<std::string, std::vector<pb::Parameter>> groups;
  for (pb::Parameter parameter : snapshot.bound) {
    const std::string title = take_title(parameter.name);
    groups[title].push_back(std::move(parameter));
  }
  Json state = Json::array();
  for (const auto& [title, parameters] : groups)
    state.push_back({{"title", title}, {"facts", facts_json(parameters)}});
  return state;
}

}  // namespace

Probe::Probe(const format::Trace& trace, replay::DriverChoice driver, replay::Seconds timeout,
             std::shared_future<Landmarks> landmarks, const Edits& edits)
    : trace_(trace),
      driver_(std::move(driver)),
      timeout_(timeout),
      landmarks_(std::move(landmarks)),
      edits_(edits) {}

void Probe::start_afresh() {
  const std::lock_guard lock(mutex_);
  worker_.reset();
  listed_call_.reset();
}

Probe::Answer Probe::ask(replay::Worker& worker, format::CallNumber until, const pb::Interest& interest,
                         const std::function<bool()>& is_wanted) {
  Answer answer;
  const auto gather = [&](pb::Event& event) {
    if (event.snapshot) answer.snapshot = std::move(*event.snapshot);
    if (event.inspection) answer.inspection = std::move(*event.inspection);
  };
  const auto run = [&](const pb::Request& request) {
    progress_ = worker.call();
    if (!is_wanted()) throw Superseded();
    const pb::Paused paused =
        worker.run(request, {gather, [this](format::CallNumber call) { progress_ = call; }});
    if (paused.reason == pb::Paused::Reason::kArrived) return;
    const pb::Place place = replay::place_of(trace_, worker.call());
    throw std::runtime_error(fmt::format("{} stopped at call {} ({}): {}.\n{}", short_name(driver_.name),
                                         place.call, place.function, paused.message, worker.driver_output()));
  };
  run({.may_skip_to = until});
  for (format::CallNumber slice = worker.call() + kSliceCalls; slice < until; slice += kSliceCalls)
    run({.until = slice});
  run({.until = until, .snapshot = interest});
  return answer;
}

// Reading from a driver flushes it, which can hide a fault in a later copy. So where that costs little, a
// copy is reached by a replay that has read nothing.
bool Probe::can_go_on_to(format::CallNumber until) const {
  if (!worker_ || until < until_) return false;
  if (spent_ > kCheapReplay) return true;
  const std::vector<format::CallNumber>& copies = landmarks_.get().copies;
  const auto next_copy = std::lower_bound(copies.begin(), copies.end(), until_);
  return next_copy == copies.end() || *next_copy >= until;
}

std::unique_lock<std::mutex> Probe::arrive(format::CallNumber call) {
  wanted_call_ = call;
  std::unique_lock lock(mutex_);
  if (listed_call_ == call) return lock;
  if (wanted_call_ != call) throw Superseded();
  const format::CallNumber until = replay::until_after(trace_, call);
  if (!can_go_on_to(until)) {
    pb::Settings settings = replay::settings_with(edits_.all());
    settings.inspect = true;
    worker_.emplace(trace_, driver_, settings, timeout_);
    spent_ = {};
  }
  listed_call_.reset();
  const auto start = Clock::now();
  try {
    listed_ = ask(*worker_, until, {}, [&] { return wanted_call_ == call; });
  } catch (const Superseded&) {
    until_ = worker_->tally().calls;
    throw;
  } catch (...) {
    worker_.reset();
    throw;
  }
  spent_ += Clock::now() - start;
  until_ = until;
  listed_call_ = call;
  return lock;
}

const pb::StateImage& Probe::find(const ImageQuery& query) const {
  for (const pb::BoundImage& bound : listed_.inspection.bound) {
    if (bound.role != query.buffer) continue;
    if (const pb::StateImage* image = replay::find_image(listed_.snapshot, *bound.image)) return *image;
  }
  const std::string& id = query.buffer.empty() ? query.texture : query.buffer;
  for (const pb::StateImage& image : listed_.snapshot.images) {
    if (image.name->level == query.level && image.name->layer == query.layer &&
        id_of(*image.name, listed_.inspection) == id) {
      return image;
    }
  }
  throw replay::UsageError(fmt::format("{} has no such {} after call {}.", short_name(driver_.name),
                                       query.buffer.empty() ? "texture image" : "buffer", *listed_call_));
}

Json Probe::snapshot(format::CallNumber call) {
  const auto lock = arrive(call);
  const auto& [snapshot, inspection] = listed_;
  Json shaders = Json::array();
  for (const pb::Shader& shader : inspection.shaders) shaders.push_back(edits_.describe(shader));
  return {{"call", snapshot.calls > until_ ? snapshot.calls - 1 : call},
          {"textures", textures_json(snapshot, inspection)},
          {"buffers", buffers_json(snapshot, inspection)},
          {"state", state_json(snapshot)},
          {"shaders", std::move(shaders)}};
}

Json Probe::image(format::CallNumber call, const ImageQuery& query) {
  auto lock = arrive(call);
  const pb::ImageName name = *find(query).name;
  Answer answer;
  try {
    answer = ask(*worker_, until_, texels_of(name), [] { return true; });
  } catch (...) {
    worker_.reset();
    listed_call_.reset();
    throw;
  }
  lock.unlock();
  const pb::StateImage* read = replay::find_image(answer.snapshot, name);
  const gl::Format* format = read != nullptr ? gl::find_format(read->internal_format) : nullptr;
  Json picture =
      read != nullptr ? picture_json(*read->contents, format != nullptr ? format->base : GL_NONE) : Json();
  if (picture.is_null()) {
    throw std::runtime_error(fmt::format("{} offers no way to read {}, or it is too large.",
                                         short_name(driver_.name), replay::image_text(name)));
  }
  return picture;
}

Json Probe::history(format::CallNumber call, const ImageQuery& query, GLint x, GLint y) {
  auto lock = arrive(call);
  const pb::ImageName name = *find(query).name;
  lock.unlock();
  const replay::PixelHistory found =
      replay::pixel_history(trace_, {.frame = replay::place_of(trace_, call).frame,
                                     .texel = {name, x, y},
                                     .timeout = timeout_,
                                     .shader_edits = edits_.all()});
  if (found.verdict.exit_code() != 0) throw std::runtime_error(headline(found.verdict));
  return history_json(found);
}

Json Probe::undefined(format::CallNumber call, const ImageQuery& query) {
  // The replays that find them know nothing of edits.
  if (!edits_.all().empty()) return {};
  auto lock = arrive(call);
  const pb::StateImage image = find(query);
  const format::CallNumber until = until_;
  lock.unlock();

  const std::lock_guard twins_lock(twins_mutex_);
  if (wanted_call_ != call) throw Superseded();
  if (!twins_ || until < twins_until_) twins_.emplace(trace_, driver_, false, timeout_);
  twins_until_ = until;
  const auto masks = twins_->masks([&](replay::Worker& twin) -> std::optional<std::vector<pb::Observation>> {
    const replay::Look seen = replay::look(twin, {.until = until, .snapshot = texels_of(*image.name)});
    if (!seen.snapshot) return std::nullopt;
    const pb::StateImage* read = replay::find_image(*seen.snapshot, *image.name);
    return read != nullptr ? std::vector{*read->contents} : std::vector<pb::Observation>{};
  });
  return masks.empty() ? Json()
                       : mask_json(masks.front(), *image.contents, {0, 0, kLargestSide, kLargestSide});
}

Json Probe::writer(format::CallNumber call, const ImageQuery& query, GLint x, GLint y) {
  const std::uint64_t question = ++writer_questions_;
  auto lock = arrive(call);
  const pb::Settings settings{.watch = true,
                              .inspect = true,
                              .watched = pb::TexelName{find(query).name, x, y},
                              .shader_edits = edits_.all()};
  const format::CallNumber until = until_;
  lock.unlock();

  replay::Worker watcher(trace_, driver_, settings, timeout_);
  const Answer answer = ask(watcher, until, {.scope = Scope::kNamed},
                            [&] { return writer_questions_ == question && wanted_call_ == call; });
  if (!answer.inspection.writer) return {};
  format::Cursor cursor(trace_);
  return call_json(cursor, call_at(cursor, answer.inspection.writer->call));
}

}  // namespace glw::inspector
