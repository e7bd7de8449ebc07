#pragma once

#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "events/field_types.hpp"

struct MHD_Daemon;

namespace mediatap {

struct Request {
  std::string path;
  std::map<std::string, std::string> parameters;
  std::string host;
  Maybe<std::string> password;
};

struct Response {
  unsigned status = 200;
  Text type = "application/json";
  std::string body;
  std::map<std::string, std::string> headers;
};

/// Answers GET and HEAD. Each connection has its own thread, so a slow client stalls nobody.
class HttpServer {
 public:
  struct Options {
    Endpoint address;
    /// In PEM. Both are empty for plain HTTP.
    std::string certificate;
    std::string key;
    Text option = "--listen";         ///< that set the address
    unsigned most_connections = 512;  ///< and half as many from one address
  };
  /// It is called on many threads, and must not throw.
  using Handler = std::function<Response(const Request&)>;

  HttpServer(Options options, Handler handler);
  HttpServer(HttpServer&&) = delete;
  ~HttpServer();

  /// Every few seconds: ends the connections that keep sending or reading too slowly.
  void drop_dawdlers();

 private:
  friend struct HttpCallbacks;

  Options options_;
  Handler handler_;
  std::mutex mutex_;
  std::map<int, std::chrono::steady_clock::time_point> deadlines_;  // by socket
  std::unique_ptr<MHD_Daemon, void (*)(MHD_Daemon*)> daemon_;
};

}  // namespace mediatap
