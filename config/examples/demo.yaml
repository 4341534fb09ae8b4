# What `panelgate demo` runs: every model, simulated. It is a whole configuration, so `panelgate run` takes it too.
gateway: demo

buses:
  # Three families on one wire, which makes it 9600 8N2.
  - name: gantry
    port: sim
    displays:
      - name: bay1
        model: mtl646
        address: 1
        mode: 4
        groups: [bays]
        idle_text: "Bay 1 is free"
        outputs:
          1: {name: horn}
          2: {name: beacon, on_return: restore}
      - {name: bay2, model: mtl647, address: 2, mode: 3, groups: [bays], idle_text: "Bay 2 is free"}
      - {name: office, model: mds100, address: 0xF0, idle_text: "Control room"}
      - {name: meter, model: brig-i001, address: 7, idle_text: "------"}

  - name: tank-farm
    port: sim
    displays:
      - {name: tank, model: mds100, address: 0x01, idle_text: "Tank farm"}

  # The special design has a wire of its own.
  - name: loading-post
    port: sim
    displays:
      - {name: post, model: brig-i001-o}
