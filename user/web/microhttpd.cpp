#include "web/microhttpd.hpp"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace mediatap {
namespace {

void* required(void* found) {
  if (found == nullptr) {
    // NOLINTNEXTLINE(concurrency-mt-unsafe): glibc keeps the message for each thread.
    throw std::runtime_error(std::string("cannot start the HTTP server: ") + dlerror() +
                             "; install the package libmicrohttpd12");
  }
  return found;
}

Microhttpd load() {
  void* const library = required(dlopen("libmicrohttpd.so.12", RTLD_NOW));
  const auto find = [library]<class Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(required(dlsym(library, name)));
  };
  Microhttpd all{};
  find(all.add_response_header, "MHD_add_response_header");
  find(all.basic_auth_get_username_password, "MHD_basic_auth_get_username_password");
  find(all.create_response_from_buffer, "MHD_create_response_from_buffer");
  find(all.destroy_response, "MHD_destroy_response");
  find(all.free, "MHD_free");
  find(all.get_connection_info, "MHD_get_connection_info");
  find(all.get_connection_values_n, "MHD_get_connection_values_n");
  find(all.lookup_connection_value, "MHD_lookup_connection_value");
  find(all.queue_response, "MHD_queue_response");
  find(all.start_daemon, "MHD_start_daemon");
  find(all.stop_daemon, "MHD_stop_daemon");
  return all;
}

}  // namespace

const Microhttpd& microhttpd() {
  static const Microhttpd loaded = load();
  return loaded;
}

}  // namespace mediatap
