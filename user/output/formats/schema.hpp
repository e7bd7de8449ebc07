/// Descriptions of the event format, all made from the events' own declarations.
#pragma once

#include <string>

namespace mediatap {

std::string json_schema();
std::string field_reference();
std::string clickhouse_tables();
/// A filter for syslog-ng that passes the lines which those tables take.
std::string shipper_filter();

}  // namespace mediatap
