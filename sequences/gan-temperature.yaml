# A GaN HEMT at room temperature and at 85 degC, on a thermal plate.
# The bench file needs an auxiliary instrument called "plate", with a value called "temperature". The simulator has one.
# The limits are examples. Take your own from the part's data sheet.
name: CGH40010F over temperature
kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 6 GHz, points: 221, power: -20 dBm, if_bandwidth: 1 kHz }

device:
  part: CGH40010F
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }

setup:
  # The plate may be as its last user left it, so it is set before the standards go in.
  # Each unit starts from this setting too.
  - set: { name: Room temperature, of: plate.temperature, to: 25 degC, within: 1 degC }
  - calibrate: { name: lrrm, method: lrrm, standards: [T, S, O, L] }
  - verify:
      name: Verification lines
      calibration: lrrm
      standards: [LT1, LT2, LT3, LT4]
      checks:
        - { of: return_loss, min: 28 dB }
        - { of: insertion_loss, max: 0.5 dB }
        - { of: phase_error, max: 2 deg }

unit:
  - measure:
      name: Gain at room temperature
      calibration: lrrm
      bias: { idq: 200 mA, vds: 28 V }
      dwell: 50 ms
      checks:
        - { of: S21.db, at: 2 GHz, min: 14.5 dB, bin: gain }

  # The device is powered down first. A plate that does not get there in time is the bench's fault, not the part's.
  - set:
      name: Heat the plate
      of: plate.temperature
      to: 85 degC
      within: 1 degC             # the run stops if it leaves this band later, unless a check allows more
      timeout: 10 min
      dwell: 5 s                 # the soak, so that the part is as warm as the plate

  - measure:
      name: Hot leakage
      tags: [hot]                # --tag hot keeps the step that heats the plate
      bias: { vgs: -8 V, vds: 28 V }
      checks:
        - { of: plate.temperature, min: 83 degC, max: 87 degC }   # a value is checked and reported like any quantity
        - { of: ig, max: 1 mA, bin: hot leakage }

  - measure:
      name: Hot gain
      tags: [hot]
      calibration: lrrm
      bias: { idq: 200 mA, vds: 28 V }
      dwell: 50 ms
      checks:
        - { of: S21.db, at: 2 GHz, min: 13 dB, bin: hot gain }
