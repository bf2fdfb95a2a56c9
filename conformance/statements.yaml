# What the marks cannot say. A section that is not named here is tested if a test is marked with it, and else missing.

partial:  # section: what is missing
  "3.5.6": The radio network's identity is stored and shown, but does not choose the network. The mobile registers by itself, and a call waits for that.
  "3.6.3": A sleeping or shunting engine selects data by its crossing direction, but counts distances the way that it faces.
  "3.6.4": Of what an unlinked group says, only temporary speed restrictions get a confidence interval of their own.
  "3.12.1": The train is not told a platform's side or a traction system's country.
  "3.13.2": No service brake feedback, and no inputs for the state of special brakes. They count as active unless a track condition switches them off.
  "3.13.6": Build-up times do not depend on which special brakes are in use.
  "3.14.1": A failed service brake is detected only with `service_brake_check_s`, and only from the speed.
  "3.15.6": There is no STM. A national trip is an input, and packet 44 is passed over.
  "3.15.8": The detector never runs down.
  "3.16.3": There is no high priority channel; emergency messages come as normal data.
  "3.20": SUBSET-027 records exist for the main events, and only over the SUBSET-094 interface.
  "4.4.17": No national system is emulated, so nothing supervises the train in SN.
  "4.7": The DMI is sent the supervised speeds in every supervised mode, and hides those that the table hides. English is the only language, and the clock shows the time since the start of the run.
  "4.8.3": Nothing comes by STM. An order to toggle the LSSMA off waits in the transition buffer like one to toggle it on.
  "5.15": A change of radio network at the border is not emulated.
  "5.20": The distance to a condition's start is still sent after that start is passed.
  "6.5.1": The layouts are complete. The emulated RBC speaks version 1 with fewer functions, and balises send it only where it is given by hand.
  "6.6.3": Message 159 to an RBC of version 1 or 2.0 lists no telephone numbers.

missing:  # section: why, or what stands in for it
  "3.18.5": The on-board knows only the time since the start of the run.
  "A.3.10": Service brake feedback is not emulated.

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
