#include "inspector/web/server.h"

#include <fmt/core.h>
#include <httplib.h>
#include <malloc.h>

#include <charconv>

#include "analysis/draw_question.h"
#include "inspector/web/checks.h"
#include "inspector/web/frame_outline.h"
#include "inspector/web/probe.h"
#include "inspector/web/trace_json.h"

namespace glw::inspector {
namespace {

using httplib::Request;
using httplib::Response;
using replay::UsageError;

constexpr const char* kLoopback = "127.0.0.1";
// A browser keeps six connections open, and each takes a thread, as does each question that it has given up
// on.
constexpr std::size_t kThreads = 32;
constexpr std::size_t kMostRows = 1000;
constexpr std::size_t kLargestShader = 16 << 20;

template <typename Number = std::uint64_t>
Number number(const Request& request, const char* name) {
  const std::string text = request.has_param(name) ? request.get_param_value(name) : "0";
  Number value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size())
    throw UsageError(fmt::format("'{}' is not a fit value for {}.", text, name));
  return value;
}

ImageQuery image_query(const Request& request) {
  return {request.get_param_value("buffer"), request.get_param_value("texture"),
          number<std::uint32_t>(request, "level"), number<std::uint32_t>(request, "layer")};
}

Filter filter_of(const Request& request) {
  return {request.get_param_value("text"), request.get_param_value("kind")};
}

void refuse(Response& response, int status, const std::string& sentence) {
  response.status = status;
  response.set_content(sentence, "text/plain; charset=utf-8");
}

// A site can point a name of its own at the loopback address, and can have the browser ask for any address.
// The port is not looked at, as a tunnel may change it.
bool is_from_our_page(const Request& request) {
  const std::string host = request.get_header_value("Host");
  const std::string name = host.substr(0, host.find(':'));
  const std::string site = request.get_header_value("Sec-Fetch-Site");
  // Any browser says where a POST comes from, so one that does not is refused too.
  const bool only_reads = request.method == "GET" || request.method == "HEAD";
  if (!only_reads && request.get_header_value("Origin") != "http://" + host) return false;
  return (name == kLoopback || name == "localhost") &&
         (request.path == "/" || site.empty() || site == "same-origin" || site == "none");
}

class Inspector {
 public:
  Inspector(const format::Trace& trace, const ServerOptions& options)
      : trace_(trace),
        options_(options),
        landmarks_(std::async(std::launch::async, [&trace] { return find_landmarks(trace); })),
        checks_(options.drivers.size()) {
    for (const replay::DriverChoice& driver : options.drivers)
      probes_.push_back(std::make_unique<Probe>(trace, driver, options.timeout, landmarks_, edits_));
  }

  void add_routes(httplib::Server& server) {
    server.Get("/", [this](const Request&, Response& response) {
      response.set_content(page(), "text/html; charset=utf-8");
    });
    server.Get("/api/thumbnail", [this](const Request& request, Response& response) {
      const std::string png = checks(request).thumbnail(number(request, "frame"));
      if (!png.empty()) response.set_content(png, "image/png");
      response.status = png.empty() ? 204 : 200;
    });
    server.Post("/api/edit", [this](const Request& request, Response& response) {
      const Json errors =
          edits_.try_edit(trace_, options_.drivers[driver_of(request)], options_.timeout,
                          number(request, "call"), request.get_param_value("shader"),
                          request.has_param("revert") ? std::nullopt : std::optional(request.body));
      for (const std::unique_ptr<Probe>& probe : probes_) probe->start_afresh();
      response.set_content(json_text({{"errors", errors}, {"edits", edits_.all().size()}}),
                           "application/json; charset=utf-8");
    });
    server.Get(R"(/api/(\w+))", [this](const Request& request, Response& response) {
      // With a charset, the library leaves the answer uncompressed, which is the quicker on loopback.
      response.set_content(json_text(answer(request.matches[1], request)), "application/json; charset=utf-8");
    });
  }

 private:
  [[nodiscard]] std::string page() const {
    Json names = Json::array();
    for (const replay::DriverChoice& driver : options_.drivers) names.push_back(short_name(driver.name));
    return page_text(kInspectPage,
                     {{"trace", trace_json(trace_)}, {"drivers", names}, {"edits", edits_.all().size()}});
  }

  Json answer(const std::string& question, const Request& request) {
    const format::CallNumber call = number(request, "call");
    format::Cursor cursor(trace_);
    if (question == "calls") return rows(request);
    if (question == "row") return search(filter_of(request))->row_of(call);
    if (question == "frames")
      return {{"ends", landmarks_.get().frame_ends}, {"copies", landmarks_.get().frame_copies}};
    if (question == "copies") return copies_beside(call);
    if (question == "call") return call_detail_json(cursor, call_at(cursor, call));
    if (question == "evidence") {
      call_at(cursor, call);
      return evidence_json(cursor, number(request, "index"));
    }
    if (question == "outline") return outline_json(trace_, landmarks_.get(), call);
    if (question == "draw") return draw(call_at(cursor, call).number, request);
    if (question == "checks") return checks(request).status();
    if (question == "difference")
      return checks(request).difference(number(request, "comparison"), number(request, "index"));
    Probe& probe = *probes_[driver_of(request)];
    if (question == "progress") return probe.progress();
    if (question == "snapshot") return probe.snapshot(call);
    if (question == "image") return probe.image(call, image_query(request));
    if (question == "undefined") return probe.undefined(call, image_query(request));
    if (question == "history")
      return probe.history(call, image_query(request), number<GLint>(request, "x"),
                           number<GLint>(request, "y"));
    if (question == "writer")
      return probe.writer(call, image_query(request), number<GLint>(request, "x"),
                          number<GLint>(request, "y"));
    throw UsageError("There is no such question.");
  }

  // With a `stage`, the steps of one invocation.
  Json draw(format::CallNumber call, const Request& request) {
    const auto word = [&](const char* name) { return number<std::uint32_t>(request, name); };
    const pb::DrawQuestion question{word("stage"), {word("x"), word("y"), word("z")}, word("run")};
    const std::string answer = replay::ask_about_draw(trace_, call, question, edits_.all(), options_.timeout);
    return answer.empty() ? Json() : Json::parse(answer);
  }

  Json rows(const Request& request) {
    const Filter filter = filter_of(request);
    const std::uint64_t from = number(request, "from");
    const std::size_t count = std::min(number(request, "count"), kMostRows);
    return filter == Filter{} ? all_rows(trace_, from, count) : search(filter)->rows(from, count);
  }

  [[nodiscard]] Json copies_beside(format::CallNumber call) const {
    const std::vector<format::CallNumber>& copies = landmarks_.get().copies;
    const auto [first, next] = std::equal_range(copies.begin(), copies.end(), call);
    return {{"previous", first != copies.begin() ? Json(first[-1]) : Json()},
            {"next", next != copies.end() ? Json(*next) : Json()}};
  }

  // Only the latest search goes on.
  std::shared_ptr<Search> search(const Filter& filter) {
    const std::lock_guard lock(mutex_);
    if (!search_ || search_->filter() != filter) search_ = std::make_shared<Search>(trace_, filter);
    return search_;
  }

  [[nodiscard]] std::size_t driver_of(const Request& request) const {
    const std::size_t driver = number(request, "driver");
    if (driver >= options_.drivers.size()) throw UsageError("There is no such driver.");
    return driver;
  }

  Checks& checks(const Request& request) {
    const std::size_t driver = driver_of(request);
    const std::lock_guard lock(mutex_);
    if (!checks_[driver]) {
      checks_[driver] = std::make_unique<Checks>(
          trace_, replay::ReplayOptions{.driver = options_.drivers[driver], .timeout = options_.timeout});
    }
    return *checks_[driver];
  }

  const format::Trace& trace_;
  const ServerOptions& options_;
  const std::shared_future<Landmarks> landmarks_;
  Edits edits_;
  std::vector<std::unique_ptr<Probe>> probes_;
  std::mutex mutex_;  // guards the two below
  std::vector<std::unique_ptr<Checks>> checks_;
  std::shared_ptr<Search> search_;
};

void configure(httplib::Server& server) {
  server.new_task_queue = [] { return new httplib::ThreadPool(kThreads); };
  server.set_tcp_nodelay(true);
  server.set_keep_alive_max_count(1000);
  server.set_payload_max_length(kLargestShader);
  // The library's own options would let a second process listen on the same port.
  server.set_socket_options([](socket_t socket) {
    const int yes = 1;
    ::setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  });
  server.set_default_headers(
      {{"Cache-Control", "no-store"}, {"X-Content-Type-Options", "nosniff"}, {"X-Frame-Options", "DENY"}});
  server.set_pre_routing_handler([](const Request& request, Response& response) {
    if (is_from_our_page(request)) return httplib::Server::HandlerResponse::Unhandled;
    refuse(response, 403, "The inspector answers only its own page, at 127.0.0.1 or localhost.");
    return httplib::Server::HandlerResponse::Handled;
  });
  server.set_exception_handler([](const Request&, Response& response, const std::exception_ptr& thrown) {
    try {
      std::rethrow_exception(thrown);
    } catch (const UsageError& error) {
      refuse(response, 400, error.what());
    } catch (const std::exception& error) {
      refuse(response, 500, error.what());
    }
  });
}

}  // namespace

void serve(const format::Trace& trace, const ServerOptions& options,
           const std::function<void(const std::string&)>& on_listening) {
  // So that a block that one thread has freed serves the next question, whichever thread gets that.
  ::mallopt(M_ARENA_MAX, 1);
  httplib::Server server;
  configure(server);
  const int port = options.port == 0                              ? server.bind_to_any_port(kLoopback)
                   : server.bind_to_port(kLoopback, options.port) ? options.port
                                                                  : -1;
  if (port < 0) {
    throw UsageError(fmt::format("cannot listen on {}:{}: {}; without --port, a free one is chosen",
                                 kLoopback, options.port, std::strerror(errno)));
  }
  Inspector inspector(trace, options);
  inspector.add_routes(server);
  on_listening(fmt::format("http://{}:{}/", kLoopback, port));
  server.listen_after_bind();
}

}  // namespace glw::inspector
