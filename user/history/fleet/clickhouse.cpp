#include "history/fleet/clickhouse.hpp"

#include <fmt/ranges.h>
#include <httplib.h>

#include "history/archive.hpp"

namespace mediatap {

Clickhouse::Clickhouse(const std::string& url, Duration patience) : patience_(patience) {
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
  constexpr std::size_t kLargestAnswer = std::size_t{256} << 20;
  constexpr Text kTimedOut = "Code: 159";
  httplib::Client client(origin_);
  client.set_connection_timeout(5s);
  client.set_read_timeout(patience_ + 2s);
  if (!user_.empty()) {
    client.set_basic_auth(user_, password_);
  }
  std::string answer;
  // GET can only read.
  const httplib::Params parameters{{"query", query},
                                   {"max_execution_time", std::to_string(patience_ / 1s)},
                                   {"output_format_json_quote_64bit_integers", "0"},
                                   // Debian 12's ClickHouse loses columns with either of these.
                                   {"optimize_move_to_prewhere", "0"},
                                   {"enable_optimize_predicate_expression", "0"},
                                   {"wait_end_of_query", "1"}};
  const auto result = client.Get("/", parameters, {}, [&](const char* data, std::size_t size) {
    return answer.append(data, size).size() <= kLargestAnswer;
  });
  if (answer.size() > kLargestAnswer || answer.starts_with(kTimedOut)) {
    throw TooSlow();
  }
  if (!result) {
    throw std::runtime_error(
        fmt::format("the fleet at {} does not answer ({}); check the URL, and that the shard runs",
                    origin_, httplib::to_string(result.error())));
  }
  if (result->status != 200) {
    throw std::runtime_error(fmt::format(
        "the fleet at {} says: {:.300}; check that all shards run, and have been upgraded", origin_,
        answer.substr(0, answer.find('\n'))));
  }
  return answer;
}

std::string Clickhouse::literal(Text text) {
  const std::vector<std::uint8_t> bytes(text.begin(), text.end());
  return fmt::format("unhex('{:02x}')", fmt::join(bytes, ""));
}

}  // namespace mediatap
