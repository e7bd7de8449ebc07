#include "web/site.hpp"

#include <spdlog/spdlog.h>

#include "output/report/assets.hpp"
#include "site_html.embedded.hpp"
#include "site_js.embedded.hpp"
#include "web/api.hpp"

namespace mediatap {
namespace {

constexpr Duration kPatience = 5s;
constexpr auto kPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' "
    "data:; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

Maybe<Response> asset(Text path) {
  if (path == "/" || path == "/calls" || path == "/site" || path == "/phones" ||
      path.starts_with("/clients/")) {
    return Response{200, "text/html", std::string(embedded::kSiteHtml)};
  }
  if (path == "/shared.js" || path == "/site.js") {
    return Response{200, "text/javascript",
                    path == "/site.js" ? std::string(embedded::kSiteJs) : shared_script()};
  }
  if (path == "/style.css") {
    return Response{200, "text/css", std::string(shared_style())};
  }
  return std::nullopt;
}

}  // namespace

Response Site::answer(const Request& request) {
  Response response;
  try {
    const Maybe<Response> refusal = gate_.refusal_of(request);
    response = refusal ? *refusal : route(request);
  } catch (const std::invalid_argument& error) {
    response = api::error(400, error.what());
  } catch (const TooSlow& error) {
    response = api::error(503, error.what());
  } catch (const std::exception& error) {
    spdlog::warn("{}", error.what());
    response = api::error(500, error.what());
  }
  response.headers.insert({{"Content-Security-Policy", kPolicy},
                           {"X-Content-Type-Options", "nosniff"},
                           {"Referrer-Policy", "no-referrer"},
                           {"Cross-Origin-Resource-Policy", "same-origin"},
                           {"Cache-Control", "no-store"}});
  return response;
}

Response Site::route(const Request& request) {
  const Text path = request.path;
  if (Maybe<Response> found = asset(path)) {
    return *std::move(found);
  }
  if (!searches_.try_acquire_for(kPatience)) {
    return api::error(503, "the server is busy; try again");
  }
  const std::unique_ptr<std::counting_semaphore<>, void (*)(std::counting_semaphore<>*)> turn(
      &searches_, [](std::counting_semaphore<>* searches) { searches->release(); });
  const std::unique_ptr<Archive> archive = open_(kPatience);
  if (path == "/api/calls") {
    return api::calls(*archive, request);
  }
  if (path == "/api/summary") {
    return api::summary(*archive, request);
  }
  if (path == "/api/phones") {
    return api::phones(*archive, request);
  }
  if (path == "/api/now") {
    return api::now(*archive);
  }
  if (path == "/api/incidents") {
    return api::incidents(*archive);
  }
  const bool is_api = path.starts_with("/api/");
  const Text rest = path.substr(is_api ? 4 : 0);
  if (constexpr Text kCalls = "/calls/"; rest.starts_with(kCalls)) {
    const std::size_t slash = std::min(rest.find('/', kCalls.size()), rest.size());
    const Text part = rest.substr(slash);
    const Maybe<Archive::Call> call =
        archive->call(std::string(rest.substr(0, slash).substr(kCalls.size())));
    if (!is_api && part.empty()) {
      return {call ? 200U : 404U, "text/html", std::string(embedded::kSiteHtml)};
    }
    if (!call) {
      return api::error(404, "there is no such call; it may be older than the history");
    }
    if (is_api && (part.empty() || part == "/view")) {
      return part.empty() ? api::call(*call) : api::view(*call);
    }
    if (!is_api && part == "/report") {
      return api::report(*call);
    }
  }
  return api::error(404, "there is no such page; start at /");
}

}  // namespace mediatap
