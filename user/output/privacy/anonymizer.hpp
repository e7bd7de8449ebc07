#pragma once

#include "events/event.hpp"
#include "output/privacy/crypto_pan.hpp"

namespace mediatap {

/// Replaces every address in an event, and what was computed from addresses.
class Anonymizer final : public EventSink {
 public:
  Anonymizer(const CryptoPan::Key& key, EventSink& next) : key_(key), hide_(key), next_(next) {}

  void write(Timestamp time, const Event& event) override;
  void finish() override { next_.finish(); }

 private:
  std::string hidden_network(Text network);
  std::string hidden_words(Text words);

  CryptoPan::Key key_;
  CryptoPan hide_;
  EventSink& next_;
};

}  // namespace mediatap
