#include <fmt/core.h>
#include <httplib.h>

#include <ctime>

#include "mediatap/lines.hpp"
#include "notify/receiver.hpp"

namespace mediatap {
namespace {

struct Url {
  std::string origin;
  std::string user;
  std::string password;
  std::string path;
};

Url parse_url(Text url) {
  const Text scheme = take_until(url, ':');
  const bool has_slashes = url.starts_with("//");
  url = url.substr(0, url.find('#')).substr(has_slashes ? 2 : 0);
  const Text authority = url.substr(0, url.find_first_of("/?"));
  const Text host = authority.substr(authority.rfind('@') + 1);
  Text login = authority.substr(0, authority.size() - std::min(host.size() + 1, authority.size()));
  const Text port = host.substr(host.rfind(']') + 1);
  const std::size_t colon = port.find(':');
  if ((scheme != "http" && scheme != "https") || !has_slashes || host.empty() ||
      (colon != Text::npos && number_in<std::uint16_t>(port.substr(colon + 1)).value_or(0) == 0) ||
      std::ranges::any_of(url, [](unsigned char one) { return one <= ' ' || one > '~'; })) {
    throw std::invalid_argument("the webhook's URL is not like https://HOST/PATH");
  }
  const Text path = url.substr(authority.size());
  const Text user = take_until(login, ':');
  return {fmt::format("{}://{}", scheme, host), std::string(user), std::string(login),
          fmt::format("{}{}", path.starts_with('/') ? "" : "/", path)};
}

/// RFC 9110, section 10.2.3.
Maybe<Duration> wait_in(const std::string& retry_after) {
  if (const auto seconds = number_in<std::uint32_t>(retry_after)) {
    return *seconds * 1s;
  }
  if (std::tm date{}; strptime(retry_after.c_str(), "%a, %d %b %Y %T GMT", &date) != nullptr) {
    return std::clamp<std::time_t>(timegm(&date) - std::time(nullptr) + 1, 0, UINT32_MAX) * 1s;
  }
  return std::nullopt;
}

std::string words_for(httplib::Error error) {
  switch (error) {
    case httplib::Error::SSLServerVerification:
      return "has a certificate that is not trusted here, or is for another name";
    case httplib::Error::SSLConnection:
      return "does not speak TLS, or has a certificate that is not trusted here";
    case httplib::Error::Read:
    case httplib::Error::Write:
      return "did not answer";
    default:
      return "cannot be reached";
  }
}

/// It follows no redirection, which would carry the message to a host that nobody has named.
class Webhook final : public Receiver {
 public:
  explicit Webhook(const Url& url) : client_(url.origin), path_(url.path) {
    client_.set_connection_timeout(kPatience / 2);
    client_.set_read_timeout(kPatience);
    client_.set_url_encode(false);
    if (!url.user.empty()) {
      client_.set_basic_auth(url.user, url.password);
    }
  }

  Text name() const override { return "webhook"; }

  Result send(const std::string& message) override {
    httplib::Request request;
    request.method = "POST";
    request.path = path_;
    request.body = message;
    request.set_header("Content-Type", "application/json");
    request.set_header("User-Agent", "mediatap");
    Maybe<Result> result;
    // The head says all. The body is left unread, since it may never end.
    request.response_handler = [&](const httplib::Response& response) {
      result = result_of(response);
      return false;
    };
    request.content_receiver = [](auto... /*part*/) { return false; };
    const httplib::Result answer = client_.send(request);
    if (answer) {  // one that can have no body
      result = result_of(*answer);
    }
    return result.value_or(Result{.words = words_for(answer.error())});
  }

  void abort() override { client_.stop(); }

 private:
  static Result result_of(const httplib::Response& response) {
    const int status = response.status;
    const bool is_about_message = status == 400 || status == 413 || status == 422;
    const Result::Kind failure = is_about_message ? Result::Kind::kNever : Result::Kind::kNotNow;
    return {status / 100 == 2 ? Result::Kind::kTaken : failure, fmt::format("answered {}", status),
            wait_in(response.get_header_value("Retry-After"))};
  }

  httplib::Client client_;
  std::string path_;
};

}  // namespace

std::unique_ptr<Receiver> make_webhook(const std::string& url) {
  return std::make_unique<Webhook>(parse_url(url));
}

}  // namespace mediatap
