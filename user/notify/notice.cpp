#include "notify/notice.hpp"

#include <fmt/core.h>

#include <map>

#include "output/text/escape.hpp"
#include "output/text/json_builder.hpp"

namespace mediatap {

std::string as_plain_text(Text words) {
  static const std::map<char, Text> look_alikes{{'<', "‹"}, {'>', "›"},  {'@', "＠"}, {'&', "＆"},
                                                {'[', "("}, {']', ")"},  {'*', "∗"},  {'~', "∼"},
                                                {'`', "'"}, {'#', "＃"}, {'|', "∣"}};
  std::string plain;
  for (const char letter : for_terminal(words)) {
    if (const auto other = look_alikes.find(letter); other != look_alikes.end()) {
      plain += other->second;
    } else if (letter == '_' &&
               (plain.empty() || std::isalnum(static_cast<unsigned char>(plain.back())) == 0)) {
      plain += "＿";  // it would begin an emphasis
    } else {
      plain += letter == '/' && plain.ends_with(':') ? std::string(" /") : std::string(1, letter);
    }
  }
  return plain;
}

std::string message_of(const Notice& notice, Text page_url, Text id) {
  page_url = page_url.substr(0, page_url.find_last_not_of('/') + 1);
  const std::string link = std::string(page_url) + notice.path;
  const std::string more =
      notice.more > 0 ? fmt::format(" And {} more of this kind.", notice.more) : "";
  return json_object([&](JsonBuilder& json) {
    json.member("text", fmt::format("{}{}\n{}", as_plain_text(notice.words), more, link));
    json.member("kind", notice.kind);
    json.member("link", link);
    json.member("more", notice.more);
    json.member("message_id", id);
    if (!notice.event.empty()) {
      json.key("event").embed(notice.event);
    }
  });
}

}  // namespace mediatap
