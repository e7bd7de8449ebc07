#include "analysis/publish/ladder_words.hpp"

#include <fmt/core.h>

namespace mediatap {
namespace {

using Rung = SipLadder::Rung;

std::string seconds_of(Duration time) {
  const std::int64_t ms = time / 1ms;
  return fmt::format("{}.{:03}", ms / 1000, ms % 1000);
}

std::string words_of(const Rung& rung) {
  std::string words =
      fmt::format("{} {} ", rung.hop.sender.to_string(), rung.hop.receiver.to_string());
  words += rung.status != 0 ? fmt::format("{}/{}", rung.status, name_of(rung.method))
                            : name_of(rung.method);
  if (const auto& sdp = rung.sdp) {
    words += fmt::format(" {} {} {} {}", sdp->end ? sdp->end->ip.to_string() : "-",
                         sdp->end ? sdp->end->port : 0,
                         sdp->codec.empty() ? "-" : sip::quotable(sdp->codec), sdp->direction);
  }
  return rung.phrase.empty() ? words : fmt::format("{} \"{}\"", words, rung.phrase);
}

}  // namespace

std::vector<std::string> message_words(const SipDialog& sip) {
  const std::vector<Rung>& rungs = sip.ladder().rungs();
  std::vector<std::string> words;
  for (auto rung = rungs.begin(); rung != rungs.end(); ++rung) {
    if (std::none_of(rungs.begin(), rung, [&](const Rung& one) { return one.repeats(*rung); })) {
      words.push_back(fmt::format(
          "{}:{}:{}", seconds_of(rung->hop.time - sip.start()), name_of(rung->sender),
          rung->status != 0 ? std::to_string(rung->status) : std::string(name_of(rung->method))));
    }
  }
  return words;
}

std::vector<std::string> ladder_words(const SignalledCall& call) {
  const std::shared_ptr<SignalledCall> tied = call.trunk ? call.trunk : call.telephone.lock();
  std::vector<const Rung*> rungs;
  for (const SignalledCall* leg : {&call, static_cast<const SignalledCall*>(tied.get())}) {
    if (leg != nullptr) {
      std::ranges::transform(leg->session.sip->ladder().rungs(), std::back_inserter(rungs),
                             [](const Rung& one) { return &one; });
    }
  }
  std::ranges::stable_sort(rungs, {}, [](const Rung* one) { return one->hop.time; });
  std::vector<std::string> words;
  for (const Rung* rung : rungs) {
    const std::string seconds = seconds_of(rung->hop.time - rungs.front()->hop.time);
    if (rung->left_out_before > 0) {
      words.push_back(fmt::format("{} left_out {}", seconds, rung->left_out_before));
    }
    words.push_back(fmt::format("{} {}", seconds, words_of(*rung)));
  }
  return words;
}

}  // namespace mediatap
