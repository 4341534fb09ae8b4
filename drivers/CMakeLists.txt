panelgate_layer(panelgate_drivers)
target_link_libraries(panelgate_drivers PUBLIC fmt::fmt PRIVATE PkgConfig::modbus PkgConfig::utf8proc PNG::PNG)
