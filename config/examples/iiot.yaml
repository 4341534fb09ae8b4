# yaml-language-server: $schema=../panelgate.schema.json
#
# Displays behind serial servers, driven from MQTT 5 and Sparkplug B, and showing values that other systems publish.
# This file needs MQTT_PASSWORD in the environment. HTTP stays on 127.0.0.1:8080.

gateway: tankfarm
state_dir: /var/lib/panelgate

mqtt:
  # Tried in order. Either all of them use TLS or none does.
  url:
    - mqtts://broker-a.example.com:8883
    - mqtts://broker-b.example.com:8883
  username: tankfarm
  password: "${MQTT_PASSWORD}"
  # A private certificate authority, and a client certificate:
  # ca: /etc/panelgate/plant-ca.pem
  # cert: /etc/panelgate/tankfarm.pem
  # key: /etc/panelgate/tankfarm.key
  version: 5                          # adds response topics and message expiry
  prefix: site1/panelgate             # site1/panelgate/tankfarm/displays/...
  keepalive_s: 15
  # The gateway is also an edge node, and each display one of its devices.
  sparkplug:
    group: plant1
    primary_host: scada               # no birth until this host application is online
    alarm_priority: 90                # of what is written to the Alarm Text metric

buses:
  # Raw TCP carries bytes alone: set the same baud rate and format in the serial server.
  - name: north
    port: tcp://serial-north.example.com:4001
    baud: 9600
    format: 8N1
    timeout_ms: 500                   # leaves room for the network
    displays:
      - {name: tank4, model: mtl646, address: 1, mode: 4, poll_ms: 250, groups: [tanks]}
      - {name: tank5, model: mtl646, address: 2, mode: 4, poll_ms: 250, groups: [tanks]}

  # With RFC 2217 the gateway sets the server's port itself; here to the model's own 38400 8N1.
  - name: pump-house
    port: rfc2217://serial-pumps.example.com:2217
    timeout_ms: 500
    displays:
      - {name: pumps, model: mds100, address: 0x01, idle_text: "Pump house"}

# A binding is a message that follows topics. Its name is the message's id.
bindings:
  - name: tank4-level
    display: tank4
    values:
      level: {topic: plant/tank4, pointer: /level}    # from JSON such as {"level": 62.5}
      temperature: plant/tank4/temperature            # the whole payload
    text: "Level {level:5.1f} %\nTemp  {temperature:5.1f} C"
    priority: 10                      # below the default of 50, so any posted text covers it
    stale_s: 30                       # a value this old turns into dashes

  - name: tank4-high
    group: tanks
    values:
      level: {topic: plant/tank4, pointer: /level}
    when: level > 90                  # shown only while this holds
    when_stale: show                  # and while the level is unknown; `hide` is the other choice
    text: "TANK 4 HIGH\n{level:.1f} %"
    priority: 95
    align: center
    size: auto
    flash: true

  - name: pump3
    display: pumps
    values:
      state: plant/pump3/state
    text: "Pump 3 {state}"
    stale_s: 600
