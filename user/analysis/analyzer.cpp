#include "analysis/analyzer.hpp"

#include "analysis/zoom/zoom_stream.hpp"

namespace mediatap {

void Analyzer::on_media(const mt_media_record& record) {
  Stream*& stream = stream_by_key_[stream_key_of(record)];
  if (stream == nullptr) {
    stream = streams_.emplace_back(std::make_unique<ZoomStream>(record, sink_)).get();
  }
  stream->add(record);
}

void Analyzer::on_flow_entry(const mt_flow_key& /*key*/, const mt_flow& /*flow*/,
                             bool /*removed*/) {}

void Analyzer::on_stream_entry(const mt_stream_key& key, const mt_stream& stream, bool removed) {
  if (const auto found = removed ? stream_by_key_.find(key) : stream_by_key_.end();
      found != stream_by_key_.end()) {
    found->second->on_removed(stream);
  }
}

void Analyzer::tick(Timestamp now, Tick tick) {
  for (auto& stream : streams_) {
    if (stream->is_removed() || tick.last) {
      stream->end(now);
      stream_by_key_.erase(stream->key());
      stream.reset();
    } else if (tick.report) {
      stream->report(now);
    }
  }
  std::erase(streams_, nullptr);
}

}  // namespace mediatap
