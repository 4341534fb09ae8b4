# yaml-language-server: $schema=../../config/panelgate.schema.json
#
# What compose.yaml runs. To try it:
#
#   . ./.env
#   curl -H "Authorization: Bearer $PANELGATE_TOKEN" http://127.0.0.1:8080/v1/displays/panel/text -d 'Hello'
#   mosquitto_pub -t panelgate/edge1/displays/panel/text/set -m 'Hello again'
gateway: edge1

http:
  listen: 0.0.0.0:8080
  tokens:
    - {name: operator, token: "${PANELGATE_TOKEN}", role: admin}

mqtt:
  url: mqtt://mosquitto:1883

buses:
  - name: main
    port: sim
    # port: /host/dev/serial/by-id/usb-FTDI_USB-RS485_Cable-if00-port0
    displays:
      - {name: panel, model: mtl646, address: 1, mode: 4, idle_text: "Ready"}
