# SPDX-License-Identifier: MIT
%YAML 1.2
---
$id: http://devicetree.org/schemas/pps/shotclock,gpio-timer.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Pulse per second and event inputs on GPIO pins

maintainers:
  - The shotclock project <shotclock@example.org>

description:
  The pulse per second of a GNSS receiver, signals that mark events ("shots")
  and a time code, wired to GPIO pins so that their edges can be stamped on one
  clock. The edge that makes a pin active is the one that is on time.

properties:
  compatible:
    const: shotclock,gpio-timer

  pps-gpios:
    description: The pulse per second.
    maxItems: 1

  pps2-gpios:
    description:
      The pulse per second of a second receiver. The properties of the first
      pulse apply to it too.
    maxItems: 1

  shot-gpios:
    description: The event inputs.
    minItems: 1
    maxItems: 8

  irig-gpios:
    description: An unmodulated IRIG-B time code.
    maxItems: 1

  output-gpios:
    description: Outputs for timed pulses, which rest inactive.
    minItems: 1
    maxItems: 4

  shotclock,pps-both-edges:
    description: 1 if the trailing edge of the pulse is of use too.
    $ref: /schemas/types.yaml#/definitions/uint32
    enum: [0, 1]
    default: 1

  shotclock,shot-both-edges:
    description:
      For each event input, 1 if its trailing edge marks an event too. Inputs
      past the end of the list have the default.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 8
    items:
      enum: [0, 1]
      default: 0

  shotclock,pps-guard-us:
    description:
      How long the pulse may ring. An edge that comes this soon after one of the
      same direction is an echo.
    maximum: 3600000000
    default: 0

  shotclock,shot-guard-us:
    description:
      How long each event input may ring. Inputs past the end of the list have
      the default.
    minItems: 1
    maxItems: 8
    items:
      maximum: 3600000000
      default: 1000

  shotclock,irig-guard-us:
    description: How long the time code may ring.
    maximum: 3600000000
    default: 0

required:
  - compatible

anyOf:
  - required:
      - pps-gpios
  - required:
      - shot-gpios
  - required:
      - irig-gpios

additionalProperties: false

examples:
  - |
    #include <dt-bindings/gpio/gpio.h>

    shotclock {
        compatible = "shotclock,gpio-timer";
        pps-gpios = <&gpio 18 GPIO_ACTIVE_HIGH>;
        shot-gpios = <&gpio 23 GPIO_ACTIVE_HIGH>, <&gpio 24 GPIO_ACTIVE_LOW>;
        shotclock,shot-guard-us = <1000 50000>;
    };
