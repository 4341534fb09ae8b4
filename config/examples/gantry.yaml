# yaml-language-server: $schema=../panelgate.schema.json
#
# A loading gantry: three families of display on one RS-485 wire, with tokens and MQTT.
# ${NAME} reads the environment. This file needs SCADA_TOKEN, ADMIN_TOKEN and MQTT_PASSWORD.

# Names this gateway's topics: panelgate/edge1/...
gateway: edge1

# Messages are kept here, and come back after a restart.
state_dir: /var/lib/panelgate

http:
  # The default is 127.0.0.1:8080. Off loopback the gateway needs tokens, or `anonymous: true`.
  listen: 0.0.0.0:8080
  # `read` looks, `control` also shows messages and switches outputs, and `admin` also reloads.
  # Make a token with `openssl rand -hex 24`.
  tokens:
    - {name: scada, token: "${SCADA_TOKEN}", role: control}
    - {name: maintenance, token: "${ADMIN_TOKEN}", role: admin}
    # - {name: prometheus, token_file: /etc/panelgate/prometheus.token, role: read}
  # Without TLS, tokens cross the network in the clear.
  # tls: {cert: /etc/panelgate/cert.pem, key: /etc/panelgate/key.pem}
  # How to read text that names no charset and is not UTF-8.
  fallback_charset: windows-1252

mqtt:
  url: mqtt://broker.example.com:1883
  username: edge1
  password: "${MQTT_PASSWORD}"        # or password_file

buses:
  - name: gantry
    # A by-id path stays the same when adapters are plugged in in another order. `sim` tries the file with no hardware.
    port: /dev/serial/by-id/usb-FTDI_USB-RS485_Cable-if00-port0
    # These two are the default where families are mixed. Set every unit to this baud rate.
    baud: 9600
    format: 8N2
    echo: false                       # true for an adapter that hears itself
    timeout_ms: 200                   # for a reply, on top of the time on the wire
    retries: 2
    displays:
      - name: bay1
        model: mtl646
        address: 1                    # 1 to 15 on a shared wire
        mode: 4                       # as set in the unit's menu; 4 guards every exchange with a CRC
        poll_ms: 100                  # how often its keys are read
        groups: [bays]                # POST /v1/groups/bays/text reaches every member
        idle_text: "Bay 1 is free"    # shown while it holds no message
        backlight_percent: 80
        refresh_s: 30                 # a background repaint heals a power cut that nobody saw
        # `on_return` is what an output does when the display comes back or the gateway starts.
        outputs:
          1: {name: horn, on_return: off}
          2: {name: beacon, on_return: restore}

      - {name: bay2, model: mtl647, address: 2, mode: 4, groups: [bays], idle_text: "Bay 2 is free"}

      - name: office
        model: mds100
        address: 0xF0                 # the unit shows its ID in hex, so write it in hex
        min_refresh_ms: 200           # the least time between two screens

      - name: meter
        model: brig-i001
        address: 7
        idle_text: "------"

  # A brig-i001-o has no address and a wire of its own, and shows only `loading`.
  - name: loading-post
    port: /dev/ttyS1
    displays:
      - {name: post, model: brig-i001-o}
