/// What the site answers with data. A bad parameter throws std::invalid_argument.
#pragma once

#include "history/archive.hpp"
#include "web/http_server.hpp"

namespace mediatap::api {

Response error(unsigned status, Text message);
Response calls(Archive& archive, const Request& request);
/// The names that the filter `client` finds, shortest first.
Response clients(Archive& archive, const Request& request);
Response site(Archive& archive, const Request& request);
Response summary(Archive& archive, const Request& request);
Response now(Archive& archive);
Response incidents(Archive& archive, const Request& request);
Response incident(const Archive::Incident& incident);
Response phones(Archive& archive, const Request& request);
Response call(const Archive::Call& call);
/// What the page draws of it.
Response view(Archive& archive, const std::string& id, const Archive::Call& call);
/// The same as one file to keep.
Response report(const Archive::Call& call);
/// Its file of `--keep-packets`.
Response packets(Archive& archive, const std::string& id, const Archive::Call& call);

}  // namespace mediatap::api
