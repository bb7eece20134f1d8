# Acceptance test of microstrip fixtures. Each serial number is a fixture, and no transistor is measured.
# The limits are examples. Take your own from the fixture's specification, then run `refplane check` on the file.
name: Fixture acceptance
unit_type: fixture
kit: microstrip-fixture          # for a kit of each fixture's own, write "kit: kits/$serial.yaml" in its calibrate step
sweep: { start: 500 MHz, stop: 6 GHz, points: 111, power: -10 dBm, if_bandwidth: 1 kHz }

# The transistor that these fixtures are for. The leakage step keeps to its ratings, in case one was left in.
device:
  part: CGH40010F
  pinch_off: -5 V
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }

setup:                           # once a run, at the cable ends; a failure here stops the lot
  - calibrate: { name: coax, kit: coaxial-3.5mm, method: uosm, standards: [O, S, L, T] }

  # If five fixtures in a row fail, the operator can have this done again, to rule the cables out.
  - verify:
      name: Air line
      calibration: coax
      standards: [LT1]
      checks:
        - { of: return_loss, min: 35 dB }
        - { of: phase_error, max: 1 deg }

unit:                            # for each fixture, with its own inserts; a failed fixture is binned and the lot goes on
  # A calibration takes the launches out of every result, so a bad one shows only in these checks.
  - calibrate:
      name: trl
      first_tier: coax           # what lies between the two tiers is the fixture
      method: multiline-trl
      standards: [T, S, LT1, LT3]
      checks:                    # "launch." judges both ports; "launch1." and "launch2." judge one
        - { of: launch.return_loss, min: 20 dB, bin: launch }
        - { of: launch.insertion_loss, max: 0.5 dB, bin: launch }
        - { of: launch.flatness, max: 0.35 dB, bin: launch }
        - { of: launch.delay, at: 3 GHz, min: 270 ps, max: 330 ps, bin: launch }
        - { of: crosstalk, min: 60 dB, bin: crosstalk }           # from cable to cable, with S in
        - { of: eps_eff, at: 3 GHz, min: 2.7, max: 2.9, bin: board }

  # Before the lines are judged, since a loose clamp spoils those too. A failure names the port.
  - verify:
      name: Clamping
      calibration: trl
      standards: [LT2]
      repeat: 5                  # the operator takes the line out, and clamps it again
      checks:
        - { of: repeatability, max: 0.007, bin: clamping }

  # LT2 and LT4 took no part in the calibration. LT1 and LT3 did, so they show only that it repeats.
  - verify:
      name: Verification lines
      calibration: trl
      standards: [LT1, LT2, LT3, LT4]
      checks:
        - { of: return_loss, min: 28 dB, bin: verification }
        - { of: insertion_loss, max: 0.5 dB, bin: verification }
        - { of: phase_error, max: 2 deg, bin: verification }

  # A second method with the same T and S. It solves the open, the short and the load's inductance.
  - calibrate:
      name: lrrm
      first_tier: coax
      method: lrrm
      standards: [T, S, O, L]
      checks:
        - { of: launch.asymmetry, max: 0.05, bin: asymmetry }
        - { of: reflect.loss, max: 0.3 dB, bin: inserts }
        - { of: reflect.phase_error, max: 5 deg, bin: inserts }
        - { of: match.inductance, max: 30 pH, bin: inserts }

  - measure:                     # the fixture is empty, and the gate is held below pinch-off all the same
      name: Bias paths
      tags: [dc]
      bias:
        - { name: working, vgs: -8 V, vds: 28 V, limit: 5 mA }
      checks:
        - { of: id, max: 10 uA, bin: leakage }
        - { of: ig, max: 10 uA, bin: leakage }
