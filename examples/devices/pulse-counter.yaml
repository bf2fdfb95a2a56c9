# A microcontroller that prints its clock and a 16-bit pulse count: 51200,4711
format: 1
devices:
  - name: counter
    roles: [odometry]
    link: serial:///dev/ttyUSB0?baud=115200
    profile: text
    settings:
      columns: [time_ms, pulses]
    odometer:
      metres_per_pulse: 0.028903         # pi * 0.92 m / 100 teeth
      counter_bits: 16
