#include "analysis/measure/signalling/sip_message.hpp"

#include <osipparser2/osip_parser.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <memory>

#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

constexpr auto kMethods =
    std::to_array<Text>({"INVITE", "ACK", "BYE", "CANCEL", "PRACK", "UPDATE", "REFER"});
constexpr auto kNeeded =
    std::to_array<Text>({"call-id", "i", "from", "f", "to", "t", "cseq", "content-type", "c"});
constexpr std::size_t kLongestCallId = 256;
constexpr std::size_t kLongestUser = 64;

Text text_of(const char* text) { return text != nullptr ? text : ""; }

/// No code means that, so the text decides: "RTP timeout", "MEDIA_TIMEOUT", "RTP inactivity".
bool tells_of_media_timeout(Text reason) {
  const auto has_any = [=](std::initializer_list<Text> words) {
    return std::ranges::any_of(words, [=](Text word) {
      return !std::ranges::search(reason, word, {}, [](unsigned char c) {
                return std::tolower(c);
              }).empty();
    });
  };
  return has_any({"rtp", "media", "audio"}) &&
         has_any({"timeout", "time-out", "time out", "timed out", "inactiv", "no rtp", "no media",
                  "no audio"});
}

/// The message with only the headers that matter. The library refuses a whole message for one odd
/// header, spends most of its time on the others, and has no business with credentials.
struct Digest {
  explicit Digest(Text message) {
    const auto start = body_start(message);
    Text body = start ? message.substr(*start) : Text();
    Text head = message.substr(0, start.value_or(message.rfind('\n') + 1));
    text.reserve(message.size());
    text.append(take_line(head)).append("\r\n");
    for (bool keeps = false; !head.empty();) {
      const bool is_folded = head.front() == ' ' || head.front() == '\t';
      const Text line = take_line(head);
      if (!is_folded) {
        Text value = line;
        const Text name = trimmed(take_until(value, ':'));
        keeps = std::ranges::any_of(kNeeded, [=](Text one) { return is_word(name, one); });
        if (is_word(name, "content-length") || is_word(name, "l")) {
          body = body.substr(0, number_in<std::size_t>(trimmed(value)).value_or(body.size()));
        } else if ((is_word(name, "via") || is_word(name, "v")) && branch.empty()) {
          value.remove_prefix(std::min(value.find("branch="), value.size()));
          branch = value.substr(0, value.find_first_of(";, "));
        } else if (is_word(name, "reason")) {
          says_media_timed_out |= tells_of_media_timeout(value);
        }
      }
      if (keeps && !line.empty()) {
        text.append(is_folded ? " " : "").append(line).append("\r\n");
      }
    }
    head_size = text.size();
    text.append("Content-Length: ").append(std::to_string(body.size()));
    text.append("\r\n\r\n").append(body);
  }

  std::string text;
  std::size_t head_size = 0;
  Text branch;
  bool says_media_timed_out = false;
};

using Parsed = std::unique_ptr<osip_message_t, decltype(&osip_message_free)>;

Parsed parse_with_library(const std::string& text) {
  [[maybe_unused]] static const int set_up = [] {
    // It would print its complaints on standard output.
    osip_trace_initialize_func(TRACE_LEVEL0,
                               [](const char*, int, osip_trace_level_t, const char*, va_list) {});
    return parser_init();
  }();
  osip_message_t* raw = nullptr;
  osip_message_init(&raw);
  Parsed parsed(raw, osip_message_free);
  if (parsed && osip_message_parse(raw, text.c_str(), text.size()) != 0) {
    parsed.reset();
  }
  return parsed;
}

/// Without the password or the parameters that an address may have.
std::string user_of(const osip_from_t& party) {
  if (party.url == nullptr) {
    return {};
  }
  const Text user =
      text_of(is_word(text_of(party.url->scheme), "tel") ? party.url->string : party.url->username);
  return std::string(user.substr(0, std::min(user.find_first_of(";:"), kLongestUser)));
}

Text tag_of(osip_from_t& party) {
  osip_generic_param_t* tag = nullptr;
  std::array name{'t', 'a', 'g', '\0'};
  osip_generic_param_get_byname(&party.gen_params, name.data(), &tag);
  return tag != nullptr ? text_of(tag->gvalue).substr(0, kLongestUser) : Text();
}

std::string sdp_of(const osip_message_t& message) {
  for (int i = 0; i < osip_list_size(&message.bodies); ++i) {
    const auto* body = static_cast<const osip_body_t*>(osip_list_get(&message.bodies, i));
    const osip_content_type_t* type =
        body->content_type != nullptr ? body->content_type : message.content_type;
    if (type != nullptr && is_word(text_of(type->subtype), "sdp") && body->body != nullptr) {
      return {body->body, body->length};
    }
  }
  return {};
}

}  // namespace

Text name_of(SipMessage::Method method) { return kMethods.at(static_cast<std::size_t>(method)); }

Maybe<SipMessage> SipMessage::parse(Text text) {
  const Digest digest(text);
  Parsed parsed = parse_with_library(digest.text);
  if (!parsed) {  // a damaged body leaves the headers good
    parsed = parse_with_library(digest.text.substr(0, digest.head_size) + "\r\n");
  }
  if (!parsed || parsed->call_id == nullptr || parsed->from == nullptr || parsed->to == nullptr ||
      parsed->cseq == nullptr) {
    return std::nullopt;
  }
  const Text method = text_of(parsed->cseq->method);
  const auto sequence = number_in<std::uint32_t>(text_of(parsed->cseq->number));
  const int status = parsed->status_code;
  std::string call_id(text_of(parsed->call_id->number));
  if (parsed->call_id->host != nullptr) {
    call_id.append("@").append(parsed->call_id->host);
  }
  const bool fits =
      parsed->sip_method != nullptr ? method == parsed->sip_method : status >= 100 && status <= 699;
  if (!fits || !sequence || call_id.empty() || call_id.size() > kLongestCallId) {
    return std::nullopt;
  }
  return SipMessage{
      .method = static_cast<Method>(std::ranges::find(kMethods, method) - kMethods.begin()),
      .status = static_cast<std::uint16_t>(parsed->sip_method != nullptr ? 0 : status),
      .sequence = *sequence,
      .branch = std::hash<Text>()(digest.branch),
      .call_id = std::move(call_id),
      .from_user = user_of(*parsed->from),
      .from_tag = std::string(tag_of(*parsed->from)),
      .to_user = user_of(*parsed->to),
      .to_tag = std::string(tag_of(*parsed->to)),
      .sdp = sdp_of(*parsed),
      .says_media_timed_out = digest.says_media_timed_out};
}

}  // namespace mediatap
