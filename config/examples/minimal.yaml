# yaml-language-server: $schema=../panelgate.schema.json
#
# One MTL646 on a port of its own, served on http://127.0.0.1:8080:
#
#   panelgate run --config minimal.yaml
#   curl http://127.0.0.1:8080/v1/displays/panel/text -d 'Hello'
#
# The unit is taken to be at address 0, in mode 1, at 9600 8N1. If it is not, `panelgate scan --port /dev/ttyUSB0`
# prints what to write here.
buses:
  - name: main
    port: /dev/ttyUSB0
    displays:
      - {name: panel, model: mtl646}
