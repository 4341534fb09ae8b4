panelgate_layer(panelgate_daemon)
target_link_libraries(panelgate_daemon PUBLIC panelgate_api panelgate_sim PRIVATE SQLite::SQLite3 PkgConfig::systemd)
panelgate_embed(panelgate_daemon demo_file
  "${PROJECT_SOURCE_DIR}/config/examples/demo.yaml" "${CMAKE_CURRENT_SOURCE_DIR}/cli/demo-bindings.yaml")

add_executable(panelgate main.cpp)
target_link_libraries(panelgate PRIVATE panelgate_daemon CLI11::CLI11)
set_target_properties(panelgate PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}")
