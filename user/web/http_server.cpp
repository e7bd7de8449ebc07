#include "web/http_server.hpp"

#include <netinet/in.h>
#include <sys/socket.h>

#include <cstring>
#include <stdexcept>
#include <vector>

#include "mediatap/descriptor.hpp"
#include "web/microhttpd.hpp"

namespace mediatap {
namespace {

using Clock = std::chrono::steady_clock;

/// A request's line and headers must fit into this.
constexpr std::intptr_t kConnectionBytes = 32'768;
constexpr std::intptr_t kStackBytes = 1 << 20;
constexpr std::intptr_t kIdleSeconds = 10;
constexpr Duration kTimeToAsk = 15s;
constexpr Duration kTimeToRead = 60s;

Descriptor listen_on(const Endpoint& address, Text option) {
  sockaddr_in6 ipv6{.sin6_family = AF_INET6, .sin6_port = htons(address.port)};
  sockaddr_in ipv4{.sin_family = AF_INET, .sin_port = htons(address.port)};
  const bool is_ipv4 = address.ip.is_ipv4();
  std::memcpy(is_ipv4 ? static_cast<void*>(&ipv4.sin_addr) : &ipv6.sin6_addr,
              address.ip.bytes().data(), address.ip.bytes().size());
  constexpr int kOn = 1;
  Descriptor socket(::socket(is_ipv4 ? AF_INET : AF_INET6, SOCK_STREAM | SOCK_CLOEXEC, 0));
  setsockopt(socket.get(), SOL_SOCKET, SO_REUSEADDR, &kOn, sizeof(kOn));
  if (!socket ||
      (is_ipv4 ? bind(socket.get(), reinterpret_cast<sockaddr*>(&ipv4), sizeof(ipv4))
               : bind(socket.get(), reinterpret_cast<sockaddr*>(&ipv6), sizeof(ipv6))) != 0 ||
      listen(socket.get(), SOMAXCONN) != 0) {
    throw std::runtime_error("cannot listen on " + address.to_string() + ": " +
                             std::generic_category().message(errno) + "; choose another with " +
                             std::string(option));
  }
  return socket;
}

int socket_of(MHD_Connection* connection) {
  return microhttpd()
      .get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)
      ->connect_fd;
}

Request request_of(MHD_Connection* connection, const char* path) {
  Request request{path};
  microhttpd().get_connection_values_n(
      connection, MHD_GET_ARGUMENT_KIND,
      [](void* self, MHD_ValueKind /*kind*/, const char* key, std::size_t key_size,
         const char* value, std::size_t size) {
        // One that is repeated is a list.
        std::string& list = static_cast<Request*>(self)->parameters[{key, key_size}];
        list.append(list.empty() ? "" : ",")
            .append(value == nullptr ? "" : std::string(value, size));
        return MHD_YES;
      },
      &request);
  const char* host =
      microhttpd().lookup_connection_value(connection, MHD_HEADER_KIND, MHD_HTTP_HEADER_HOST);
  request.host = host == nullptr ? "" : host;
  char* password = nullptr;
  microhttpd().free(microhttpd().basic_auth_get_username_password(connection, &password));
  if (password != nullptr) {
    request.password = password;
    microhttpd().free(password);
  }
  return request;
}

}  // namespace

struct HttpCallbacks {
  static void on_connection(void* self, MHD_Connection* connection, void** /*context*/,
                            MHD_ConnectionNotificationCode code) {
    auto& server = *static_cast<HttpServer*>(self);
    const std::lock_guard lock(server.mutex_);
    if (code == MHD_CONNECTION_NOTIFY_STARTED) {
      server.deadlines_[socket_of(connection)] = Clock::now() + kTimeToAsk;
    } else {
      server.deadlines_.erase(socket_of(connection));
    }
  }

  /// Answering before any body has been read closes the connection, so no body is ever taken.
  static MHD_Result on_request(void* self, MHD_Connection* connection, const char* path,
                               const char* method, const char* /*version*/, const char* /*body*/,
                               std::size_t* /*size*/, void** /*context*/) {
    auto& server = *static_cast<HttpServer*>(self);
    {
      const std::lock_guard lock(server.mutex_);
      server.deadlines_[socket_of(connection)] = Clock::now() + kTimeToRead;
    }
    Response answer =
        method == Text("GET") || method == Text("HEAD")
            ? server.handler_(request_of(connection, path))
            : Response{405, "text/plain", "This server only reads.\n", {{"Allow", "GET, HEAD"}}};
    const std::unique_ptr<MHD_Response, void (*)(MHD_Response*)> response(
        microhttpd().create_response_from_buffer(answer.body.size(), answer.body.data(),
                                                 MHD_RESPMEM_MUST_COPY),
        microhttpd().destroy_response);
    answer.headers.emplace(MHD_HTTP_HEADER_CONTENT_TYPE,
                           std::string(answer.type) + "; charset=utf-8");
    for (const auto& [name, value] : answer.headers) {
      microhttpd().add_response_header(response.get(), name.c_str(), value.c_str());
    }
    return microhttpd().queue_response(connection, answer.status, response.get());
  }
};

HttpServer::HttpServer(Options options, Handler handler)
    : options_(std::move(options)),
      handler_(std::move(handler)),
      daemon_(nullptr, microhttpd().stop_daemon) {
  const Descriptor socket = listen_on(options_.address, options_.option);
  std::vector<MHD_OptionItem> items{
      {MHD_OPTION_LISTEN_SOCKET, dup(socket.get())},  // which the library closes
      {MHD_OPTION_CONNECTION_MEMORY_LIMIT, kConnectionBytes},
      {MHD_OPTION_CONNECTION_LIMIT, options_.most_connections},
      {MHD_OPTION_PER_IP_CONNECTION_LIMIT, options_.most_connections / 2},
      {MHD_OPTION_CONNECTION_TIMEOUT, kIdleSeconds},
      {MHD_OPTION_THREAD_STACK_SIZE, kStackBytes},
      {MHD_OPTION_NOTIFY_CONNECTION, reinterpret_cast<std::intptr_t>(&HttpCallbacks::on_connection),
       this}};
  unsigned flags = MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC;
  if (!options_.certificate.empty()) {
    flags |= MHD_USE_TLS;
    items.push_back({MHD_OPTION_HTTPS_MEM_CERT, 0, options_.certificate.data()});
    items.push_back({MHD_OPTION_HTTPS_MEM_KEY, 0, options_.key.data()});
    items.push_back(
        {MHD_OPTION_HTTPS_PRIORITIES, 0, const_cast<char*>("NORMAL:-VERS-TLS1.0:-VERS-TLS1.1")});
  }
  items.push_back({MHD_OPTION_END});
  daemon_.reset(microhttpd().start_daemon(flags, 0, nullptr, nullptr, HttpCallbacks::on_request,
                                          this, MHD_OPTION_ARRAY, items.data(), MHD_OPTION_END));
  if (!daemon_) {
    throw std::runtime_error(options_.certificate.empty()
                                 ? "cannot start the server"
                                 : "cannot use the certificate and its key; give a matching pair "
                                   "in PEM, without a passphrase");
  }
}

HttpServer::~HttpServer() = default;

void HttpServer::drop_dawdlers() {
  const std::lock_guard lock(mutex_);
  for (const auto& [socket, deadline] : deadlines_) {
    if (Clock::now() > deadline) {
      shutdown(socket, SHUT_RDWR);
    }
  }
}

}  // namespace mediatap
