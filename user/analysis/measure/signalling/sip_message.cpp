#include "analysis/measure/signalling/sip_message.hpp"

#include <algorithm>
#include <array>
#include <cctype>

#include "mediatap/lines.hpp"

namespace mediatap {
namespace {

using Cause = SipMessage::Cause;
using sip::parameter;
using sip::take_item;
using sip::without_space;

constexpr auto kMethods =
    std::to_array<Text>({"INVITE", "ACK", "BYE", "CANCEL", "PRACK", "UPDATE", "REFER", "REGISTER"});
constexpr std::size_t kLongestCallId = 256;
constexpr std::size_t kLongestTag = 64;

/// The words are in lower case.
bool has_any(Text text, std::initializer_list<Text> words) {
  return std::ranges::any_of(words, [=](Text word) {
    return std::search(text.begin(), text.end(), word.begin(), word.end(),
                       [](unsigned char one, char lower) { return std::tolower(one) == lower; }) !=
           text.end();
  });
}

/// No code means that the media timed out, so the text decides: "RTP timeout", "MEDIA_TIMEOUT".
Cause cause_of(Text reason) {
  const bool tells_of_time = has_any(reason, {"timeout", "time-out", "time out", "timed out"});
  if (has_any(reason, {"rtp", "media", "audio"}) &&
      (tells_of_time || has_any(reason, {"inactiv", "no rtp", "no media", "no audio"}))) {
    return Cause::kMediaTimeout;
  }
  Text parameters = reason;
  const bool is_sip = is_word(take_item(parameters, ';'), "sip");
  const int code = number_in<int>(parameter(parameters, "cause").value_or("")).value_or(0);
  // ITU-T Q.850 has "non-selected user clearing" and "recovery on timer expiry".
  if (code == (is_sip ? 200 : 26)) {
    return Cause::kAnsweredElsewhere;
  }
  const bool has_timed_out =
      (is_sip ? code == 408 || code == 504 : code == 102) ||
      (has_any(reason, {"session"}) && (tells_of_time || has_any(reason, {"expir"})));
  return has_timed_out ? Cause::kSessionTimeout : Cause::kOther;
}

/// With the lines that continue it.
Text take_header(Text& head) {
  std::size_t end = head.find('\n');
  while (end != Text::npos && end + 1 < head.size() &&
         (head[end + 1] == ' ' || head[end + 1] == '\t')) {
    end = head.find('\n', end + 1);
  }
  const Text header = head.substr(0, end);
  head.remove_prefix(std::min(header.size() + 1, head.size()));
  return header;
}

/// The first part of that type, at any depth.
Text sdp_among_parts(Text body) {
  for (std::size_t start = body.find("--"); start != Text::npos;) {
    const std::size_t end = body.find("\n--", start + 1);
    const Text part = body.substr(start, end - start).substr(1);
    if (const auto content = body_start(part);
        content && has_any(header_in(part, "content-type", "c"), {"application/sdp"})) {
      return part.substr(*content);
    }
    start = end;
  }
  return {};
}

/// The headers that need more work once all have been seen.
struct Unread {
  Text sequence;
  Text via;
  Text content_type;
  Maybe<std::size_t> content_length;
};

void read_header(Text value, SipMessage& message, Unread& unread) {
  const Text name = without_space(take_until(value, ':'));
  const auto is = [=](Text full, Text compact = "?") {
    return is_word(name, full) || is_word(name, compact);
  };
  const auto keep_first = [&](Text& kept) { kept = kept.empty() ? value : kept; };
  value = without_space(value);
  if (is("via", "v")) {
    keep_first(unread.via);
  } else if (is("from", "f")) {
    keep_first(message.from);
  } else if (is("to", "t")) {
    keep_first(message.to);
  } else if (is("call-id", "i")) {
    keep_first(message.call_id);
  } else if (is("cseq")) {
    keep_first(unread.sequence);
  } else if (is("content-type", "c")) {
    keep_first(unread.content_type);
  } else if (is("content-length", "l")) {
    unread.content_length = number_in<std::size_t>(value);
  } else if (is("contact", "m")) {
    while (!value.empty() && message.contacts.size() < message.contacts.capacity()) {
      message.contacts.push_back(take_item(value, ','));
    }
  } else if (is("record-route")) {
    while (!value.empty()) {
      message.last_record_route = take_item(value, ',');
    }
  } else if (is("p-asserted-identity")) {
    value = take_item(value, ',');
    keep_first(message.asserted_identity);
  } else if (is("expires")) {
    message.expires = number_in<std::uint32_t>(value);
  } else if (is("authorization", "proxy-authorization")) {
    message.has_credentials = true;
  } else if (is("reason")) {
    for (Text rest = value; !rest.empty();) {
      if (const Cause cause = cause_of(take_item(rest, ',')); cause > message.cause) {
        message.cause = cause;
        message.reason = value;
      }
    }
    keep_first(message.reason);
  }
}

Text tag_of(Text party) {
  return parameter(sip::NameAddress(party).parameters, "tag").value_or("").substr(0, kLongestTag);
}

}  // namespace

Text name_of(SipMessage::Method method) { return kMethods.at(static_cast<std::size_t>(method)); }

Maybe<sip::NameAddress> SipMessage::contact() const {
  return contacts.empty() ? std::nullopt : Maybe<sip::NameAddress>(contacts.front());
}

Maybe<SipMessage> SipMessage::parse(Text text) {
  const auto start = body_start(text);
  Text head = text.substr(0, start.value_or(text.rfind('\n') + 1));
  Text first_line = take_line(head);
  SipMessage message;
  Unread unread;
  while (!head.empty()) {
    read_header(take_header(head), message, unread);
  }
  const auto sequence = number_in<std::uint32_t>(unread.sequence);
  const Text method = unread.sequence.substr(unread.sequence.find_last_of(" \t\n") + 1);
  if (!sequence || message.from.empty() || message.to.empty() || message.call_id.empty() ||
      message.call_id.size() > kLongestCallId) {
    return std::nullopt;
  }
  if (const Text word = take_word(first_line); word == method) {
    message.request_uri = take_word(first_line);
  } else {
    message.status = number_in<std::uint16_t>(take_word(first_line)).value_or(0);
    message.phrase = first_line;
    if (word != "SIP/2.0" || message.status < 100 || message.status > 699) {
      return std::nullopt;
    }
  }
  message.method = static_cast<Method>(std::ranges::find(kMethods, method) - kMethods.begin());
  message.sequence = *sequence;
  message.branch = std::hash<Text>()(parameter(take_item(unread.via, ','), "branch").value_or(""));
  message.from_tag = tag_of(message.from);
  message.to_tag = tag_of(message.to);
  const Text body =
      start ? text.substr(*start, unread.content_length.value_or(Text::npos)) : Text();
  if (has_any(unread.content_type, {"multipart"})) {
    message.sdp = sdp_among_parts(body);
  } else if (has_any(unread.content_type, {"sdp"})) {
    message.sdp = body;
  }
  return message;
}

}  // namespace mediatap
