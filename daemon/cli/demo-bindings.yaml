# Added to config/examples/demo.yaml when the demo is given a broker.
bindings:
  - name: tank4
    display: tank
    values:
      level: {topic: plant/tank4, pointer: /level}
    text: "Tank 4 {level:5.1f} %"
    priority: 10
    stale_s: 15
  - name: tank4-high
    display: tank
    values:
      level: {topic: plant/tank4, pointer: /level}
    when: level > 90
    when_stale: hide
    text: "TANK 4 HIGH\n{level:.1f} %"
    priority: 90
    align: center
    stale_s: 15
