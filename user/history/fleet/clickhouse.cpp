#include "history/fleet/clickhouse.hpp"

#include <fmt/ranges.h>
#include <httplib.h>

#include "history/archive.hpp"

namespace mediatap {
namespace {

/// The first line of the error with which `body` ends, if there is one. Versions 23.9 to 25.10
/// write it in the query's format, as {"exception": "Code: ..."}. Rows may come before it, and
/// then even the status may be 200.
std::string error_in(Text body, int status) {
  const Text whole = body.substr(0, body.find_last_not_of("\r\n") + 1);
  const Text last_line = whole.substr(whole.rfind('\n') + 1);
  if (status == 200 && !last_line.starts_with(R"({"exception")") &&
      !last_line.starts_with("Code: ")) {
    return "";
  }
  const Text rest = status == 200 ? last_line : whole;
  constexpr Text kMember = R"("exception":)";
  const std::size_t member = rest.rfind(kMember);
  if (member == Text::npos) {
    return rest.empty() ? fmt::format("status {}", status)
                        : std::string(rest.substr(0, rest.find('\n')));
  }
  std::string words;
  for (std::size_t at = rest.find('"', member + kMember.size()) + 1;
       at < rest.size() && rest[at] != '"' && rest.substr(at, 2) != "\\n"; ++at) {
    at += rest[at] == '\\' ? 1 : 0;
    words += rest.substr(at, 1);
  }
  return words.empty() ? fmt::format("status {}", status) : words;
}

bool has_code(Text error, int code) {
  return error.starts_with(fmt::format("Code: {},", code)) ||
         error.starts_with(fmt::format("Code: {}.", code));
}

}  // namespace

Clickhouse::Clickhouse(const std::string& url, Duration patience)
    : patience_(patience),
      settings_{{"max_execution_time", std::to_string(patience / 1s)},
                {"output_format_json_quote_64bit_integers", "0"},
                // Debian 12's ClickHouse loses columns with this.
                {"enable_optimize_predicate_expression", "0"}} {
  const std::size_t mark = url.find("://");
  const std::string scheme = mark == std::string::npos ? "http" : url.substr(0, mark);
  std::string host = url.substr(mark == std::string::npos ? 0 : mark + 3);
  if (const std::size_t at = host.rfind('@'); at != std::string::npos) {
    const std::size_t colon = std::min(host.find(':'), at);
    user_ = host.substr(0, colon);
    password_ = host.substr(0, at).substr(std::min(colon + 1, at));
    host.erase(0, at + 1);
  }
  host.erase(host.find_last_not_of('/') + 1);
  if ((scheme != "http" && scheme != "https") || host.empty() ||
      host.find_first_of("/? ") != std::string::npos) {
    throw std::invalid_argument("the fleet's URL is not like http://HOST:8123");
  }
  origin_ = scheme + "://" + host;
}

std::string Clickhouse::ask(const std::string& query) const {
  constexpr int kUnknownSetting = 115;
  constexpr int kTimedOut = 159;
  constexpr int kReadOnly = 164;
  constexpr int kSettingConstrained = 452;
  while (true) {
    Answer answer = get(query);
    const std::string& error = answer.error;
    if (error.empty()) {
      return std::move(answer.body);
    }
    if (has_code(error, kTimedOut)) {
      throw TooSlow();
    }
    // A read-only user may change no setting, so ask again without the one that is refused.
    const bool is_about_setting = has_code(error, kReadOnly) || has_code(error, kUnknownSetting) ||
                                  has_code(error, kSettingConstrained);
    const auto is_named = [&](const auto& one) { return error.find(one.first) != Text::npos; };
    if (!is_about_setting || std::erase_if(settings_, is_named) == 0) {
      throw std::runtime_error(fmt::format(
          "the fleet at {} says: {:.300}; check that all shards run, and have been upgraded",
          origin_, error));
    }
  }
}

Clickhouse::Answer Clickhouse::get(const std::string& query) const {
  constexpr std::size_t kLargestAnswer = std::size_t{256} << 20;
  httplib::Client client(origin_);
  client.set_connection_timeout(5s);
  client.set_read_timeout(patience_ + 2s);
  if (!user_.empty()) {
    client.set_basic_auth(user_, password_);
  }
  std::string answer;
  // GET can only read.
  httplib::Params parameters{{"query", query}, {"wait_end_of_query", "1"}};
  parameters.insert(settings_.begin(), settings_.end());
  const auto start = std::chrono::steady_clock::now();
  const auto result = client.Get("/", parameters, {}, [&](const char* data, std::size_t size) {
    return answer.append(data, size).size() <= kLargestAnswer;
  });
  const bool has_timed_out = result.error() == httplib::Error::Read &&
                             std::chrono::steady_clock::now() - start > patience_;
  if (answer.size() > kLargestAnswer || has_timed_out) {
    throw TooSlow();
  }
  if (!result) {
    throw std::runtime_error(
        fmt::format("the fleet at {} does not answer ({}); check the URL, and that the shard runs",
                    origin_, httplib::to_string(result.error())));
  }
  std::string error = error_in(answer, result->status);
  return {std::move(answer), std::move(error)};
}

std::string Clickhouse::literal(Text text) {
  const std::vector<std::uint8_t> bytes(text.begin(), text.end());
  return fmt::format("unhex('{:02x}')", fmt::join(bytes, ""));
}

}  // namespace mediatap
