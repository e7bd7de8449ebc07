#include <spdlog/spdlog.h>

#include "capture/text/text_file.hpp"
#include "capture/text/utf8_decoder.hpp"
#include "cli/archives.hpp"
#include "cli/commands.hpp"
#include "cli/signals.hpp"
#include "cli/systemd.hpp"
#include "mediatap/lines.hpp"
#include "output/delivery/destination.hpp"
#include "web/site.hpp"

namespace mediatap {
namespace {

Endpoint endpoint_of(const std::string& text) {
  const auto [host, port] = split_host_and_port(text);
  const auto address = Address::parse(host == "localhost" ? "127.0.0.1" : host);
  if (!address) {
    throw UsageError("--listen needs an address, such as 127.0.0.1:8480, and not a name");
  }
  return {*address, port};
}

std::string read_password(const std::string& path) {
  Utf8Decoder decoder;
  const std::string bytes = read_small_file(path, "the password");
  std::string text(decoder.decode(bytes));
  text += decoder.finish();
  text.erase(0, text.starts_with("\ufeff") ? 3 : 0);
  text.erase(std::min(text.find_first_of("\r\n"), text.size()));
  text.erase(text.find_last_not_of(" \t") + 1);
  if (trimmed(text).empty() || text.find('\0') != std::string::npos) {
    throw UsageError(path +
                     " has no password on its first line; make one with openssl rand -hex 16");
  }
  return text;
}

HttpServer::Options server_options(const ServeOptions& options) {
  HttpServer::Options server{endpoint_of(options.listen)};
  if (!is_loopback(server.address.ip) && options.password_file.empty()) {
    throw UsageError(
        "the pages show who was in a call and when, so an address that is not loopback needs "
        "--password-file");
  }
  if (options.certificate_file.empty() != options.key_file.empty()) {
    throw UsageError("TLS needs both --tls-certificate and --tls-key");
  }
  if (!options.key_file.empty()) {
    // With a newline, an empty file is refused like any other, and does not turn TLS off.
    server.certificate = read_small_file(options.certificate_file, "the certificate") + "\n";
    server.key = read_small_file(options.key_file, "the key");
  } else if (!is_loopback(server.address.ip)) {
    spdlog::warn(
        "the password and the pages travel in the clear; add --tls-certificate and --tls-key");
  }
  return server;
}

}  // namespace

int run_serve(const Options& options) {
  const Signals signals({SIGINT, SIGTERM});
  std::signal(SIGPIPE, SIG_IGN);
  const HttpServer::Options how = server_options(options.serve);
  const std::string& password_file = options.serve.password_file;
  Site site([&](Duration patience) { return open_or_empty(options, patience); },
            Gate(password_file.empty() ? "" : read_password(password_file)));
  open_or_empty(options, 1s);  // so that a wrong file is refused now
  if (options.fleet.empty() && access(options.history.path.c_str(), F_OK) != 0) {
    spdlog::warn("there is no history {} yet", options.history.path);
  }
  HttpServer server(how, [&](const Request& request) { return site.answer(request); });
  spdlog::info("serving http{}://{}/", how.certificate.empty() ? "" : "s", how.address.to_string());
  notify_systemd("READY=1");
  while (!signals.wait(1s)) {
    server.drop_dawdlers();
  }
  return 0;
}

}  // namespace mediatap
