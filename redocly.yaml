telemetry: off

extends:
  - recommended-strict

apis:
  http:
    root: openapi.yaml
  mqtt:
    root: docs/asyncapi.yaml

rules:
  # The project has no licence yet.
  info-license: off
  info-license-strict: off
  # A gateway runs on its user's own machine, so the only address to give is the default one on loopback.
  no-server-example.com: off
