"""From what an odometer can tell to the odometry that the kernel needs, and its judgement."""
