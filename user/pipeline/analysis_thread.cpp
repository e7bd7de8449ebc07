#include "pipeline/analysis_thread.hpp"

#include <cstring>
#include <functional>
#include <utility>

#include "analysis/call/prefetch.hpp"

namespace mediatap {
namespace {

/// Its argument follows it in the batch.
struct Message {
  void (*take)(Analysis&, const void* argument);
  std::size_t size;  ///< of both
};

struct FlowEntry {
  mt_flow_key key;
  mt_flow value;
  bool removed;
};

struct RemovedStream {
  mt_stream_key key;
  mt_stream value;
};

template <class Value>
struct Timed {
  Timestamp now;
  Value value;
};

void take_flow(Analysis& to, const FlowEntry& entry) {
  to.on_flow_entry(entry.key, entry.value, entry.removed);
}
void take_stream(Analysis& to, const RemovedStream& entry) {
  to.on_stream_removed(entry.key, entry.value);
}
void take_tick(Analysis& to, const Timed<Tick>& tick) { to.tick(tick.now, tick.value); }
void take_stats(Analysis& to, const Timed<StatsEvent>& stats) {
  to.write_stats(stats.now, stats.value);
}

/// The other processor had the batch last, so its lines are slow to come.
constexpr std::size_t kFetchAhead = 1024;

}  // namespace

AnalysisThread::AnalysisThread(Analysis& analysis)
    : analysis_(analysis), batch_(queue_.hand_over(0)), thread_([this] { run(); }) {}

AnalysisThread::~AnalysisThread() {
  queue_.hand_over(used_);
  queue_.close();
}

template <auto kTake, class Argument>
void AnalysisThread::send(const Argument& argument, std::size_t size) {
  static_assert(std::is_trivially_copyable_v<Argument> && alignof(Argument) <= alignof(Message));
  const Message message{
      [](Analysis& analysis, const void* copy) {
        std::invoke(kTake, analysis, *static_cast<const Argument*>(copy));
      },
      sizeof(Message) + (size + alignof(Message) - 1) / alignof(Message) * alignof(Message)};
  if (used_ + sizeof(Message) + sizeof(Argument) > batch_.size()) [[unlikely]] {
    hand_over();
  }
  std::uint8_t* at = batch_.data() + std::exchange(used_, used_ + message.size);
  prefetch<192>(at + std::min(kFetchAhead, batch_.size() - used_));
  std::memcpy(at, &message, sizeof(message));
  std::memcpy(at + sizeof(message), &argument, size);
}

void AnalysisThread::hand_over() {
  batch_ = queue_.hand_over(std::exchange(used_, 0));
  queue_.throw_if_failed();
}

void AnalysisThread::run() {
  try {
    for (Bytes rest = queue_.take(); !rest.empty(); rest = queue_.take()) {
      while (!rest.empty()) {
        prefetch<192>(rest.data() + std::min(kFetchAhead, rest.size()));
        const auto* message = reinterpret_cast<const Message*>(rest.data());
        message->take(analysis_, message + 1);
        rest = rest.subspan(message->size);
      }
    }
  } catch (...) {
    queue_.close(std::current_exception());
  }
}

void AnalysisThread::finish() {
  hand_over();
  queue_.close();
  thread_.join();
  queue_.throw_if_failed();
}

void AnalysisThread::on_media(const mt_media_record& record) { send<&Analysis::on_media>(record); }
void AnalysisThread::on_flow(const mt_flow_record& record) { send<&Analysis::on_flow>(record); }
void AnalysisThread::on_tcp(const mt_tcp_record& record) { send<&Analysis::on_tcp>(record); }
void AnalysisThread::on_control(const mt_control_record& record) {
  send<&Analysis::on_control>(record);
}
void AnalysisThread::on_signalling(const mt_packet_record& record) {
  send<&Analysis::on_signalling>(record, offsetof(mt_packet_record, bytes) + record.size);
}

void AnalysisThread::on_flow_entry(const mt_flow_key& key, const mt_flow& flow, bool removed) {
  send<take_flow>(FlowEntry{key, flow, removed});
}
void AnalysisThread::on_stream_removed(const mt_stream_key& key, const mt_stream& stream) {
  send<take_stream>(RemovedStream{key, stream});
}
void AnalysisThread::tick(Timestamp now, Tick tick) { send<take_tick>(Timed<Tick>{now, tick}); }
void AnalysisThread::write_stats(Timestamp now, const StatsEvent& stats) {
  send<take_stats>(Timed<StatsEvent>{now, stats});
}

}  // namespace mediatap
