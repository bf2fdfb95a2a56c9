# What the marks cannot say. A section that is not named here is tested if a test is marked with it, and else missing.

partial:  # section: what is missing
  "6.5.1": The layouts are complete, but the emulated trackside sends version 1 only where it is given by hand.
  "8.4.1": Only the decoder reports a repeated packet; the kernel does not reject its message.
  "8.4.3": Decoded and encoded only; no loop is emulated.

missing:  # section: why, or what stands in for it
  "3.9.2": No Euroloop is emulated.
  "3.9.3": No radio infill unit is emulated.

informative:  # section: why it asks nothing of the on-board
  "3.3": Introduction.
  "3.7.1": Lists what the trackside sends.
  "3.11.1": Introduction.
  "3.13.1": Introduction.
  "3.15.3": Left to operating rules and the ordinary modes.
  "3.17.1": Introduction.
  "3.18.1": Points to A.3.1.
  "4.3": Introduction.
  "4.4.1": Introduction.
  "5.3": Introduction.
  "6.3": Introduction.
  "6.6.1": Introduction.
  "7.3.1": Introduction.
  "8.3": Introduction.
  "8.5.1": Introduction.
