mediatap_layer(events Boost::headers fmt::fmt OpenSSL::Crypto)
mediatap_layer(capture events mediatap_skeleton spdlog::spdlog PkgConfig::libpcap
               PkgConfig::libmnl PkgConfig::libzstd ZLIB::ZLIB)
mediatap_layer(analysis/measure events)
mediatap_layer(analysis/gateway measure)
mediatap_layer(analysis/call gateway)
mediatap_layer(analysis/evidence call)
mediatap_layer(analysis/site evidence)
mediatap_layer(analysis/verdict site)
mediatap_layer(analysis/publish verdict)
mediatap_layer(analysis publish)
set(stages measure gateway call evidence site verdict publish analysis)
mediatap_layer(output events spdlog::spdlog simdjson::simdjson PkgConfig::libxxhash
               PkgConfig::rapidjson)
mediatap_layer(pipeline capture analysis output)
mediatap_layer(history output SQLite::SQLite3 PkgConfig::libutf8proc)
mediatap_layer(web history)
mediatap_layer(notify history)
mediatap_layer(simulate events)
mediatap_layer(p4 capture)
mediatap_layer(cli pipeline history web notify p4 simulate CLI11::CLI11)

mediatap_optional(output IF MEDIATAP_TOP SOURCES top/terminal.cpp LIBRARY PkgConfig::ncursesw)
mediatap_optional(output IF MEDIATAP_METRICS SOURCES delivery/prometheus_metrics.cpp
                  LIBRARY prometheus-cpp::core)
mediatap_optional(history IF MEDIATAP_FLEET SOURCES fleet/clickhouse.cpp fleet/fleet_archive.cpp
                  fleet/fleet_calls.cpp LIBRARY PkgConfig::httplib)
mediatap_optional(notify IF MEDIATAP_WEBHOOK SOURCES webhook.cpp LIBRARY PkgConfig::httplib)
mediatap_optional(web IF MEDIATAP_PAGE MEDIATAP_METRICS SOURCES http_server.cpp microhttpd.cpp
                  LIBRARY microhttpd_headers)
mediatap_optional(web IF MEDIATAP_METRICS SOURCES metrics_server.cpp)
mediatap_optional(cli IF MEDIATAP_PAGE SOURCES commands/serve.cpp)
mediatap_optional(cli IF MEDIATAP_TOP SOURCES commands/top.cpp)
mediatap_optional(cli IF MEDIATAP_SYSTEMD SOURCES systemd.cpp LIBRARY PkgConfig::libsystemd)

# CLI11's templates run once, and are slow to optimise.
set_source_files_properties(cli/usage/apply_config.cpp cli/usage/command_line.cpp
                            cli/usage/command_table.cpp cli/usage/option_groups.cpp
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

if(MEDIATAP_FUZZ)
  # Tracing comparisons takes a third of the time, and helps only where bytes are first parsed.
  foreach(layer ${stages} output)
    target_compile_options(${layer} PRIVATE -fno-sanitize-coverage=trace-cmp)
  endforeach()
endif()

mediatap_embed(capture zoom_networks kZoomNetworks
               ${PROJECT_SOURCE_DIR}/packaging/zoom-networks.txt)
mediatap_embed_folder(pipeline service_networks kServiceNetworks
                      ${PROJECT_SOURCE_DIR}/packaging/networks)
mediatap_embed(output chart_js kChartJs ${CHART_JS})
mediatap_embed(output report_html kReportHtml ${CMAKE_CURRENT_SOURCE_DIR}/output/report/report.html)
mediatap_embed_script(output report_js kReportJs
                      ${CMAKE_CURRENT_SOURCE_DIR}/output/report/script/report.js)
mediatap_embed(output chart_licence kChartLicence
               ${CMAKE_CURRENT_SOURCE_DIR}/output/report/chart_licence.txt)
mediatap_embed(output style_css kStyleCss ${CMAKE_CURRENT_SOURCE_DIR}/output/report/style.css)
mediatap_embed(history summary_html kSummaryHtml
               ${CMAKE_CURRENT_SOURCE_DIR}/output/report/summary.html)
mediatap_embed_script(history summary_js kSummaryJs
                      ${CMAKE_CURRENT_SOURCE_DIR}/output/report/script/summary.js)
mediatap_embed(web site_html kSiteHtml ${CMAKE_CURRENT_SOURCE_DIR}/web/site.html)
mediatap_embed_script(web site_js kSiteJs ${CMAKE_CURRENT_SOURCE_DIR}/web/script/site.js)
target_compile_definitions(cli PRIVATE MEDIATAP_VERSION="${PROJECT_VERSION}")

add_executable(mediatap cli/main.cpp)
foreach(part page metrics fleet webhook top systemd)
  string(TOUPPER MEDIATAP_${part} option)
  if(NOT ${option})
    target_sources(mediatap PRIVATE cli/left_out/${part}.cpp)
  endif()
endforeach()
# The loader searches the libraries in order for each of 15,000 symbols, and most are in these. A
# sanitizer's library must come first of all.
if(NOT MEDIATAP_SANITIZE)
  target_link_libraries(mediatap PRIVATE -Wl,--push-state,--no-as-needed -Wl,-lc -lstdc++ -lcrypto
                        -lsqlite3 -lspdlog -Wl,--pop-state)
endif()
target_link_libraries(mediatap PRIVATE cli)
mediatap_use_precompiled(mediatap program_headers)
mediatap_tune(mediatap events capture ${stages} output)
install(TARGETS mediatap)
