#include "output/formats/schema.hpp"

#include <map>

#include "cli/commands.hpp"
#include "output/delivery/line_output.hpp"

namespace mediatap {

int run_schema(const Options& options) {
  const std::map<std::string, std::string (*)()> formats{{"json", json_schema},
                                                         {"markdown", field_reference},
                                                         {"clickhouse", clickhouse_tables},
                                                         {"syslog-ng", shipper_filter}};
  BlockingOutput output("-");
  output.write(formats.at(options.schema_format)());
  output.flush();
  return 0;
}

}  // namespace mediatap
