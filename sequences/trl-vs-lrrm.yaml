# Do TRL and LRRM agree? The same sweeps of four lines, an open, a short and a transistor are corrected by both.
# The limits are examples. `overlay` draws the second calibration in the same plots, without judging it.
name: TRL against LRRM
kit: microstrip-fixture
sweep: { start: 500 MHz, stop: 6 GHz, points: 221, power: -20 dBm, if_bandwidth: 1 kHz }

device:
  part: CGH40010F
  pinch_off: -5 V
  threshold: { min: -3.8 V, max: -2.3 V }
  ratings: { vgs_min: -10 V, vgs_max: -1.5 V, vds: 32 V, id: 500 mA, ig: 4 mA, dissipation: 14 W }

setup:
  - calibrate: { name: trl, method: trl, standards: [T, S, LT1, LT3] }     # the two lines split the band
  - calibrate: { name: lrrm, method: lrrm, standards: [T, S, O, L] }

  # LT1 and LT3 made the TRL calibration, so under it they show repeatability only.
  - verify:
      name: Lines under TRL
      calibration: trl
      overlay: lrrm
      standards: [LT1, LT2, LT3, LT4]
      checks: &line-limits
        - { of: return_loss, min: 28 dB }
        - { of: insertion_loss, max: 0.5 dB }
        - { of: phase_error, max: 2 deg }
  - verify:
      name: Lines under LRRM
      calibration: lrrm
      standards: [LT1, LT2, LT3, LT4]
      checks: *line-limits       # the same list as above

  # An open and a short reflect everything: neither loss nor gain.
  - verify:
      name: Open and short
      calibration: trl
      overlay: lrrm
      standards: [O, S]
      checks:
        - { of: S11.db, min: -0.5 dB, max: 0.5 dB }
        - { of: S22.db, min: -0.5 dB, max: 0.5 dB }

  - compare: { name: Bound, calibrations: [trl, lrrm], max: 0.08 }

unit:
  # At a fixed gate voltage, current and gain depend on each part's threshold. These limits suit a typical one.
  # On the simulator, --serial typical has the middle threshold; A3 draws about 280 mA here, and A1 is pinched off.
  - measure:
      name: Transistor at -3 V and 28 V
      calibration: trl
      overlay: lrrm
      bias: { vgs: -3 V, vds: 28 V }
      dwell: 50 ms
      checks:
        - { of: ig, max: 1 mA }
        - { of: S12.db, max: -10 dB }
        - { of: S11.mag, max: 1.02 }
        # Even a part that is pinched off lets some signal through its capacitances. An empty socket does not.
        - { of: S21.db, at: 2 GHz, min: -40 dB }
