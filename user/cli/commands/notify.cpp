#include <spdlog/spdlog.h>

#include "capture/text/text_file.hpp"
#include "cli/archives.hpp"
#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "cli/systemd.hpp"
#include "notify/courier.hpp"
#include "notify/news.hpp"

namespace mediatap {
namespace {

using Receivers = std::vector<std::unique_ptr<Receiver>>;

std::string read_url(const std::string& path) {
  const std::vector<TextLine> lines = split_lines(read_small_file(path, "the webhook's URL"));
  if (lines.empty()) {
    throw UsageError(path + " has no URL");
  }
  return lines.front().text;
}

Receivers receivers_of(const NotifyOptions& options) {
  Receivers receivers;
  try {
    if (!options.webhook.empty() || !options.webhook_file.empty()) {
      receivers.push_back(
          make_webhook(options.webhook.empty() ? read_url(options.webhook_file) : options.webhook));
    }
    if (!options.command.empty()) {
      receivers.push_back(make_command(options.command));
    }
  } catch (const std::invalid_argument& error) {
    throw UsageError(error.what());
  }
  if (receivers.empty()) {
    throw UsageError("name a receiver, with --webhook, --webhook-file or --command");
  }
  if (!options.page_url.starts_with("http://") && !options.page_url.starts_with("https://")) {
    throw UsageError("--page-url is not like https://HOST:8480");
  }
  return receivers;
}

std::string new_id(const Notice& notice, Timestamp now) {
  return std::string(CallId({}, {}, now, notice.subject).text());
}

int send_test(const Options& options, const Receivers& receivers) {
  const Notice notice{
      .kind = "test",
      .words = options.output.sensor_name() + ": this is a test. mediatap can reach you.",
      .path = "/"};
  int status = 0;
  for (const auto& receiver : receivers) {
    Attempt attempt(*receiver, message_of(notice, options.notify.page_url,
                                          new_id(notice, std::chrono::system_clock::now())));
    Maybe<Receiver::Result> result;
    while (!result) {
      result = attempt.result(100ms);
    }
    if (result->kind == Receiver::Result::Kind::kTaken) {
      fmt::print("The message was sent: the {} {}.\n", receiver->name(), result->words);
    } else {
      spdlog::error("the message was not sent; the {} {}", receiver->name(), result->words);
      status = 1;
    }
  }
  return status;
}

/// systemd names a folder for a unit that can write nowhere else.
std::string state_path(const Options& options) {
  if (!options.notify.state.empty()) {
    return options.notify.state;
  }
  const char* folder = std::getenv("STATE_DIRECTORY");
  return folder != nullptr ? std::string(folder) + "/notify.db" : options.history.path + "-notify";
}

class Notifier {
 public:
  Notifier(const Options& options, Receivers receivers)
      : options_(options), ledger_(state_path(options)), news_(ledger_, options.notify.topics) {
    for (auto& receiver : receivers) {
      couriers_.emplace_back(std::move(receiver));
    }
  }

  /// A history that cannot be read holds up no delivery, and neither ends the process.
  void step() {
    if (const auto now = std::chrono::steady_clock::now(); now >= next_read_) {
      next_read_ = now + 1s;
      warn_of_failure(read_failure_,
                      [&] { ledger_.at_once([&] { read(now.time_since_epoch()); }); });
    }
    warn_of_failure(delivery_failure_, [this] {
      std::ranges::for_each(couriers_, [this](Courier& courier) { courier.step(ledger_); });
    });
  }

  void finish() {
    std::ranges::for_each(couriers_, [this](Courier& courier) { courier.finish(ledger_); });
  }

 private:
  void read(Duration uptime) {
    const Timestamp now = std::chrono::system_clock::now();
    const NotifyOptions& notify = options_.notify;
    for (Notice& notice : news_.read(*open_or_empty(options_, 10s), now, uptime)) {
      ledger_.add(std::move(notice), now, notify.most_per_hour);
    }
    for (const Notice& notice : ledger_.take_due(now, notify.most_per_hour)) {
      for (const Courier& courier : couriers_) {
        ledger_.post(courier.name(), message_of(notice, notify.page_url, new_id(notice, now)));
      }
    }
  }

  static void warn_of_failure(std::string& last, auto&& work) {
    try {
      work();
      last.clear();
    } catch (const std::runtime_error& error) {
      if (std::exchange(last, error.what()) != error.what()) {
        spdlog::warn("{}", last);
      }
    }
  }

  const Options& options_;
  Ledger ledger_;
  News news_;
  std::vector<Courier> couriers_;
  std::chrono::steady_clock::time_point next_read_;
  std::string read_failure_;
  std::string delivery_failure_;
};

}  // namespace

int run_notify(const Options& options) {
  std::signal(SIGPIPE, SIG_IGN);
  Receivers receivers = receivers_of(options.notify);
  if (options.notify.is_test) {
    return send_test(options, receivers);
  }
  if (options.history.path.empty()) {
    throw UsageError("name the history to follow, with --history FILE");
  }
  const Signals signals({SIGINT, SIGTERM});
  open_or_empty(options, 1s);  // so that a wrong file is refused now
  Notifier notifier(options, std::move(receivers));
  notifier.step();
  spdlog::info("following {}{}", options.history.path,
               access(options.history.path.c_str(), F_OK) == 0 ? "" : ", which is not there yet");
  notify_systemd("READY=1");
  while (!signals.wait(200ms)) {
    notifier.step();
  }
  notifier.finish();
  return 0;
}

}  // namespace mediatap
