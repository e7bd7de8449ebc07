#include "web/site.hpp"

#include <spdlog/spdlog.h>

#include "mediatap/lines.hpp"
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
      path == "/incidents" || path.starts_with("/clients/")) {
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

Response page(bool is_found) {
  return {is_found ? 200U : 404U, "text/html", std::string(embedded::kSiteHtml)};
}

Response no_page() { return api::error(404, "there is no such page; start at /"); }

/// `part` is what follows the call's identifier.
Response about_call(Archive& archive, const std::string& id, bool is_api, Text part) {
  const Maybe<Archive::Call> call = archive.call(id);
  if (!is_api && part.empty()) {
    return page(call.has_value());
  }
  if (!call) {
    return api::error(404, "there is no such call; it may be older than the history");
  }
  if (is_api && (part.empty() || part == "/view")) {
    return part.empty() ? api::call(*call) : api::view(archive, id, *call);
  }
  if (!is_api && part == "/packets") {
    return api::packets(archive, id, *call);
  }
  return !is_api && part == "/report" ? api::report(*call) : no_page();
}

Response about_incident(const Maybe<Archive::Incident>& incident, bool is_api) {
  if (!is_api) {
    return page(incident.has_value());
  }
  return incident ? api::incident(*incident)
                  : api::error(404, "there is no such incident; it may be older than the history");
}

Response from_archive(Archive& archive, Text path, const Request& request) {
  static const std::map<Text, Response (*)(Archive&, const Request&)> lists{
      {"/api/calls", api::calls},     {"/api/clients", api::clients},
      {"/api/summary", api::summary}, {"/api/site", api::site},
      {"/api/phones", api::phones},   {"/api/incidents", api::incidents}};
  if (const auto list = lists.find(path); list != lists.end()) {
    return list->second(archive, request);
  }
  const bool is_api = path.starts_with("/api/");
  Text rest = path.substr(std::min<std::size_t>(is_api ? 5 : 1, path.size()));
  const Text kind = take_until(rest, '/');
  const std::string id(rest.substr(0, rest.find('/')));
  const Text part = rest.substr(id.size());
  if (kind == "calls") {
    return about_call(archive, id, is_api, part);
  }
  return kind == "incidents" && part.empty() ? about_incident(archive.incident(id), is_api)
                                             : no_page();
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
  Text path = request.path;
  path.remove_suffix(path.size() > 1 && path.ends_with('/') ? 1 : 0);
  if (Maybe<Response> found = asset(path)) {
    return *std::move(found);
  }
  const bool is_glance = path == "/api/now";
  std::counting_semaphore<>& turns = is_glance ? glances_ : searches_;
  if (!turns.try_acquire_for(kPatience)) {
    return api::error(503, "the server is busy; try again");
  }
  const std::unique_ptr<std::counting_semaphore<>, void (*)(std::counting_semaphore<>*)> turn(
      &turns, [](std::counting_semaphore<>* taken) { taken->release(); });
  const std::unique_ptr<Archive> archive = open_(kPatience);
  return is_glance ? api::now(*archive) : from_archive(*archive, path, request);
}

}  // namespace mediatap
