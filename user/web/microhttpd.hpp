#pragma once

#include <microhttpd.h>

namespace mediatap {

/// The functions of libmicrohttpd, which is loaded only once a server starts. It brings GnuTLS and
/// eight more libraries, which would add half to the loader's work for every other command.
struct Microhttpd {
  decltype(&MHD_add_response_header) add_response_header;
  decltype(&MHD_basic_auth_get_username_password) basic_auth_get_username_password;
  decltype(&MHD_create_response_from_buffer) create_response_from_buffer;
  decltype(&MHD_destroy_response) destroy_response;
  decltype(&MHD_free) free;
  decltype(&MHD_get_connection_info) get_connection_info;
  decltype(&MHD_get_connection_values_n) get_connection_values_n;
  decltype(&MHD_lookup_connection_value) lookup_connection_value;
  decltype(&MHD_queue_response) queue_response;
  decltype(&MHD_start_daemon) start_daemon;
  decltype(&MHD_stop_daemon) stop_daemon;
};

/// Throws if the library is not installed.
const Microhttpd& microhttpd();

}  // namespace mediatap
