#include "output/privacy/anonymizer.hpp"

#include <algorithm>
#include <array>
#include <list>
#include <vector>

#include "events/call_id.hpp"
#include "events/community_id.hpp"
#include "events/prefix.hpp"

namespace mediatap {

/// Pseudonyms keep common prefixes, so this still holds those of its addresses.
std::string Anonymizer::hidden_network(Text network) {
  try {
    const Prefix prefix = Prefix::parse(network);
    return Prefix(hide_(prefix.address()), prefix.length()).to_string();
  } catch (const std::invalid_argument&) {  // from a damaged log
    return {};
  }
}

/// What stands in double quotes is a stranger's, and may hold a number, a name or an address.
std::string Anonymizer::hidden_words(Text words) {
  std::string hidden;
  while (!words.empty()) {
    const bool is_quote = words.front() == '"';
    const std::size_t end = is_quote ? std::min(words.find('"', 1), words.size() - 1) + 1
                                     : std::max<std::size_t>(words.find_first_of(" ,;\""), 1);
    const Text word = words.substr(0, end);
    const Maybe<Address> address = word.size() > 2 ? Address::parse(word) : std::nullopt;
    hidden += is_quote ? "\"...\"" : (address ? hide_(*address).to_string() : std::string(word));
    words.remove_prefix(word.size());
  }
  return hidden;
}

/// It goes by the fields' types, so a new address field cannot be forgotten.
void Anonymizer::write(Timestamp time, const Event& event) {
  Event hidden = event;
  std::array<Endpoint, 2> ends;
  std::size_t ends_seen = 0;
  mt_transport transport = MT_UDP;
  std::optional<CommunityId> id;
  std::list<CallId> pseudonyms;
  std::list<std::string> texts;
  for_each_field(hidden, [&]<class T>(Text name, T& value, Text /*description*/) {
    if constexpr (std::is_same_v<T, Address>) {
      value = hide_(value);
      ends.at(ends_seen).ip = value;
    } else if constexpr (std::is_same_v<T, std::uint16_t>) {  // a port, after its address
      ends.at(ends_seen++).port = value;
    } else if constexpr (std::is_same_v<T, Maybe<Address>>) {
      value = value ? Maybe<Address>(hide_(*value)) : std::nullopt;
    } else if constexpr (std::is_same_v<T, std::vector<Address>>) {
      std::ranges::transform(value, value.begin(), std::ref(hide_));
      if (name != "top_talkers") {
        std::ranges::sort(value);  // their order came from the clear addresses
      }
    } else if constexpr (std::is_same_v<T, std::vector<Text>>) {
      for (Text& one : value) {
        if (name.ends_with("_ids")) {
          one = pseudonyms.emplace_back(one, key_).text();
        } else if (name == "sip_ladder") {
          one = texts.emplace_back(hidden_words(one));
        }
      }
    } else if constexpr (std::is_same_v<T, Text>) {
      if (name == "transport") {
        transport = value == "tcp" ? MT_TCP : MT_UDP;
      } else if (name == "community_id") {
        value = id.emplace(ends[0], ends[1], transport).text();
      } else if (value.empty()) {
        return;
      } else if (name == "call_id" || name == "sip_call_id" || name == "incident_id" ||
                 name == "registration_id") {
        value = pseudonyms.emplace_back(value, key_).text();
      } else if (name == "summary") {
        value = texts.emplace_back(hidden_words(value));
      } else if (name == "network") {
        value = texts.emplace_back(hidden_network(value));
      } else if (name.ends_with("_name") || name.ends_with("caller") || name == "user" ||
                 name == "callee") {
        value = {};
      }
    }
  });
  next_.write(time, hidden);
}

}  // namespace mediatap
